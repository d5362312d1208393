"""What each file format gives, before any cell is read as a number."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._tables.doubt import Doubt
from miners._tables.options import ReadOptions

# Why a column is used only when it is asked for.
NESTED = "holds lists or records"
IN_THE_INDEX = "is the index"
ROW_LABELS = "holds row labels"
# Under this key, the `attrs` of a DataFrame list the columns that this reader gave it.
SETTLED = "intervalbench.columns"


class Instants(NamedTuple):
    """Dates that their source has typed, by row."""

    values: Array  # nanoseconds since 1970
    gaps: Array
    offsets: Array | None  # from UTC, if they have a time zone
    zone: str = ""  # its name, if it has one


class Stamps(NamedTuple):
    """Dates in text, split into their days and their clocks."""

    days: list[str]  # distinct, and as written
    places: Array  # by row: which of them
    times: Array  # by row: nanoseconds since midnight
    offsets: Array | None  # by row: from UTC, if any has a time zone


class LazyCells(Sequence[Any]):
    """The cells of a column that is held as an array. They are made only for the rows that someone asks for."""

    def __init__(
        self, rows: int, make: Callable[[slice], Sequence[Any]], spellings: Callable[[], Collection[str]] = tuple
    ) -> None:
        self._rows, self._make = rows, make
        self.spellings = spellings  # gives its distinct cells, if they are text
        self._asked = 0

    @cached_property
    def _all(self) -> Sequence[Any]:
        return self._make(slice(None))

    def __len__(self) -> int:
        return self._rows

    def __iter__(self) -> Iterator[Any]:
        return iter(self._all)

    def __getitem__(self, row: Any) -> Any:
        # Whoever asks again and again goes through them all.
        self._asked += 1
        if self._asked > 20:
            return self._all[row]
        return self._make(row) if isinstance(row, slice) else self._make(slice(row, row + 1 or None))[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


@dataclass(eq=False)
class RawColumn:
    name: str
    cells: Sequence[Any] | Array
    # True or False where the format declares whether the column is numeric.
    numeric: bool | None = None
    gaps: Array | None = None  # for numbers in an array, where NaN does not mark them all
    single: bool = False  # its numbers were floats of 32 bits or fewer
    # Its numbers where they are read already, and the first row, if any, that can only have a decimal point.
    ready: tuple[Array, int | None] | None = None
    aside: str = ""  # why it is used only when it is asked for
    order: tuple[str, ...] = ()  # its values, where the format declares them and their order
    declared: tuple[str, ...] = ()  # values that the format lists, and which therefore mark no gap
    dates: Instants | Stamps | None = None  # its dates, where they need not be read cell by cell
    doubts: tuple[Doubt, ...] = ()  # those that its format raises

    def all_differ(self) -> bool:
        """Tell whether its cells tell the rows apart."""
        dates = self.dates
        if isinstance(dates, Instants):
            return bool(dates.gaps.sum() <= 1 and np.diff(np.sort(dates.values[~dates.gaps])).all())
        return len(set(map(str, self.cells))) == len(self.cells)

    def spellings(self) -> Collection[str]:
        """Return its distinct cells that are text. A large file knows them without making a string of every cell."""
        if isinstance(self.cells, LazyCells):
            return self.cells.spellings()
        return () if isinstance(self.cells, np.ndarray) else {cell for cell in self.cells if isinstance(cell, str)}


@dataclass
class RawTable:
    source: str
    columns: list[RawColumn]
    place: Callable[[int], str]  # a row's place in the user's terms, such as "line 7"
    labels: Sequence[Hashable] | None = None
    separator: str | None = None
    numbers: Sequence[int] | Array | None = None  # what `ignore_rows` calls each row
    doubts: list[Doubt] = field(default_factory=list)  # of its layout
    is_settled: bool = False  # it came from this reader, so the user has answered its doubts

    @property
    def is_typed(self) -> bool:
        """Tell whether the source tells text from numbers, so that its text is meant as text."""
        return self.numbers is None

    def add_index(self, levels: list[RawColumn]) -> None:
        """Keep the named levels of an index as further columns, which are used only when they are asked for."""
        taken = {column.name for column in self.columns}
        for level in (level for level in levels if self.columns and level.name not in taken):
            level.aside = IN_THE_INDEX
            self.columns.append(level)

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def leaving_out(self, row: int, options: ReadOptions) -> str:
        """Return the cure for a row that is no object, as part of a list of cures."""
        return (
            f"leave the row out with {options.also_ignoring(self.numbers[row])}, " if self.numbers is not None else ""
        )
