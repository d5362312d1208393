"""What was read: a line on each column of a table."""

from typing import Any, NamedTuple

import numpy as np

from miners._base.errors import InputError
from miners._base.notices import held_notices, notice, one_line
from miners._base.text import number_text, plural
from miners._tables.doubt import doubts_text
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.selection import choose_columns, find_columns, names_rows
from miners._tables.values.variables import (
    doubts_of,
    prepared_columns,
    variable_of,
)
from miners._tables.values.words import text_of

# As the option `read` names them.
_KINDS = {"numbers": "number", "dates": "date", "times": "time", "durations": "duration"}
# The example is chosen among so many of the first cells.
_CANDIDATES = 200


class ColumnLine(NamedTuple):
    column: str
    kind: str | None = None
    gaps: int | None = None
    distinct: int | None = None
    low: Any = None
    high: Any = None
    as_written: str | None = None
    as_read: str | None = None
    set_aside: str = ""


def column_lines(raw: RawTable, options: ReadOptions) -> list[ColumnLine]:
    """Read every column as `discover` does. Nothing stops it: errors and doubts are notices."""
    with held_notices():
        chosen, label = choose_columns(raw, options)
    columns, marks = prepared_columns(raw, raw.columns, options)
    lines, used, variables = [], [], []
    for raw_column, column in zip(raw.columns, columns, strict=True):
        aside = "" if raw_column in chosen else _why_not_chosen(raw, raw_column, label, options)
        with held_notices() as notices:
            try:
                variable = variable_of(column, marks)
            except InputError as error:
                notice(str(error))
                lines.append(ColumnLine(raw_column.name, set_aside=aside or "cannot be read"))
            else:
                lines.append(_line(column.raw, variable, aside or _why_unusable(variable, options)))
                if not aside:
                    used.append(column)
                    variables.append(variable)
        for message in [] if aside else notices:
            notice(message)
    doubts = doubts_text(raw.source, doubts_of(raw, used, variables, options), options)
    if doubts:
        notice(doubts)
    return lines


def _why_not_chosen(raw: RawTable, column: RawColumn, label: RawColumn | None, options: ReadOptions) -> str:
    if column in find_columns(raw, options.given["exclude"]):
        return "is excluded"
    return column.aside or ("labels the rows" if column is label else "is not among the columns chosen")


def _why_unusable(variable: Variable, options: ReadOptions) -> str:
    if not variable.varies:
        return "is constant" if len(variable.values) else "is empty"
    return "only names the rows" if names_rows(variable, options) else ""


def _line(column: RawColumn, variable: Variable, aside: str) -> ColumnLine:
    count = len(variable.values)
    kind = _KINDS.get(variable.kind, variable.kind)
    line = ColumnLine(column.name, kind, int((variable.codes == 0).sum()), count, set_aside=aside)
    if not count:
        return line
    if variable.kind == "numbers":
        line = line._replace(low=variable.values.item(0), high=variable.values.item(-1))
    elif not variable.nominal:
        line = line._replace(low=variable.text_of(1), high=variable.text_of(count))
    rows = np.flatnonzero(variable.codes)[:_CANDIDATES].tolist()
    cells = column.cells[: rows[-1] + 1]
    cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
    pairs = [((text_of(cells[row]) or "").strip(), variable.text_of(int(variable.codes[row]))) for row in rows]
    # A cell that the reading changed tells most. Zeros at its end are no change.
    written, read = next((pair for pair in pairs if pair[0].rstrip("0.") != pair[1].rstrip("0.")), pairs[0])
    return line._replace(as_written=written, as_read=read)


# What was read, as a table for a terminal.

_COUNTS = ("gaps", "distinct")
_MAX_LETTERS = 32


def _text(field: str, value: object) -> str:
    if value is None or isinstance(value, str):
        text = one_line(value or "")
        return text if len(text) <= _MAX_LETTERS or field == "column" else text[: _MAX_LETTERS - 1] + "…"
    return f"{value:,}" if field in _COUNTS else number_text(value)  # type: ignore[arg-type]


def columns_text(lines: list[ColumnLine], rows: int, options: ReadOptions) -> str:
    from miners._base.terminal import aligned

    fields = ColumnLine._fields
    header = [field.replace("_", " ") for field in fields]
    texts = [list(map(_text, fields, line)) for line in lines]
    table = aligned([header, *texts], to_the_right=list(map(fields.index, _COUNTS)))
    return (
        f"{plural(rows, 'row')} and {plural(len(lines), 'column')}.\n\n{table}\n\n"
        f"To correct one, use {options.spell_read('COLUMN', 'KIND')} or {options.spell_gaps('CODE')}."
    )
