"""How kernels see arrays. A *span* is an array's address and shape, and nothing else.

It is indexed like the array: `span[i]`, `span[i, j]`, `span[begin:end]`, `span[begin:end] = value`, `len(span)` and
`for item in span`. Numba's own arrays test each index for being negative and carry their strides around, which keeps
loops from being vectorised. A span does neither, so no index may be negative and no slice is clipped. The checked mode
holds kernels to that.
"""

import operator
import sys
from math import prod
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.cgutils import intp_t
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from miners._base.arrays import Array
from miners._kernels.switches import CHECKED

Span = Any
_INDEX = cgutils.intp_t


class SpanType(types.IterableType):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype = dtype
        self.ndim = ndim
        super().__init__(name=f"Span({dtype}, {ndim})")

    @property
    def iterator_type(self) -> "_IteratorType":
        return _IteratorType(self)


class _IteratorType(types.SimpleIteratorType):
    def __init__(self, span: SpanType) -> None:
        self.span = span
        super().__init__(f"iter({span})", span.dtype)


@register_model(SpanType)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, span: SpanType) -> None:
        members = [("data", types.CPointer(span.dtype)), ("shape", types.UniTuple(types.intp, span.ndim))]
        super().__init__(manager, span, members)


@register_model(_IteratorType)
class _IteratorModel(models.StructModel):
    def __init__(self, manager: Any, iterator: _IteratorType) -> None:
        super().__init__(manager, iterator, [("span", iterator.span), ("index", types.EphemeralPointer(types.intp))])


def _made(builder: Any, data: Any, shape: list[Any]) -> Any:
    return cgutils.make_anonymous_struct(builder, [data, cgutils.pack_array(builder, shape)])


def _shape(builder: Any, span: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, builder.extract_value(span, 1))


def _product(builder: Any, lengths: list[Any]) -> Any:
    product = _INDEX(1)
    for length in lengths:
        product = builder.mul(product, length)
    return product


def address(context: Any, builder: Any, span: Any, index: Any, count: Any = 1) -> Any:
    """Return where `count` entries start, from `index` on. Every intrinsic's access to a span goes through here."""
    length, *inner = _shape(builder, span)
    if CHECKED:
        # Compared without a sign, a negative number is larger than any length.
        starts_outside = builder.icmp_unsigned(">", index, length)
        wanted = _INDEX(count) if isinstance(count, int) else count
        ends_outside = builder.icmp_unsigned(">", wanted, builder.sub(length, index))
        with cgutils.if_unlikely(builder, builder.or_(starts_outside, ends_outside)):
            context.call_conv.return_user_exc(builder, IndexError, (f"outside a span, in {builder.function.name}",))
    return builder.gep(builder.extract_value(span, 0), [builder.mul(index, _product(builder, inner))], inbounds=True)


def row_of(context: Any, builder: Any, span: Any, index: Any) -> Any:
    """Return `span[index]` to an intrinsic, for a span of several dimensions."""
    return _made(builder, address(context, builder, span, index), _shape(builder, span)[1:])


def _indexed(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, list[Any]]:
    """Return the address and the shape of what an index, a tuple of them or a slice picks."""
    span, given = arguments[:2]
    kind = signature.args[1]
    length, *inner = _shape(builder, span)
    if isinstance(kind, types.SliceType):
        ends = context.make_helper(builder, kind, given)
        is_open = builder.icmp_signed("==", ends.stop, _INDEX(sys.maxsize))
        count = builder.sub(builder.select(is_open, length, ends.stop), ends.start)
        return address(context, builder, span, ends.start, count), [count, *inner]
    several = isinstance(kind, types.BaseTuple)
    indices = zip(cgutils.unpack_tuple(builder, given), kind, strict=True) if several else [(given, kind)]
    for index, own_kind in indices:
        data = address(context, builder, span, context.cast(builder, index, own_kind, types.intp))
        inner = _shape(builder, span)[1:]
        if inner:
            span = _made(builder, data, inner)
    return data, inner


def _picked(span: Any, index: Any) -> Any:
    """Return the type of `span[index]`."""
    if not isinstance(span, SpanType):
        return None
    if isinstance(index, types.SliceType):
        return None if index.has_step else span
    left = span.ndim - (len(index) if isinstance(index, types.BaseTuple) else 1)
    return SpanType(span.dtype, left) if left else span.dtype


type_callable(operator.getitem)(lambda _: _picked)
type_callable(operator.setitem)(lambda _: lambda span, index, value: _picked(span, index) and types.none)
type_callable(len)(lambda _: lambda span: types.intp if isinstance(span, SpanType) else None)


@lower_builtin(operator.getitem, SpanType, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, shape = _indexed(context, builder, signature, arguments)
    return _made(builder, data, shape) if shape else context.unpack_value(builder, signature.return_type, data)


@lower_builtin(operator.setitem, SpanType, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    dtype = signature.args[0].dtype
    data, shape = _indexed(context, builder, signature, arguments)
    value = context.cast(builder, arguments[2], signature.args[2], dtype)
    if shape:
        with cgutils.for_range(builder, _product(builder, shape)) as loop:
            context.pack_value(builder, dtype, value, builder.gep(data, [loop.index]))
    else:
        context.pack_value(builder, dtype, value, data)
    return context.get_dummy_value()


@lower_builtin(len, SpanType)
def _length(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return _shape(builder, arguments[0])[0]


@lower_builtin("getiter", SpanType)
def _iterate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [arguments[0], cgutils.alloca_once_value(builder, _INDEX(0))])


@lower_builtin("iternext", _IteratorType)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    span, counter = cgutils.unpack_tuple(builder, arguments[0], 2)
    index = builder.load(counter, typ=_INDEX)
    remains = builder.icmp_signed("<", index, _shape(builder, span)[0])
    result.set_valid(remains)
    with builder.if_then(remains):
        result.yield_(
            context.unpack_value(builder, signature.args[0].yield_type, address(context, builder, span, index))
        )
        builder.store(cgutils.increment_index(builder, index), counter)


def _with_spans(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        if kind.layout != "C":
            raise TypeError("a span needs an array that lies in one piece, row by row")
        return SpanType(kind.dtype, kind.ndim)
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_with_spans(member) for member in kind], kind.instance_class)
    return kind


def _converted(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        return _made(builder, array.data, cgutils.unpack_tuple(builder, array.shape))
    if isinstance(kind, types.BaseNamedTuple):
        members = zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True)
        return context.make_tuple(
            builder, _with_spans(kind), [_converted(context, builder, *member) for member in members]
        )
    return value


@intrinsic
def spans(_: Any, given: Any) -> Any:
    """Return an array as a span, or a named tuple with a span in the place of each array, however deep."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _converted(context, builder, given, arguments[0])

    return _with_spans(given)(given), emit


@intrinsic
def flat(_: Any, given: Any) -> Any:
    """Return all entries of an array or a span, as a span of one dimension."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        span = _converted(context, builder, given, arguments[0])
        return _made(builder, builder.extract_value(span, 0), [_product(builder, _shape(builder, span))])

    return SpanType(_with_spans(given).dtype, 1)(given), emit


# What the threads of one search use to share a counter and a flag. Each is the first entry of a span.


@intrinsic
def take_next(_: Any, counter: Any) -> Any:
    """Add one to a counter, and return what it was."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", address(context, builder, arguments[0], intp_t(0)), intp_t(1), "monotonic")

    return types.int64(counter), emit


@intrinsic
def peek(_: Any, flag: Any) -> Any:
    """Read afresh what another thread may have written."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load_atomic(address(context, builder, arguments[0], intp_t(0)), "monotonic", 8, typ=intp_t)

    return types.int64(flag), emit


# Arrays and records for a kernel to work in.

# Named numbers, which a kernel reads and writes as attributes.
Record = Any
_WORD_BYTES, _LINE_BYTES = 8, 64
# Processors fetch cache lines in pairs.
_MARGIN_BYTES = 2 * _LINE_BYTES


def unset(dtype: Any, *shape: int) -> Array:
    """Return an array with a margin. Small arrays of two threads would otherwise share cache lines, and slow both.

    Pages that are never written take no memory.
    """
    margin = -(-_MARGIN_BYTES // np.dtype(dtype).itemsize)
    return np.empty(prod(shape) + 2 * margin, dtype)[margin:-margin].reshape(shape)


def aligned_words(*shape: int) -> Array:
    """Return unset words that start on a cache line, so that no register of them is loaded from two."""
    spare = _LINE_BYTES // _WORD_BYTES
    memory = unset(np.uint64, prod(shape) + spare)
    start = -memory.ctypes.data % _LINE_BYTES // _WORD_BYTES
    return memory[start : start + prod(shape)].reshape(shape)


def fields(**types: type) -> np.dtype[Any]:
    return np.dtype(list(types.items()), align=True)


def new_record(dtype: np.dtype[Any]) -> Record:
    """Make a record with zero in every field."""
    memory = unset(dtype, 1)
    memory.view(np.uint8)[:] = 0
    return memory.view(np.recarray)[0]
