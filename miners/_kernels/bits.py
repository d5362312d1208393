"""Sets of rows as single wide integers, so that the compiler can hold an image in registers.

Inside a kernel a `Bits` value supports `&`, `|`, `~` and `bool()`. Its width is part of its type: a kernel
takes a tuple with one entry per 64-bit word, and is compiled once for each length of that tuple.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from miners._kernels.spans import address

Bits = Any
_WORD = ir.IntType(64)


class BitsType(types.Type):
    def __init__(self, words: int) -> None:
        self.words = words
        self.integer = ir.IntType(64 * words)
        super().__init__(name=f"Bits{words}")

    def __reduce__(self) -> tuple[Any, ...]:
        return BitsType, (self.words,)


@register_model(BitsType)
class _BitsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bits: BitsType) -> None:
        super().__init__(manager, bits, bits.integer)


@intrinsic
def prefetch(_: Any, elements: Any, index: Any) -> Any:
    """Start fetching an element from memory, without waiting for it."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        number = ir.IntType(32)
        anywhere = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [anywhere, number, number, number])
        element = builder.bitcast(address(context, builder, *arguments), anywhere)
        # For reading, to be kept in every cache, as data.
        hints = [number(0), number(3), number(1)]
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [element, *hints])
        return context.get_dummy_value()

    return types.none(elements, types.int64), emit


@intrinsic
def no_rows(_: Any, width: Any) -> Any:
    bits = BitsType(len(width))
    return bits(width), lambda *_: bits.integer(0)


def _set_at(context: Any, builder: Any, bits: BitsType, words: Any, index: Any) -> Any:
    word = address(context, builder, words, builder.mul(index, _WORD(bits.words)), bits.words)
    return builder.bitcast(word, bits.integer.as_pointer())


@intrinsic
def load(_: Any, words: Any, index: Any, like: Any) -> Any:
    """Set number `index` of a run of sets as wide as `like`."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_set_at(context, builder, like, *arguments[:2]), align=8, typ=like.integer)

    return like(words, types.int64, like), emit


@intrinsic
def store(_: Any, words: Any, index: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _set_at(context, builder, bits, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(words, types.int64, bits), emit


def unary(build: Callable[[Any, Any], Any], result: Any = None) -> Any:
    """Make an operation for kernels, from what builds its instructions.

    Its result is by default of its argument's type.
    """

    @intrinsic
    def operation(_: Any, bits: Any) -> Any:
        return (result or bits)(bits), lambda _, builder, __, arguments: build(builder, *arguments)

    return operation


def binary(build: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, one: Any, other: Any) -> Any:
        return one(one, other), lambda _, builder, __, arguments: build(builder, *arguments)

    return operation


def _narrow(builder: Any, value: Any) -> Any:
    return builder.trunc(value, _WORD) if value.type.width > 64 else value


_ZERO_ALLOWED = ir.IntType(1)(0)

popcount = unary(lambda b, x: _narrow(b, b.ctpop(x)), types.int64)
# The empty set's lowest row is the width in bits, and its highest is -1.
lowest = unary(lambda b, x: _narrow(b, b.cttz(x, _ZERO_ALLOWED)), types.int64)
highest = unary(lambda b, x: b.sub(_WORD(x.type.width - 1), _narrow(b, b.ctlz(x, _ZERO_ALLOWED))), types.int64)
# Read as numbers, the smaller of two sets is the one whose highest row is lower.
smaller = binary(lambda b, x, y: b.select(b.icmp_unsigned("<", x, y), x, y))
without_lowest = unary(lambda b, x: b.and_(x, b.sub(x, x.type(1))))
# All the bits on one side of a set's lowest or highest row. For the empty set, every bit.
below_lowest = unary(lambda b, x: b.and_(b.not_(x), b.sub(x, x.type(1))))
up_to_lowest = unary(lambda b, x: b.xor(x, b.sub(x, x.type(1))))
from_highest = unary(
    lambda b, x: b.shl(x.type(-1), b.sub(x.type(x.type.width - 1), b.ctlz(b.or_(x, x.type(1)), _ZERO_ALLOWED)))
)
first_word = unary(_narrow, BitsType(1))
last_word = unary(lambda b, x: _narrow(b, b.lshr(x, x.type(x.type.width - 64))), BitsType(1))


def _without_in_last_word(builder: Any, rows: Any, word: Any) -> Any:
    wide = builder.zext(word, rows.type) if rows.type.width > 64 else word
    return builder.and_(rows, builder.not_(builder.shl(wide, rows.type(rows.type.width - 64))))


def _up_to_highest(builder: Any, rows: Any) -> Any:
    """Return the first word's bits, as far as the highest row of a set that is not empty."""
    beyond = builder.icmp_unsigned(">", rows, rows.type(2**64 - 1))
    above = builder.ctlz(builder.or_(_narrow(builder, rows), _WORD(1)), _ZERO_ALLOWED)
    return builder.select(beyond, _WORD(-1), builder.lshr(_WORD(-1), above))


def _lowest_of_each_run(builder: Any, rows: Any, starts: Any) -> Any:
    """Keep the lowest bit of each run within one word. A run begins at each of `starts`, which must hold bit 0.

    Subtracting 1 from a run clears its lowest row. With its last bit set first, no run borrows from the next.
    """
    ends = builder.or_(builder.lshr(starts, starts.type(1)), starts.type(1 << 63))
    return builder.and_(rows, builder.not_(builder.sub(builder.or_(rows, ends), starts)))


without_in_last_word = binary(_without_in_last_word)
up_to_highest = unary(_up_to_highest, BitsType(1))
lowest_of_each_run = binary(_lowest_of_each_run)


@intrinsic
def word_of(_: Any, bits: Any, word: Any) -> Any:
    """Return one word of a set. It costs nothing in a loop over the words, which the compiler unrolls."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.extract_element(builder.bitcast(arguments[0], ir.VectorType(_WORD, bits.words)), arguments[1])

    return types.uint64(bits, types.int64), emit


def _define_unary(symbol: Any, operation: Any) -> None:
    @overload(symbol, jit_options={"forceinline": True})
    def _(bits: Any) -> Any:
        def apply(bits: Any) -> Any:
            return operation(bits)

        return apply if isinstance(bits, BitsType) else None


def _define_binary(symbol: Any, operation: Any) -> None:
    @overload(symbol, jit_options={"forceinline": True})
    def _(one: Any, other: Any) -> Any:
        def apply(one: Any, other: Any) -> Any:
            return operation(one, other)

        return apply if isinstance(one, BitsType) else None


_define_unary(operator.invert, unary(lambda b, x: b.not_(x)))
_define_unary(bool, unary(lambda b, x: b.icmp_unsigned("!=", x, x.type(0)), types.boolean))
for _symbol in (operator.and_, operator.iand):
    _define_binary(_symbol, binary(lambda b, x, y: b.and_(x, y)))
for _symbol in (operator.or_, operator.ior):
    _define_binary(_symbol, binary(lambda b, x, y: b.or_(x, y)))
