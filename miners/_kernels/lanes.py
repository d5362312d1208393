"""Eight small numbers in one register, and every pair of two such *lanes* at once.

A *pair mask* has bit `8 * j + i` for lane i of the first and lane j of the second.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from miners._kernels.spans import address, row_of

Lanes = Any
LANES = 8
_SHORT, _INDEX, _WORD = ir.IntType(16), ir.IntType(32), ir.IntType(64)
_PAIRS = ir.VectorType(_SHORT, LANES * LANES)


class RegisterType(types.Type):
    """Eight whole numbers of so many bits each."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.vector = ir.VectorType(ir.IntType(bits), LANES)
        super().__init__(name=f"Register{bits}")

    def __reduce__(self) -> tuple[Any, ...]:
        return RegisterType, (self.bits,)


@register_model(RegisterType)
class _RegisterModel(models.PrimitiveModel):
    def __init__(self, manager: Any, register: RegisterType) -> None:
        super().__init__(manager, register, register.vector)


_TYPE = RegisterType(16)
WORDS_TYPE = RegisterType(64)
_LANES, _WORDS = _TYPE.vector, WORDS_TYPE.vector


def _shuffled(builder: Any, one: Any, other: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_INDEX, len(places))(places))


def in_every_lane(builder: Any, number: Any, vector: Any) -> Any:
    narrow = number if vector.element == _WORD else builder.trunc(number, vector.element)
    first = builder.insert_element(vector(None), narrow, _INDEX(0))
    return _shuffled(builder, first, first, [0] * vector.count)


def _paired(builder: Any, one: Any, other: Any) -> tuple[Any, Any]:
    pairs = range(LANES * LANES)
    firsts = _shuffled(builder, one, one, [pair % LANES for pair in pairs])
    seconds = _shuffled(builder, other, other, [pair // LANES for pair in pairs])
    return firsts, seconds


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def eight_words_at(context: Any, builder: Any, span: Any, index: Any) -> Any:
    return builder.bitcast(address(context, builder, span, index, LANES), _WORDS.as_pointer())


@intrinsic
def filled(_: Any, number: Any) -> Any:
    return _TYPE(types.int64), lambda _, builder, __, arguments: in_every_lane(builder, arguments[0], _LANES)


@intrinsic
def count_in_each(_: Any, sets: Any, index: Any, bits: Any) -> Any:
    """Count how many rows of `bits` lie in each of eight sets, from `index` on. `sets` is a span `[word, set]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        counts = _WORDS(None)
        table, first, rows = arguments
        for word in range(bits.words):
            entries = eight_words_at(context, builder, row_of(context, builder, table, _WORD(word)), first)
            eight = builder.load(entries, align=8, typ=_WORDS)
            own = builder.trunc(builder.lshr(rows, rows.type(64 * word)), _WORD) if bits.words > 1 else rows
            shared = builder.and_(eight, in_every_lane(builder, own, _WORDS))
            counts = builder.add(counts, call_llvm(builder, "llvm.ctpop.v8i64", _WORDS, shared))
        return builder.trunc(counts, _LANES)

    return _TYPE(sets, types.int64, bits), emit


@intrinsic
def with_first(_: Any, lanes: Any, number: Any) -> Any:
    """Return the same lanes, with the number in lane 0."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.insert_element(arguments[0], builder.trunc(arguments[1], _SHORT), _INDEX(0))

    return _TYPE(lanes, types.int64), emit


@intrinsic
def zero_after(_: Any, lanes: Any, last: Any) -> Any:
    """Return the same lanes up to lane `last`, and 0 in the later ones."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        kept = builder.icmp_signed("<=", _LANES(list(range(LANES))), in_every_lane(builder, arguments[1], _LANES))
        return builder.select(kept, arguments[0], _LANES(None))

    return _TYPE(lanes, types.int64), emit


@intrinsic
def pairs_reaching(_: Any, one: Any, other: Any, least: Any) -> Any:
    """Return the mask of the pairs whose sum is at least so much."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        needed = builder.sub(in_every_lane(builder, arguments[2], _LANES), arguments[1])
        return builder.bitcast(builder.icmp_signed(">=", *_paired(builder, arguments[0], needed)), _WORD)

    return types.int64(one, other, types.int64), emit


@intrinsic
def pairs_changing(_: Any, before_one: Any, one: Any, before_other: Any, other: Any) -> Any:
    """Return the mask of the pairs in which each lane differs from its predecessor.

    Lane 0 follows the last of `before`.
    """

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        one_earlier = list(range(LANES - 1, 2 * LANES - 1))
        steps = [
            builder.sub(_shuffled(builder, before, own, one_earlier), own)
            for before, own in (arguments[:2], arguments[2:])
        ]
        changes = [builder.icmp_signed("!=", own, _PAIRS(None)) for own in _paired(builder, *steps)]
        return builder.bitcast(builder.and_(*changes), _WORD)

    return types.int64(before_one, one, before_other, other), emit


@intrinsic
def sum_of_pairs(_: Any, one: Any, other: Any, less: Any, mask: Any) -> Any:
    """Add up the sums of the pairs in the mask, each less a number. The result must fit 16 bits with no sign."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        lowered = builder.sub(arguments[1], in_every_lane(builder, arguments[2], _LANES))
        sums = builder.add(*_paired(builder, arguments[0], lowered))
        chosen = builder.select(
            builder.bitcast(arguments[3], ir.VectorType(ir.IntType(1), _PAIRS.count)), sums, _PAIRS(None)
        )
        return builder.zext(call_llvm(builder, "llvm.vector.reduce.add.v64i16", _SHORT, chosen), _WORD)

    return types.int64(one, other, types.int64, types.int64), emit
