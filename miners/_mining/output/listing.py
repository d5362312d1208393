"""The columns of a list of patterns. DataFrames, CSV and Parquet all have the same."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from miners._base.arrays import Array
from miners._kernels.bits import highest, lowest
from miners._kernels.compiler import kernel
from miners._kernels.spans import address, spans
from miners._paper.pattern import images
from miners._tables.table import Batch, Table

if TYPE_CHECKING:
    from miners._mining.output.texts import PatternTexts

# The closures of many patterns at once.

_LANES = 16
_MAX_KEPT = 100_000_000


class Closures:
    """From each bound, walks inwards through the rows in that attribute's order, up to the first row of the image."""

    def __init__(self, table: Table) -> None:
        self._table = table
        # Each attribute's order is a copy of the table. Where they would be too large together, each is made anew.
        self._order = cache(self._in_order) if table.ranks.size * len(table.names) <= _MAX_KEPT else self._in_order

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


# The columns of a list of patterns. DataFrames, CSV and Parquet all have the same.

_LABELS_AT_ONCE = 1_000_000


class Bound(NamedTuple):
    """A column of bounds, as ranks in an attribute's domain."""

    attribute: int
    ranks: Array
    empty: Array | None = None  # marks the narrow patterns that have no interval here. Their ranks mean nothing


# Text is an Arrow array.
Column: TypeAlias = Bound | Array | list[list[Hashable]] | Any


@dataclass(frozen=True)
class Listing:
    table: Table
    closure: bool = False
    objects: bool = False
    describe: bool = False
    narrow: bool = False  # a column that is not narrow has bounds just outside its domain, which admit its gaps too
    stable: bool = False

    @cached_property
    def _labels(self) -> Array:
        return np.fromiter(self.table.labels, object, self.table.rows)

    @cached_property
    def closures(self) -> Closures:
        return Closures(self.table)

    @cached_property
    def _texts(self) -> "PatternTexts":
        from miners._mining.output.texts import PatternTexts

        return PatternTexts(self.table, self.narrow)

    def columns(self, batch: Batch) -> dict[str, Column]:
        columns: dict[str, Column] = {**self._bounds(batch.bounds, ""), "support": batch.supports}
        closed = batch.bounds[:0]
        if self.closure:
            closed = self.closures(batch.bounds)
            columns |= self._bounds(closed, "_closure")
        return columns | self.further_columns(batch, closed)

    def further_columns(self, batch: Batch, closed: Array) -> dict[str, Column]:
        """Return the columns that follow all bounds."""
        columns: dict[str, Column] = {}
        if self.stable:
            columns["delta"] = np.zeros(0, np.int64) if batch.deltas is None else batch.deltas
        if self.describe:
            columns["pattern"] = self._texts(batch.bounds)
            if self.closure:
                columns["closure"] = self._texts(closed)
        if self.objects:
            inside = (rows for part in images(self.table, batch.bounds) for rows in part)
            columns["objects"] = [self._labels[rows].tolist() for rows in inside]
        return columns

    def _bounds(self, bounds: Array, suffix: str) -> dict[str, Column]:
        return {
            f"{name}_{side}{suffix}": self._bound(bounds, attribute, offset)
            for attribute, name in enumerate(self.table.names)
            for offset, side in enumerate(("min", "max"))
        }

    def _bound(self, bounds: Array, attribute: int, offset: int) -> Bound:
        ranks = np.ascontiguousarray(bounds[:, 2 * attribute + offset])
        if not self.narrow:
            return Bound(attribute, ranks)
        empty = bounds[:, 2 * attribute] < 0
        return Bound(attribute, np.where(empty, 0, ranks), empty)

    @cached_property
    def domains(self) -> list[Array]:
        """Return the values that ranks stand for. A column with nothing but gaps gets one, which is never shown."""
        return [domain if len(domain) else np.zeros(1) for domain in self.table.domains]

    def portions(self, batches: Iterable[Batch], size: int) -> Iterator[Batch]:
        """Cut a stream into equal portions, so that a file's bytes do not depend on the threads."""
        attributes = len(self.table.names)
        size = self._with_labels(size)
        waiting: list[Batch] = []
        for batch in batches:
            waiting.append(batch)
            if sum(map(len, waiting)) >= size:
                joined = Batch.join(waiting, attributes)
                whole = len(joined) - len(joined) % size
                yield from (joined[begin : begin + size] for begin in range(0, whole, size))
                waiting = [joined[whole:]]
        rest = Batch.join(waiting, attributes)
        if rest:
            yield rest

    def portion_size(self, cells: int) -> int:
        size = cells // (2 * len(self.table.names) + 1) // (1 + self.closure) // (1 + 2 * self.describe)
        return self._with_labels(max(1, size))

    def _with_labels(self, size: int) -> int:
        return min(size, max(1, _LABELS_AT_ONCE // self.table.rows), 10_000) if self.objects else size
