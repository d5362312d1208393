"""Orange's headers: rows of names, types and flags, or one row of names like `cD#species`."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from miners._tables.layout.grid import Grid
from miners._tables.raw import RawColumn
from miners._tables.values.cells import read_cell

_NUMERIC = {"c": True, "continuous": True, "d": False, "discrete": False, "s": False, "string": False}
_NUMERIC |= {"text": False, "t": False, "time": False}
_FLAGS = re.compile(r"(?:(?:class|meta|weight|ignore|[cmwi]|\S+=(?:\\ |\S)*)(?: +|$))*")
_PREFIXED = re.compile(r"([cmwi]?)([CDST]?)#(.+)")
_ASIDE = {"m": "is marked as meta", "w": "is marked as a weight", "i": "is marked to be ignored"}

Declared = Callable[[list[Any]], RawColumn]


def orange_header(grid: Grid) -> list[Declared] | None:
    """Read the header of Orange's format, and return what makes each column from its cells.

    The rows of types and flags are taken out of the grid.
    """
    names, *rest = [[str(cell).strip() for cell in row] for row in grid.rows[:3]]
    prefixed = [found if (found := _PREFIXED.fullmatch(name)) and (found[1] or found[2]) else None for name in names]
    if sum(map(bool, prefixed)) > len(names) / 2:
        parts = [
            (found[3], found[2].lower(), found[1]) if found else (name, "", "")
            for name, found in zip(names, prefixed, strict=True)
        ]
        return [partial(_column, *part) for part in parts]
    if len(rest) < 2 or any(read_cell(name).number for name in names):
        return None
    # A row with no flags is empty, and so not in the grid.
    has_flags = all(map(_FLAGS.fullmatch, rest[1]))
    if not has_flags and (grid.numbers[1] - grid.numbers[0], grid.numbers[2] - grid.numbers[1]) != (1, 2):
        return None
    kinds, flags = (row + [""] * (len(names) - len(row)) for row in (rest[0], rest[1] if has_flags else []))
    # A discrete column may list its values in place of its type.
    typed = all(kind in _NUMERIC or not kind or " " in kind for kind in kinds)
    if not typed or not any(_NUMERIC.get(kind) or kind == "discrete" for kind in kinds):
        return None
    if has_flags and all(len(cell) == 1 for cell in flags + kinds):
        return None
    grid.remove({1, 2} if has_flags else {1})
    return [partial(_column, *part) for part in zip(names, kinds, flags, strict=False)]


def _column(name: str, kind: str, flags: str, cells: list[Any]) -> RawColumn:
    aside = next((_ASIDE[flag[0]] for flag in flags.split() if "=" not in flag and flag[0] in _ASIDE), "")
    known = [None if cell == "~" else cell for cell in cells]
    return RawColumn(name, known, _NUMERIC.get(kind, False) if kind else None, aside=aside)
