"""The closures of many patterns at once."""

from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from miners._base.arrays import Array
from miners._kernels.bits import highest, lowest
from miners._kernels.compiler import kernel
from miners._kernels.spans import address, spans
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
        """Return the table's ranks between margins, and where each value starts."""
        ranks = self._table.ranks
        counts = self._table.histograms[attribute][1]
        # Among rows of one value, a shuffled order meets the image soonest.
        shuffled = np.random.default_rng(0).permutation(self._table.rows)
        ordered = ranks.take(shuffled[np.argsort(ranks[attribute, shuffled], kind="stable")], axis=1)
        return np.pad(ordered, ((0, 0), (_LANES, _LANES)), constant_values=-1), np.cumsum([_LANES, *counts])

    def __call__(self, bounds: Array) -> Array:
        """Return the closures of some patterns. No image may be empty."""
        closed = np.array(bounds, np.int32, order="C")
        for attribute in range(len(self._table.names) if len(bounds) else 0):
            arguments = *self._order(attribute), attribute, closed
            _close.load(*arguments, variant=True)(*arguments)
        return closed


@intrinsic
def _within(_: Any, ranks: Any, low: Any, high: Any) -> Any:
    """Return a bit for each of the next ranks that lies between the two."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        number = ir.IntType(32)
        vector = ir.VectorType(number, _LANES)
        lanes = address(context, builder, arguments[0], ir.IntType(64)(0), _LANES)
        loaded = builder.load(builder.bitcast(lanes, vector.as_pointer()), align=4, typ=vector)
        firsts = (builder.insert_element(vector(None), end, number(0)) for end in arguments[1:])
        least, most = (builder.shuffle_vector(first, first, vector(None)) for first in firsts)
        inside = builder.and_(builder.icmp_signed(">=", loaded, least), builder.icmp_signed("<=", loaded, most))
        return builder.zext(builder.bitcast(inside, ir.IntType(_LANES)), ir.IntType(64))

    return types.int64(ranks, types.int32, types.int32), emit


@kernel
def _close(ordered: Array, starts: Array, attribute: int, bounds: Array) -> None:
    ranks = spans(ordered)
    attributes = len(ranks)
    for index in range(len(bounds)):
        ends = spans(bounds)[index]
        for upper in (False, True):
            rank = ends[2 * attribute + upper]
            place = starts[rank + 1] - _LANES if upper else starts[rank]
            while True:
                inside = -1
                for other in range(attributes):
                    inside &= _within(ranks[other][place:], ends[2 * other], ends[2 * other + 1])
                if inside:
                    break
                place += -_LANES if upper else _LANES
            place += highest(inside) if upper else lowest(inside)
            ends[2 * attribute + upper] = ranks[attribute, place]
