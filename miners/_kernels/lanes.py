"""Eight numbers in one register, each in a *lane* of its own. Every operation works on all lanes at once.

A *pair mask* has bit `8 * j + i` for lane i of the first and lane j of the second.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from miners._kernels.bits import binary, unary
from miners._kernels.spans import address, row_of
from miners._kernels.switches import HAS_AVX512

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
            part = builder.trunc(builder.lshr(rows, rows.type(64 * word)), _WORD) if bits.words > 1 else rows
            shared = builder.and_(eight, in_every_lane(builder, part, _WORDS))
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
            builder.sub(_shuffled(builder, before, lanes, one_earlier), lanes)
            for before, lanes in (arguments[:2], arguments[2:])
        ]
        changes = [builder.icmp_signed("!=", pair, _PAIRS(None)) for pair in _paired(builder, *steps)]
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


# Eight 64-bit words in one register, each in a *lane* of its own. Every operation works on all lanes at once.
#
# `Words` support `&`, `|`, `~`, `+` and `-`. Operations of `bits` that stay within a word, such as `without_lowest`,
# take them too. A test gives *flags*: `Words` with every bit set in the lanes where it holds, and none in the others.

Words = Any
_NONE, _ONE, _ALL = (_WORDS([number] * LANES) for number in (0, 1, -1))


def _truths(builder: Any, flags: Any) -> Any:
    return builder.icmp_signed("<", flags, _NONE)


def _count_flags(builder: Any, flags: Any) -> Any:
    return builder.ctpop(builder.zext(builder.bitcast(_truths(builder, flags), ir.IntType(LANES)), _WORD))


def _last_flag(builder: Any, flags: Any) -> Any:
    return builder.extract_element(_truths(builder, flags), _INDEX(LANES - 1))


def _shifted_past_leading_zeros(builder: Any, bits: Any, words: Any) -> Any:
    """Shift bits right by each word's leading zeros.

    Bit 0 is set first, since a shift by all 64 bits has no defined result.
    """
    return builder.lshr(bits, call_llvm(builder, "llvm.ctlz.v8i64", _WORDS, builder.or_(words, _ONE), ir.IntType(1)(1)))


# The same number in every lane.
spread = unary(lambda b, x: in_every_lane(b, x, _WORDS), WORDS_TYPE)
count_bits = unary(lambda b, x: call_llvm(b, "llvm.ctpop.v8i64", _WORDS, x))
sum_of_lanes = unary(lambda b, x: call_llvm(b, "llvm.vector.reduce.add.v8i64", _WORD, x), types.int64)
# All the bits on one side of a word's highest bit. An empty word counts as one with bit 0.
up_to_highest = unary(lambda b, x: _shifted_past_leading_zeros(b, _ALL, x))
below_highest = unary(lambda b, x: _shifted_past_leading_zeros(b, b.lshr(_ALL, _ONE), x))

has_bits = unary(lambda b, x: b.sext(b.icmp_signed("!=", x, _NONE), _WORDS))
at_least = binary(lambda b, x, y: b.sext(b.icmp_signed(">=", x, y), _WORDS))
count_flags = unary(_count_flags, types.int64)
last_flag = unary(_last_flag, types.boolean)


@intrinsic
def take(_: Any, span: Any, index: Any) -> Any:
    """Return the words of a span from `index` on, one to a lane."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(eight_words_at(context, builder, *arguments), align=8, typ=_WORDS)

    return WORDS_TYPE(span, types.int64), emit


@intrinsic
def put(_: Any, span: Any, index: Any, words: Any, flags: Any) -> Any:
    """Write the flagged lanes one after another, from `index` on. It may spoil the rest of those eight words."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        lanes, truths = arguments[2], _truths(builder, arguments[3])
        place = eight_words_at(context, builder, *arguments[:2])
        if HAS_AVX512:
            # Packing straight into memory is very slow on some processors.
            packed = call_llvm(builder, "llvm.x86.avx512.mask.compress.v8i64", _WORDS, lanes, lanes, truths)
            builder.store(packed, place, align=8)
        else:
            start = builder.bitcast(place, _WORD.as_pointer())
            call_llvm(builder, "llvm.masked.compressstore.v8i64", ir.VoidType(), lanes, start, truths)
        return context.get_dummy_value()

    return types.none(span, types.int64, words, flags), emit


def _define(symbol: Any, instruction: str, operands: int) -> None:
    def typed(one: Any, other: Any = WORDS_TYPE) -> Any:
        return WORDS_TYPE if one == other == WORDS_TYPE else None

    type_callable(symbol)(lambda _: typed)
    lower_builtin(symbol, *[WORDS_TYPE] * operands)(lambda _, builder, __, given: getattr(builder, instruction)(*given))


_define(operator.invert, "not_", 1)
for _instruction, _symbols in {
    "and_": (operator.and_, operator.iand),
    "or_": (operator.or_, operator.ior),
    "add": (operator.add, operator.iadd),
    "sub": (operator.sub, operator.isub),
}.items():
    for _symbol in _symbols:
        _define(_symbol, _instruction, 2)
