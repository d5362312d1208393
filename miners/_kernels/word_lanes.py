"""Eight 64-bit words in one register, each in a *lane* of its own. Every operation works on all lanes at once.

`Words` support `&`, `|`, `~`, `+` and `-`. Operations of `bits` that stay within a word, such as `without_lowest`,
take them too. A test gives *flags*: `Words` with every bit set in the lanes where it holds, and none in the others.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, type_callable

from miners._kernels.bits import binary, unary
from miners._kernels.lanes import LANES, WORDS_TYPE, call_llvm, eight_words_at, in_every_lane
from miners._kernels.switches import HAS_AVX512

Words = Any
_INDEX, _WORD = ir.IntType(32), ir.IntType(64)
_WORDS = WORDS_TYPE.vector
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
