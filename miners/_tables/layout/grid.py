"""Rows of cells, as a text file or a sheet has them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from miners._tables.doubt import Doubt

if TYPE_CHECKING:
    from miners._tables.formats.middle import Middle


@dataclass
class CellRows:
    """Empty rows are left out. `numbers` says where the user finds each of the others."""

    source: str
    unit: str  # "line" or "row"
    rows: list[list[Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    separator: str | None = None
    hollow: list[int] = field(default_factory=list)  # rows that have cells, all of them empty
    doubts: list[Doubt] = field(default_factory=list)
    middle: "Middle | None" = None  # of a long text, whose rows are not among the others

    def place(self, index: int) -> str:
        return f"{self.unit} {self.numbers[index]}"

    def remove(self, indices: set[int]) -> None:
        if indices:
            self.rows = [row for index, row in enumerate(self.rows) if index not in indices]
            self.numbers = [number for index, number in enumerate(self.numbers) if index not in indices]


def blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def filled(row: list[Any]) -> int:
    return sum(not blank(cell) for cell in row)


def extent(row: list[Any]) -> int:
    """Return a row's length without the empty cells at its end."""
    length = len(row)
    while length and blank(row[length - 1]):
        length -= 1
    return length
