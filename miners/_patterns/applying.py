"""Apply written patterns to new rows.

A row's answer must not depend on the other rows. So a column is read as what its condition asks for, and not as what
most of its cells look like.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.notices import held_notices, notice
from miners._patterns.conditions import Condition, number_like, satisfied
from miners._patterns.text import parse_pattern, pattern_text
from miners._patterns.written import Written
from miners._tables.mixed import CYCLES, Cycle, Manner, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.cycles import cycle_of, split_cycle
from miners._tables.values.literals import SAFE_DIGITS
from miners._tables.values.moments import MomentKind, read_moment
from miners._tables.values.readings import NOUNS, Readings
from miners._tables.values.selection import find_columns, name_columns
from miners._tables.values.variables import natural_variable
from miners._tables.values.words import GAP_WORDS, is_number

# So many distinct numbers and no word are no column of words that happens to lack them.
_LEAST_NUMBERS = 6
_PADDED = re.compile(r"0[0-9]+|[0-9]+\.[0-9]*[1-9]0+")


def rows_covered(raw: RawTable, options: ReadOptions, patterns: Sequence[Written]) -> Array:
    """A truth table `[pattern, row]`."""
    if raw.rows:
        name_columns(raw)
    names = [column.name for column in raw.columns]
    rows = _Rows(raw, options)
    inside = np.ones((len(patterns), raw.rows), bool)
    with held_notices() as notices:
        for own, pattern in zip(inside, patterns, strict=True):
            for condition in parse_pattern(pattern.text, names):
                own &= rows.satisfying(condition, pattern.manners.get(condition.column, Manner()), pattern.typed)
    for message in dict.fromkeys(notices):
        notice(message)
    return inside


class _Rows:
    def __init__(self, raw: RawTable, options: ReadOptions) -> None:
        self._raw = raw
        self._options = options
        self._names = {column.name for column in raw.columns}
        self._nominal = {
            name.strip() for entry in map(str, options.given["nominal"]) for name in (entry, *entry.split(","))
        }
        self._column = cache(self._read)

    def _read(self, name: str, manner: Manner) -> Readings:
        return Readings(self._raw, find_columns(self._raw, [name])[0], self._options, manner)

    def satisfying(self, condition: Condition, manner: Manner, typed: bool) -> Array:
        if condition.column not in self._names and (parts := split_cycle(condition.column)):
            return satisfied(self._cycle(cast(Cycle, parts[0]), self._column(parts[1], manner)), condition)
        if named_gaps := tuple(GAP_WORDS.intersection(condition.values)):
            manner = replace(manner, keep=manner.keep + named_gaps)
        if not manner.kind and (condition.column in self._nominal or (not typed and _is_a_code(condition))):
            manner = replace(manner, kind="words")
            condition = condition._replace(verbatim=condition.verbatim or (not typed and _is_a_code(condition)))
        column = self._column(condition.column, manner)
        if manner.kind in ("words", "codes"):
            return satisfied(column.as_words(gaps_of_numbers=manner.kind == "codes"), condition)
        if condition.sign in ("is missing", "is known"):
            return satisfied(self._for_gaps(column), condition)
        if condition.positive.sign not in ("=", "in"):
            return satisfied(self._in_order(column, condition), condition)
        equal = np.zeros(self._raw.rows, bool)
        for value in condition.values:
            single = Condition(condition.column, "=", value, verbatim=condition.verbatim)
            equal |= satisfied(self._for_equality(column, single, typed), single)
        if condition.positive == condition:
            return equal
        return ~equal & (column.as_words(gaps_of_numbers=bool(column.raw.numeric)).codes > 0)

    def _cycle(self, cycle: Cycle, column: Readings) -> Variable:
        has_times = cycle == "hour" and "times" in column.moment_kinds()
        return cycle_of(self._moments(column, "times" if has_times else "dates"), cycle)

    def _moments(self, column: Readings, kind: MomentKind) -> Variable:
        try:
            return column.as_moments(kind)
        except InputError as error:
            if "Say which" in str(error):
                raise
            raise InputError(f"{error} Correct the cell, or empty it.") from error

    def _for_gaps(self, column: Readings) -> Variable:
        """`none` is a gap among numbers, and a value among words. Findings say which it was."""
        if column.manner.kind or column.manner.order:
            gaps_of_numbers = not column.manner.order
            if column.manner.kind in NOUNS:
                return column.as_moments(cast(MomentKind, column.manner.kind), strict=False, may_guess=True)
            return column.as_words(gaps_of_numbers)
        with held_notices():
            return column.as_words(gaps_of_numbers=True) if column.plain.numeric else natural_variable(column, ())

    def _numbers(self, column: Readings, strict: bool) -> Variable:
        quantities = column.quantities
        if not quantities.numbers:
            # Mined patterns have booleans as 0 and 1.
            quantities.read_as_truths()
        return column.as_numbers(quantities, (), strict)

    def _in_order(self, column: Readings, condition: Condition) -> Variable:
        is_numeric = number_like(condition.value, np.empty(0)) is not None
        if condition.value in column.order or (column.order and not is_numeric):
            return column.as_order()
        if is_numeric:
            return self._numbers(column, strict=True)
        if moment := read_moment(condition.value):
            return self._moments(column, moment.kind)
        if condition.sign == "during":
            cycle = next(name for name, labels in CYCLES.items() if condition.value in labels)
            raise InputError(f"'{pattern_text([condition])}' needs a cycle. Write {cycle}({condition.column}) in ...")
        raise InputError(
            f"{self._raw.source}: '{pattern_text([condition])}' needs the order of the values in "
            f"{condition.column!r}. Give it with {self._options.spell_order(condition.column)}."
        )

    def _for_equality(self, column: Readings, condition: Condition, typed: bool) -> Variable:
        value = condition.value
        if condition.verbatim:
            return column.as_words()
        if is_number(value):
            return self._numbers(column, strict=False)
        moment = read_moment(value)
        # A value that is spelled with its day and month in some order is that word.
        if moment and moment == read_moment(value, False):
            return column.as_moments(moment.kind, strict=False)
        words = column.as_words()
        holds_numbers = column.raw.numeric or (
            len(words.values) >= _LEAST_NUMBERS and all(map(is_number, words.values))
        )
        if typed and holds_numbers and not any(map(str.isdigit, value)):
            raise InputError(
                f"{self._raw.source}: column {condition.column!r} holds numbers, and {value!r} is none. "
                f"Write a number, or use {self._options.spell('nominal', condition.column)}."
            )
        return words


def _is_a_code(condition: Condition) -> bool:
    """Findings have a number such as 2.10 or 007 only from a column of words."""
    value = condition.value
    return condition.sign in ("=", "≠") and len(value) <= SAFE_DIGITS and bool(_PADDED.fullmatch(value))
