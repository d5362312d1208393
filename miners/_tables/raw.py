"""What each file format gives, before any cell is read as a number."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from miners._base.arrays import Array


@dataclass
class RawColumn:
    name: str
    cells: Sequence[Any] | Array
    # True or False where the format declares whether the column is numeric.
    numeric: bool | None = None


@dataclass
class RawTable:
    source: str
    columns: list[RawColumn]
    place: Callable[[int], str]  # a row's place in the user's terms, such as "line 7"
    labels: Sequence[Hashable] | None = None
    separator: str | None = None
