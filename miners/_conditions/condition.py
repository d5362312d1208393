"""A pattern as conditions on named columns, and the rows that it covers."""

import operator
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.text import Number
from miners._tables.mixed import CYCLES, Cycle, MixedTable, Variable, part_name
from miners._tables.values.moments import NO_ZONE, Moment, read_moment
from miners._tables.values.words import NUMBER, meaning

# The values in a condition. Each has its type, and keeps its spelling so that it prints as it was written.


@dataclass(frozen=True)
class Word:
    """A value of a nominal column, or a place in an order or a cycle."""

    text: str
    verbatim: bool = False  # 2.10 is then not 2.1


@dataclass(frozen=True)
class Amount:
    text: str

    def like(self, values: Array) -> Number:
        """Return the number in the type that compares exactly with these values."""
        exact = Decimal(self.text)
        if values.dtype.kind == "f":
            return float(exact)
        return int(exact) if re.fullmatch(r"[-+]?[0-9]+", self.text) else exact


@dataclass(frozen=True)
class Time:
    """A date, a time of day or a duration."""

    text: str
    moment: Moment


Value = Word | Amount | Time


def value_of(text: str) -> Value:
    """Give a value the type that its spelling shows.

    >>> [type(value_of(text)).__name__ for text in ("2.5", "2025-03-14", "1h 30min", "red")]
    ['Amount', 'Time', 'Time', 'Word']
    """
    if re.fullmatch(rf"{NUMBER}|[-+]?inf", text):
        return Amount(text)
    moment = read_moment(text)
    return Time(text, moment) if moment else Word(text)


# A pattern as conditions on named columns, and the rows that it covers.

Sign = Literal["≥", "≤", ">", "<", "=", "≠", "is missing", "is known", "in", "not in", "during"]
LOWER_SIGNS = ("≥", ">")
UPPER_SIGNS = ("≤", "<")
_COMPARISONS = {"≥": operator.ge, ">": operator.gt, "≤": operator.le, "<": operator.lt, "=": operator.eq}
_POSITIVE: dict[Sign, Sign] = {"≠": "=", "not in": "in"}
_OPPOSITE: dict[Sign, Sign] = {"≥": "<", "≤": ">", "is missing": "is known", **_POSITIVE}
_OPPOSITE |= {opposite: sign for sign, opposite in _OPPOSITE.items()}


class Condition(NamedTuple):
    """A test of one column's cells, or of a part of them. A missing cell satisfies only `is missing`."""

    column: str
    sign: Sign
    values: tuple[Value, ...] = ()  # one for a comparison, any for a set, and the two ends for `during`
    part: Cycle | None = None  # of a date or a time

    @staticmethod
    def on(variable: Variable, sign: Sign, *texts: str, verbatim: bool = False) -> "Condition":
        """Make a condition whose values have the variable's type."""
        has_words = variable.nominal or variable.labels
        values = tuple(Word(text, verbatim) if has_words else value_of(text) for text in texts)
        return Condition(variable.column, sign, values, variable.part)

    @property
    def name(self) -> str:
        """Return the name of what is tested, such as `month(date)`."""
        return part_name(self.column, self.part)

    @property
    def texts(self) -> tuple[str, ...]:
        return tuple(value.text for value in self.values)

    @property
    def is_verbatim(self) -> bool:
        return any(isinstance(value, Word) and value.verbatim for value in self.values)

    @property
    def positive(self) -> "Condition":
        """Return what a known cell fails if it satisfies this negation. Any other condition is its own."""
        return self._replace(sign=_POSITIVE.get(self.sign, self.sign))

    @property
    def opposite(self) -> "Condition":
        """Return the condition that contradicts this one. A missing cell contradicts only `is known`."""
        if self.sign != "during":
            return self._replace(sign=_OPPOSITE[self.sign])
        labels = next(labels for labels in CYCLES.values() if self.texts[0] in labels)
        first, last = (labels.index(text) if text in labels else 0 for text in self.texts)
        others = [labels[(last + step) % len(labels)] for step in range(1, (first - last - 1) % len(labels) + 1)]
        return self._replace(sign="in", values=tuple(map(Word, others)))


def _no_such_value(variable: Variable, text: str) -> InputError:
    if variable.labels:
        return InputError(f"Column {variable.name!r} has no value {text!r}. {suggest(text, variable.labels)}")
    example = f", such as {variable.text_of(1)}" if len(variable.values) else ""
    return InputError(f"Column {variable.name!r} holds {variable.kind}, and {text!r} is none. Write one{example}.")


def _among_words(variable: Variable, condition: Condition) -> list[bool]:
    words = variable.values.tolist()
    if condition.sign not in ("=", "in"):
        if words:
            raise InputError(
                f"Column {variable.name!r} holds words such as {words[0]!r}, so it has no {condition.sign}. Use = or ≠."
            )
        return []
    if condition.is_verbatim:
        return [word in condition.texts for word in words]
    wanted = set(map(meaning, condition.texts))
    return [meaning(word) in wanted for word in words]


def _place_or_number(variable: Variable, value: Value) -> Number:
    if value.text in variable.labels:
        return variable.labels.index(value.text)
    if variable.kind == "order" or not isinstance(value, Amount):
        raise _no_such_value(variable, value.text)
    return value.like(variable.values)


def _in_order(variable: Variable, condition: Condition) -> Array:
    values = variable.values
    if condition.sign == "during":
        first, last = (_place_or_number(variable, end) for end in condition.values)
        return (values >= first) & (values <= last) if first <= last else (values >= first) | (values <= last)
    holds = np.zeros(len(values), bool)
    for value in condition.values:
        # Python compares integers, decimals and floats exactly, where NumPy would round.
        number = _place_or_number(variable, value)
        left, right = (find(range(len(values)), number, key=values.item) for find in (bisect_left, bisect_right))
        ends = {"≥": (left, None), ">": (right, None), "≤": (0, right), "<": (0, left)}
        holds[slice(*ends.get(condition.sign, (left, right)))] = True
    return holds


def _in_time(variable: Variable, condition: Condition) -> Array:
    """Mark the rows that satisfy a condition on time.

    Where both sides have a time zone their instants count, and otherwise their wall clocks.
    """
    walls = variable.wall_clock()
    holds = np.zeros(len(walls), bool)
    for value in condition.values:
        moment = value.moment if isinstance(value, Time) else None
        if moment is None or (moment.kind == "dates") != (variable.kind == "dates") or condition.sign == "during":
            raise _no_such_value(variable, value.text)
        clock = walls
        if moment.offset != NO_ZONE:
            offsets = NO_ZONE if variable.offsets is None else variable.offsets
            clock = walls - np.where(offsets == NO_ZONE, moment.offset, offsets)
        holds |= _COMPARISONS.get(condition.sign, operator.eq)(clock, moment.value).astype(bool)
    return holds


def satisfied(variable: Variable, condition: Condition) -> Array:
    known = variable.codes > 0
    if condition.sign in ("is missing", "is known"):
        return known if condition.sign == "is known" else ~known
    if condition.positive != condition:
        return known & ~satisfied(variable, condition.positive)
    if condition.is_verbatim and not variable.nominal:
        # Quotes tell two spellings of a word apart. A number or a date has only its value.
        condition = condition._replace(values=tuple(map(value_of, condition.texts)))
    if variable.kind in ("dates", "times", "durations"):
        return known & _in_time(variable, condition)
    holds = _among_words(variable, condition) if variable.nominal else _in_order(variable, condition)
    return np.concatenate([[False], np.array(holds, bool)])[variable.codes]


def covered(table: MixedTable, conditions: Sequence[Condition]) -> Array:
    inside = np.ones(table.rows, bool)
    for condition in conditions:
        if condition.name not in table.names:
            raise InputError(
                f"{table.source}: there is no column {condition.name!r}. {suggest(condition.name, table.names)}"
            )
        inside &= satisfied(table[condition.name], condition)
    return inside
