"""Columns that split the rows by their values: into two groups to compare, or into periods."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._subgroups.settings import Settings
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.cycles import cycle_of
from miners._tables.values.moments import DAY
from miners._tables.values.variables import read_variables
from miners._tables.values.words import meaning

_PART = re.compile(r"(year|month|weekday|hour)\((.*)\)", re.DOTALL)


class Split(NamedTuple):
    name: str  # a column, or a part of one such as `year(date)`
    column: str
    codes: Array  # by row: 0 for a gap, or else the place of its value from 1
    values: list[str]


def split_by(raw: RawTable, options: ReadOptions, name: str) -> Split:
    columns = {column.name: column for column in raw.columns}
    part = None if name in columns else _PART.fullmatch(name)
    if (column := part[2] if part else name) not in columns:
        raise InputError(f"{raw.source}: there is no column {column!r}. {suggest(column, columns)}")
    (variable,) = read_variables(raw, [columns[column]], options)
    if part:
        if variable.kind != "dates" and (part[1], variable.kind) != ("hour", "times"):
            raise InputError(f"{raw.source}: {column!r} holds no dates, so it has no {part[1]}. Name the column alone.")
        variable = _years(variable) if part[1] == "year" else cycle_of(variable, part[1])  # type: ignore[arg-type]
    return Split(name, column, variable.codes, list(map(variable.text_of, range(1, len(variable.values) + 1))))


def _years(dates: Variable) -> Variable:
    days = (dates.wall_clock() // DAY).astype(np.int64).astype("datetime64[D]")
    years = days.astype("datetime64[Y]").astype(np.int64) + 1970
    return Variable.of(dates.column, years, dates.codes == 0, "numbers")


class Compared(NamedTuple):
    split: Split
    sides: tuple[str, str]

    def rows_of(self, side: int) -> Array:
        return self.split.codes == self.split.values.index(self.sides[side]) + 1


def compared_groups(raw: RawTable, options: ReadOptions, settings: Settings) -> Compared:
    """Read `COLUMN=A,B`, or those three, or only a column that has two values."""
    name, pairs = _spellings(raw, settings)
    split = split_by(raw, options, name)
    if not pairs and len(split.values) != 2:
        raise InputError(
            f"{raw.source}: {name!r} has {len(split.values):,} values. Say which two to compare, as in "
            f"{name + '=A,B'!r}. {suggest('', split.values)}"
        )
    by_meaning = {meaning(value): value for value in split.values} | {value: value for value in split.values}
    found = [[by_meaning.get(own) or by_meaning.get(meaning(own)) for own in pair] for pair in pairs or [split.values]]
    for a, b in found:
        if a is not None and a == b:
            raise InputError(f"{settings.spell('compare')} names {a!r} twice. Name two different groups.")
        if a is not None and b is not None:
            return Compared(split, (a, b))
    nearest = max(range(len(pairs)), key=lambda number: any(found[number]))
    absent = pairs[nearest][found[nearest].index(None)]
    raise InputError(f"{raw.source}: {name!r} is never {absent!r}. {suggest(absent, split.values)}")


def _spellings(raw: RawTable, settings: Settings) -> tuple[str, list[Sequence[str]]]:
    """Return the column, and each way to read the rest as two values. Names may have commas of their own."""
    given: Any = settings.compare
    refused = InputError(f"{settings.spell('compare')} takes a column and two of its values, such as 'arm=old,new'.")
    if not isinstance(given, str):
        if not isinstance(given, Sequence) or len(given) != 3:
            raise refused
        return str(given[0]), [(str(given[1]), str(given[2]))]
    names = {column.name for column in raw.columns}
    if given in names or "=" not in given:
        return given, []
    signs = [sign.start() for sign in re.finditer("=", given)]
    place = next((own for own in signs if given[:own].strip() in names), signs[0])
    values = given[place + 1 :]
    if "," not in values:
        raise refused
    commas = re.finditer(",", values)
    return given[:place].strip(), [(values[: c.start()].strip(), values[c.end() :].strip()) for c in commas]
