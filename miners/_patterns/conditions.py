"""A pattern as conditions on named columns, and the rows that it covers."""

import operator
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.text import Number
from miners._tables.mixed import MixedTable, Variable
from miners._tables.values.moments import NO_ZONE, read_moment
from miners._tables.values.words import NUMBER, meaning

Sign = Literal["≥", "≤", ">", "<", "=", "≠", "is missing", "is known", "in", "not in", "during"]
LOWER_SIGNS = ("≥", ">")
UPPER_SIGNS = ("≤", "<")
_COMPARISONS = {"≥": operator.ge, ">": operator.gt, "≤": operator.le, "<": operator.lt, "=": operator.eq}
_POSITIVE: dict[Sign, Sign] = {"≠": "=", "not in": "in"}


class Condition(NamedTuple):
    """A missing cell satisfies only `is missing`."""

    column: str
    sign: Sign
    value: str = ""  # as written
    more: tuple[str, ...] = ()  # the other values of a set; the end of a stretch of a cycle
    verbatim: bool = False  # 2.10 is then not 2.1

    @property
    def values(self) -> tuple[str, ...]:
        return self.value, *self.more

    @property
    def positive(self) -> "Condition":
        """What a known cell fails if it satisfies this negation. Any other condition is its own."""
        return self._replace(sign=_POSITIVE.get(self.sign, self.sign))


def number_like(text: str, like: Array) -> Number | None:
    """In the type that compares exactly with these values. None for a word."""
    if not re.fullmatch(rf"{NUMBER}|[-+]?inf", text):
        return None
    exact = Decimal(text)
    if like.dtype.kind == "f":
        return float(exact)
    return int(exact) if re.fullmatch(r"[-+]?[0-9]+", text) else exact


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
    if condition.verbatim:
        return [word in condition.values for word in words]
    wanted = set(map(meaning, condition.values))
    return [meaning(word) in wanted for word in words]


def _place_or_number(variable: Variable, text: str) -> Number:
    if text in variable.labels:
        return variable.labels.index(text)
    number = None if variable.kind == "order" else number_like(text, variable.values)
    if number is None:
        raise _no_such_value(variable, text)
    return number


def _in_order(variable: Variable, condition: Condition) -> Array:
    values = variable.values
    if condition.sign == "during":
        first, last = (_place_or_number(variable, end) for end in condition.values)
        return (values >= first) & (values <= last) if first <= last else (values >= first) | (values <= last)
    holds = np.zeros(len(values), bool)
    for text in condition.values:
        # Python compares integers, decimals and floats exactly, where NumPy would round.
        number = _place_or_number(variable, text)
        left, right = (find(range(len(values)), number, key=values.item) for find in (bisect_left, bisect_right))
        ends = {"≥": (left, None), ">": (right, None), "≤": (0, right), "<": (0, left)}
        holds[slice(*ends.get(condition.sign, (left, right)))] = True
    return holds


def _in_time(variable: Variable, condition: Condition) -> Array:
    """By row. Where both sides have a time zone their instants count, and otherwise their wall clocks."""
    walls = variable.wall_clock()
    holds = np.zeros(len(walls), bool)
    for text in condition.values:
        moment = read_moment(text)
        if moment is None or (moment.kind == "dates") != (variable.kind == "dates") or condition.sign == "during":
            raise _no_such_value(variable, text)
        own = walls
        if moment.offset != NO_ZONE:
            offsets = NO_ZONE if variable.offsets is None else variable.offsets
            own = walls - np.where(offsets == NO_ZONE, moment.offset, offsets)
        holds |= _COMPARISONS.get(condition.sign, operator.eq)(own, moment.value).astype(bool)
    return holds


def satisfied(variable: Variable, condition: Condition) -> Array:
    known = variable.codes > 0
    if condition.sign in ("is missing", "is known"):
        return known if condition.sign == "is known" else ~known
    if condition.positive != condition:
        return known & ~satisfied(variable, condition.positive)
    if variable.kind in ("dates", "times", "durations"):
        return known & _in_time(variable, condition)
    holds = _among_words(variable, condition) if variable.nominal else _in_order(variable, condition)
    return np.concatenate([[False], np.array(holds, bool)])[variable.codes]


def covered(table: MixedTable, conditions: Sequence[Condition]) -> Array:
    inside = np.ones(table.rows, bool)
    for condition in conditions:
        if condition.column not in table.names:
            raise InputError(
                f"{table.source}: there is no column {condition.column!r}. {suggest(condition.column, table.names)}"
            )
        inside &= satisfied(table[condition.column], condition)
    return inside
