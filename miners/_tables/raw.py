"""What each file format gives, before any cell is read as a number."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._tables.options import ReadOptions


@dataclass(eq=False)
class RawColumn:
    name: str
    cells: Sequence[Any] | Array
    # True or False where the format declares whether the column is numeric.
    numeric: bool | None = None
    gaps: Array | None = None  # for an array of integers, which has no NaN
    single: bool = False  # its numbers were floats of 32 bits or fewer
    # Its numbers where they are read already, and the first row, if any, that can only have a decimal point.
    ready: tuple[Array, int | None] | None = None
    aside: str = ""  # why it is used only when it is asked for
    order: tuple[str, ...] = ()  # its values, where the format declares them and their order
    declared: tuple[str, ...] = ()  # values that the format lists, and which therefore mark no gap

    def spellings(self) -> Collection[str]:
        """Return its distinct cells that are text. A large file knows them without making a string of every cell."""
        if isinstance(self.cells, np.ndarray):
            return ()
        known = getattr(self.cells, "spellings", None)
        return known() if known else {cell for cell in self.cells if isinstance(cell, str)}


@dataclass
class RawTable:
    source: str
    columns: list[RawColumn]
    place: Callable[[int], str]  # a row's place in the user's terms, such as "line 7"
    labels: Sequence[Hashable] | None = None
    separator: str | None = None
    numbers: Sequence[int] | None = None  # what `ignore_rows` calls each row

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def leaving_out(self, row: int, options: ReadOptions) -> str:
        """Return the cure for a row that is no object, as part of a list of cures."""
        return f"leave the row out with {options.also_ignoring(self.numbers[row])}, " if self.numbers else ""
