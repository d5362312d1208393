"""The columns of a list of patterns. DataFrames, CSV and Parquet all have the same."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from miners._base.arrays import Array
from miners._mining.output.listing_closures import Closures
from miners._paper.pattern_images import images
from miners._tables.table import Batch, Table

if TYPE_CHECKING:
    from miners._mining.output.listing_pattern_texts import PatternTexts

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

    @cached_property
    def _labels(self) -> Array:
        return np.fromiter(self.table.labels, object, self.table.rows)

    @cached_property
    def _closures(self) -> Closures:
        return Closures(self.table)

    @cached_property
    def _texts(self) -> "PatternTexts":
        from miners._mining.output.listing_pattern_texts import PatternTexts

        return PatternTexts(self.table, self.narrow)

    def columns(self, batch: Batch) -> dict[str, Column]:
        columns: dict[str, Column] = {**self._bounds(batch.bounds, ""), "support": batch.supports}
        closed = self._closures(batch.bounds) if self.closure else None
        if closed is not None:
            columns |= self._bounds(closed, "_closure")
        if self.describe:
            columns["pattern"] = self._texts(batch.bounds)
            if closed is not None:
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
        if self.objects:
            size = min(size, max(1, _LABELS_AT_ONCE // self.table.rows), 10_000)
        waiting: list[Batch] = []
        for batch in batches:
            waiting.append(batch)
            if sum(map(len, waiting)) >= size:
                joined = Batch.join(waiting, attributes)
                whole = len(joined) - len(joined) % size
                yield from (joined[begin : begin + size] for begin in range(0, whole, size))
                waiting = [joined[whole:]]
        if rest := Batch.join(waiting, attributes):
            yield rest

    def portion_size(self, cells: int) -> int:
        return max(1, cells // (2 * len(self.table.names) + 1) // (1 + self.closure) // (1 + 2 * self.describe))
