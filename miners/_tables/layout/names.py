"""The names of the columns, from a header of one row or of several."""

import unicodedata
from itertools import zip_longest
from typing import Any

from miners._tables.values.cells import trimmed

# SurveyMonkey writes these under a question that has no parts.
NO_PART = ("Response", "Open-Ended Response")


def names_in(row: list[Any]) -> list[str]:
    names = [unicodedata.normalize("NFC", trimmed("" if cell is None else str(cell))) for cell in row]
    if names[0].startswith("# ") and not names[0].startswith("# of "):
        names[0] = names[0][2:]
    # An apostrophe keeps spreadsheets from running a name as a formula.
    return [name[1:] if name[:2] in ("'=", "'+", "'-", "'@") else name for name in names]


def joined_names(rows: list[list[Any]]) -> list[str]:
    """Join a header's rows. A name reaches over the empty cells to its right, as far as there are names below them.

    >>> joined_names([["Sample", "Before", "", "After", ""], ["", "pH", "Temp", "pH", "Temp"]])
    ['Sample', 'Before pH', 'Before Temp', 'After pH', 'After Temp']
    """
    names = []
    above: list[str] = []
    for own in zip_longest(*map(names_in, rows), fillvalue=""):
        first = next((level for level, name in enumerate(own) if name), 0)
        above = [*above[:first], *[""] * (first - len(above)), *own[first:]]
        parts = [name for level, name in enumerate(above) if name and not (level and name in NO_PART and above[0])]
        names.append(" ".join(dict.fromkeys(parts)))
    return names


def repeats(names: list[str]) -> bool:
    known = list(filter(None, names))
    return len(set(known)) < len(known)
