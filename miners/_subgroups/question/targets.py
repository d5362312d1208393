"""From a target column to its objectives, and the columns that split its rows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._conditions.applying import Written, reading_rows
from miners._conditions.calculation import Calculation
from miners._conditions.parser import Logic
from miners._subgroups.question.objective import Objective, Rate
from miners._subgroups.settings import Settings
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.cells import read_quantity
from miners._tables.values.cycles import cycle_of
from miners._tables.values.moments import DAY, HOUR, MINUTE, SECOND, read_moment
from miners._tables.values.readings import Readings
from miners._tables.values.variables import read_variables
from miners._tables.values.words import meaning

# Columns that split the rows by their values: into two groups to compare, or into periods.

_PART = re.compile(r"(year|month|weekday|hour)\((.*)\)", re.DOTALL)


class Split(NamedTuple):
    name: str  # a column, or a part of one such as `year(date)`
    column: str
    codes: Array  # by row: 0 for a gap, or else the place of its value from 1
    values: list[str]


def split_by(raw: RawTable, options: ReadOptions, name: str) -> Split:
    columns = {column.name: column for column in raw.columns}
    part = None if name in columns else _PART.fullmatch(name)
    column = part[2] if part else name
    if column not in columns:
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
    found = [
        [by_meaning.get(word) or by_meaning.get(meaning(word)) for word in pair] for pair in pairs or [split.values]
    ]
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
    place = next((sign for sign in signs if given[:sign].strip() in names), signs[0])
    values = given[place + 1 :]
    if "," not in values:
        raise refused
    commas = re.finditer(",", values)
    return given[:place].strip(), [(values[: c.start()].strip(), values[c.end() :].strip()) for c in commas]


# From a target column to its objectives: its mean, or the rate of each of its values.

_MAX_VALUES = 50
# Sums of greater values could overflow.
_LARGEST = 1e300
TIME_UNITS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": SECOND}


class Formula(NamedTuple):
    """A target that is worked out from columns: a condition such as `delay > 15`, or a number such as `tip / fare`."""

    column: RawColumn  # its values, with NaN where it has none
    inputs: list[str]  # the names of the columns that it uses
    is_condition: bool


def formula_of(raw: RawTable, options: ReadOptions, text: str) -> Formula:
    text = text.strip()
    names = [column.name for column in raw.columns]
    with reading_rows(raw, options) as rows:
        logic = Logic("calculation", formula=text)
        with suppress(InputError):
            logic = rows.parsed(Written(text))
        if logic.kind == "calculation" or not logic.columns or not set(logic.columns) <= set(names):
            calculation = Calculation(raw, logic.formula or text, rows.variable)
            values, is_condition = calculation.values(), calculation.is_condition
        else:
            # A row with a gap is neither inside nor outside, unless the gap is what is asked about.
            leaves = [
                Logic("pattern", conditions=(condition,)) for leaf in logic.leaves for condition in leaf.conditions
            ]
            leaves += [leaf for leaf in logic.leaves if leaf.formula]
            is_known = np.all([np.any(rows.truths_of(leaf, Written(text), True), 0) for leaf in leaves], 0)
            values, is_condition = np.where(is_known, rows.truths(Written(text)).holds, np.nan), True
    return Formula(RawColumn(text, values, numeric=True), logic.columns, is_condition)


def _class_names(name: str, words: list[str], word: str) -> tuple[str, str]:
    others = [other for other in words if other != word]
    return f"{name} = {others[0]}" if len(others) == 1 else f"{name} ≠ {word}", f"{name} = {word}"


def _mean_of(column: Variable, source: str, may_be_constant: bool) -> Objective:
    numbers = column.numbers()
    if not np.abs(numbers).max() < _LARGEST or (numbers.min() == numbers.max() and not may_be_constant):
        raise InputError(
            f"{source}: the values of {column.name!r} are too large or too close for a mean. Rescale them."
        )
    if column.kind == "durations":
        typical = np.abs(numbers).mean()
        unit = next((unit for unit, length in TIME_UNITS.items() if typical >= 2 * length), "seconds")
        length = TIME_UNITS[unit]
        return Objective(
            f"{column.name} in {unit}", numbers / length, typed=column.name, seconds_per_unit=length / SECOND
        )
    if column.is_flag or (len(column.values) == 1 and numbers[0] in (0, 1)):
        return Rate(column.name, numbers, class_names=_class_names(column.name, ["0", "1"], "1"))
    return Objective(column.name, numbers)


def objectives_of(
    column: Variable, value: object, source: str, options: ReadOptions, may_be_constant: bool = False
) -> list[Objective]:
    """Return what there is to explain in a column that has no gaps, or about one `value` of it."""
    name = column.name
    if len(column.values) < (1 if may_be_constant else 2):
        held = (
            f"is {column.text_of(1)!r} in every row" if len(column.values) else "has no value in any row that is used"
        )
        raise InputError(f"{source}: {name!r} {held}, so there is nothing to explain. Choose another target.")
    if value is None and column.kind in ("numbers", "durations"):
        return [_mean_of(column, source, may_be_constant)]
    as_durations = ""
    if column.kind == "times" and not column.parse_spec.read:
        as_durations = f" They are read as times of day. For their mean, use {options.spell_read(name, 'duration')}."
    if value is None and len(column.values) > _MAX_VALUES:
        raise InputError(
            f"{source}: {name!r} has {len(column.values):,} values, too many to explain each. "
            f"Name one, as in '{name}={column.text_of(1)}'.{as_durations}"
        )
    if value is None and as_durations:
        notice(f"{source}: each value of {name!r} is explained by itself.{as_durations}")
    words = [column.text_of(code) for code in range(1, len(column.values) + 1)]
    chosen = sorted(words) if value is None else [_named(column, words, str(value), source, may_be_constant)]
    return [
        Rate(
            f"{name} = {word}",
            np.array([False, *(other == word for other in words)])[column.codes] * 1.0,
            class_names=_class_names(name, words, word),
            value=word,
            typed=f"{name}={word}",
        )
        for word in chosen
    ]


def _named(column: Variable, words: list[str], wanted: str, source: str, may_be_absent: bool) -> str:
    if wanted in words:
        return wanted
    meant = meaning((column.kind == "numbers" and read_quantity(wanted).point) or wanted)
    alike = [word for word in words if meaning(word) == meant]
    if alike:
        return alike[0]
    absence = f"{source}: {column.name!r} is never {wanted!r}. {suggest(wanted, words)}"
    if not may_be_absent:
        raise InputError(absence)
    notice(absence)
    return wanted


def find_target(raw: RawTable, options: ReadOptions, target: str, value: object) -> tuple[RawColumn | Formula, object]:
    """Read a target as a column, or else as `COLUMN=VALUE`, or else as a condition or a formula."""
    by_name = {column.name: column for column in raw.columns}
    if target in by_name:
        return by_name[target], value
    for sign in re.finditer("==?", target) if value is None else []:
        name = target[: sign.start()].strip()
        if name in by_name:
            rest = target[sign.end() :].strip()
            goes_on = rest in by_name or re.search(r"\s(and|or)\s.*([<>=≤≥≠]| is | in )|[`*/+\"']", rest)
            if not goes_on or rest in Readings(raw, by_name[name], options).words.texts or _is_a_moment_or_number(rest):
                return by_name[name], rest
    formula = formula_of(raw, options, target)
    if value is not None and not (formula.is_condition and value is True):
        raise InputError(f"{target!r} is no column, so it takes no value. Write the whole condition as the target.")
    return formula, None


def _is_a_moment_or_number(text: str) -> bool:
    return bool(read_moment(text) or read_quantity(text).number)
