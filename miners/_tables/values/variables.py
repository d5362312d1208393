"""From raw columns to a table that keeps its nominal columns and its gaps."""

import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np

from miners._base.notices import notice
from miners._base.text import number_text
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.assembly import check_last_row
from miners._tables.values.cells import trimmed
from miners._tables.values.columns import Column

# Among words, `none` and `-` are values like any other.
_GAPS = {"", "?", "NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NULL", "<null>", "\\N", "#N/A"}


def read_variables(
    raw: RawTable, chosen: list[RawColumn], options: ReadOptions, nominal: Collection[str] = (), whole: bool = False
) -> list[Variable]:
    """The columns named in `nominal` are taken so, whatever they hold. A `whole` table may end in no row of totals."""
    columns = [Column(raw, column, options) for column in chosen]
    marks = {mark for column in columns if column.numeric for mark in column.evidence}
    numeric = {column: column.values(marks) for column in columns if column.numeric and column.name not in nominal}
    if numeric and whole:
        check_last_row(raw, list(numeric), list(numeric.values()), options)
    variables = []
    for column in columns:
        if column in numeric:
            variables.append(Variable.of(column.name, numeric[column], column.gaps, nominal=False))
            continue
        cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
        texts = np.array([_text(cell, from_file=raw.numbers is not None) for cell in cells], object)
        gaps = np.equal(texts, np.array(None)) | (column.gaps if column.numeric else False)
        variables.append(Variable.of(column.name, texts, gaps, nominal=True))
        if pair := _spellings(variables[-1]):
            notice(f"{raw.source}: column {column.name!r} has both {pair}. If they are one value, spell them alike.")
    return variables


def _spellings(variable: Variable) -> str:
    """Two values that differ only in case, width, spaces or a full stop."""
    seen: dict[str, str] = {}
    for value in variable.values if 2 * len(variable.values) < len(variable.codes) else []:
        if (other := seen.setdefault(unicodedata.normalize("NFKC", value).casefold().strip(" ."), value)) != value:
            return f"{other!r} and {value!r}"
    return ""


def _text(cell: Any, from_file: bool) -> str | None:
    if isinstance(cell, str):
        return (
            cell if not from_file else None if trimmed(cell) in _GAPS else unicodedata.normalize("NFC", trimmed(cell))
        )
    return None if cell is None else number_text(float(cell)) if isinstance(cell, float) else str(cell)
