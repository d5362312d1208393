"""The closures of many patterns at once."""

from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from miners._base.arrays import Array
from miners._kernels.bits import highest, lowest, offset, pointer
from miners._kernels.compiler import kernel
from miners._tables.table import Table

_LANES = 16
_MOST_KEPT = 100_000_000


class Closures:
    """From each bound, walks inwards through the rows in that attribute's order, up to the first row of the image."""

    def __init__(self, table: Table) -> None:
        self._table = table
        # Each attribute's order is a copy of the table. Where they would be too large together, each is made anew.
        self._order = cache(self._in_order) if table.ranks.size * len(table.names) <= _MOST_KEPT else self._in_order

    def _in_order(self, attribute: int) -> tuple[Array, Array]:
        """The table's ranks between margins, and where each value starts."""
        ranks, counts = self._table.ranks, self._table.histograms[attribute][1]
        # Among rows of one value, a shuffled order meets the image soonest.
        shuffled = np.random.default_rng(0).permutation(self._table.rows)
        ordered = ranks.take(shuffled[np.argsort(ranks[attribute, shuffled], kind="stable")], axis=1)
        return np.pad(ordered, ((0, 0), (_LANES, _LANES)), constant_values=-1), np.cumsum([_LANES, *counts])

    def __call__(self, bounds: Array) -> Array:
        """No image may be empty."""
        closed = np.array(bounds, np.int32, order="C")
        for attribute in range(len(self._table.names) if len(bounds) else 0):
            arguments = *self._order(attribute), attribute, closed
            _close.load(*arguments, variant=True)(*arguments)
        return closed


@intrinsic
def _within(_: Any, ranks: Any, low: Any, high: Any) -> Any:
    """A bit for each of the next ranks that lies between the two."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        number = ir.IntType(32)
        vector = ir.VectorType(number, _LANES)
        loaded = builder.load(builder.bitcast(arguments[0], vector.as_pointer()), align=4, typ=vector)
        firsts = (builder.insert_element(vector(None), end, number(0)) for end in arguments[1:])
        least, most = (builder.shuffle_vector(first, first, vector(None)) for first in firsts)
        inside = builder.and_(builder.icmp_signed(">=", loaded, least), builder.icmp_signed("<=", loaded, most))
        return builder.zext(builder.bitcast(inside, ir.IntType(_LANES)), ir.IntType(64))

    return types.int64(ranks, types.int32, types.int32), emit


@kernel
def _close(ordered: Array, starts: Array, attribute: int, bounds: Array) -> None:
    (attributes, length), ranks = ordered.shape, pointer(ordered)
    for index in range(len(bounds)):
        ends = offset(pointer(bounds), 2 * attributes * index)
        for upper in range(2):
            place = pointer(starts)[ends[2 * attribute + upper] + upper] - _LANES * upper
            while True:
                inside = -1
                for other in range(attributes):
                    inside &= _within(offset(ranks, other * length + place), ends[2 * other], ends[2 * other + 1])
                if inside:
                    break
                place += _LANES * (1 - 2 * upper)
            place += highest(inside) if upper else lowest(inside)
            ends[2 * attribute + upper] = ranks[attribute * length + place]
