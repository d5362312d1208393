"""Apply written patterns to new rows.

A row's answer must not depend on the other rows. So a column is read as what its condition asks for, and not as what
most of its cells look like.
"""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple, cast

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.notices import held_notices, notice
from miners._conditions.calculation import Calculation
from miners._conditions.condition import Amount, Condition, Time, Word, satisfied
from miners._conditions.parser import Logic, parse_condition
from miners._conditions.text import parse_pattern, pattern_text
from miners._tables.doubt import refuse_doubts
from miners._tables.mixed import CYCLES, Cycle, ParseSpec, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.cells import SAFE_DIGITS
from miners._tables.values.cycles import cycle_of
from miners._tables.values.moments import MomentKind, read_moment
from miners._tables.values.readings import NOUNS, Readings
from miners._tables.values.selection import find_columns, name_columns
from miners._tables.values.variables import natural_variable, variable_of
from miners._tables.values.words import GAP_WORDS, is_number, meaning

NO_BETTER_THAN_CHANCE = "no better than chance"
CANNOT_BE_TOLD = "cannot be told from chance"

# So many distinct numbers and no word are no column of words that happens to lack them.
_MIN_NUMBERS = 6
_WORDS_OF_FLAGS: dict[Hashable, str] = {0: "false", 1: "true"}
_PADDED = re.compile(r"0[0-9]+|[0-9]+\.[0-9]*[1-9]0+")


class Written(NamedTuple):
    text: str
    parse_specs: Mapping[str, ParseSpec] = {}  # by column
    typed: bool = True  # as against found, and so possibly mistaken
    within: "Written | None" = None  # the rows that the question was about
    row: Mapping[str, Any] = {}  # of the findings, if it comes from some

    def parse_spec_of(self, condition: Condition) -> ParseSpec:
        return self.parse_specs.get(condition.name) or self.parse_specs.get(condition.column, ParseSpec())

    @property
    def has_failed(self) -> bool:
        return self.row.get("verdict") in (NO_BETTER_THAN_CHANCE, CANNOT_BE_TOLD)


class Truths(NamedTuple):
    """Where a condition holds, and where it fails. In a row that is neither, a gap leaves it open, as in SQL."""

    holds: Array
    fails: Array


def rows_covered(raw: RawTable, options: ReadOptions, patterns: Sequence[Written]) -> Array:
    """Return a truth table `[pattern, row]`."""
    inside = np.ones((len(patterns), raw.rows), bool)
    with reading_rows(raw, options) as rows:
        for covered, pattern in zip(inside, patterns, strict=True):
            for part in filter(None, (pattern, pattern.within)):
                covered &= rows.truths(part).holds
    return inside


@contextmanager
def reading_rows(raw: RawTable, options: ReadOptions) -> Iterator["NewRows"]:
    """Give the rows to test conditions on. At the end, the doubts and notices of the columns used are told once."""
    if raw.rows:
        name_columns(raw)
    rows = NewRows(raw, options)
    with held_notices() as notices:
        yield rows
    refuse_doubts(raw.source, [*raw.doubts, *(doubt for column in rows.read for doubt in column.doubts)], options)
    for message in dict.fromkeys(notices):
        notice(message)


class NewRows:
    def __init__(self, raw: RawTable, options: ReadOptions) -> None:
        self._raw = raw
        self._options = options
        self._nominal = {
            name.strip() for entry in map(str, options.given["nominal"]) for name in (entry, *entry.split(","))
        }
        self._column = cache(self._read)
        self.read: list[Readings] = []

    def _read(self, name: str, parse_spec: ParseSpec) -> Readings:
        self.read.append(Readings(self._raw, find_columns(self._raw, [name])[0], self._options, parse_spec))
        return self.read[-1]

    def parsed(self, pattern: Written) -> Logic:
        """Parse a condition. What a search found is a plain pattern, whatever its words look like."""
        names = [column.name for column in self._raw.columns]
        if not pattern.typed:
            return Logic("pattern", conditions=tuple(parse_pattern(pattern.text, names)))
        return parse_condition(pattern.text, names, self._has_word)

    def _has_word(self, name: str, word: str) -> bool:
        columns = (column for column in self._raw.columns if column.name == name and not column.numeric)
        return any(word in Readings(self._raw, column, self._options).words.texts for column in columns)

    def variable(self, name: str, parse_specs: Mapping[str, ParseSpec] = {}) -> Variable:
        return variable_of(self._column(name, parse_specs.get(name, ParseSpec())), ())

    def truths(self, pattern: Written, with_fails: bool = False) -> Truths:
        return self.truths_of(self.parsed(pattern), pattern, with_fails)

    def truths_of(self, logic: Logic, pattern: Written, with_fails: bool) -> Truths:
        if logic.kind == "calculation":
            calculation = Calculation(self._raw, logic.formula, partial(self.variable, parse_specs=pattern.parse_specs))
            values = calculation.values()
            if not np.isin(values[~np.isnan(values)], (0, 1)).all():
                raise InputError(f"{pattern.text[:80]!r} is no condition. Compare it with something, as in 'x > 1'.")
            return Truths(values == 1, values == 0)
        parts = [self.truths_of(part, pattern, with_fails or logic.kind == "not") for part in logic.parts]
        if logic.kind == "not":
            return Truths(parts[0].fails, parts[0].holds)
        if logic.kind == "or":
            return Truths(np.any([part.holds for part in parts], 0), np.all([part.fails for part in parts], 0))
        nowhere = np.zeros(self._raw.rows, bool)
        for condition in logic.conditions:
            parse_spec = pattern.parse_spec_of(condition)
            holds = self.satisfying(condition, parse_spec, pattern.typed)
            fails = self.satisfying(condition.opposite, parse_spec, pattern.typed) if with_fails else nowhere
            parts.append(Truths(holds, fails))
        return Truths(
            np.all([~nowhere, *(part.holds for part in parts)], 0),
            np.any([nowhere, *(part.fails for part in parts)], 0),
        )

    def satisfying(self, condition: Condition, parse_spec: ParseSpec, typed: bool) -> Array:
        if condition.part:
            return satisfied(self._cycle(condition.part, self._column(condition.column, parse_spec)), condition)
        named_gaps = tuple(GAP_WORDS.intersection(condition.texts))
        if named_gaps:
            parse_spec = replace(parse_spec, keep=parse_spec.keep + named_gaps)
        if not parse_spec.kind and not typed and _is_a_code(condition):
            parse_spec = replace(parse_spec, kind="words")
            condition = condition._replace(values=(Word(condition.texts[0], verbatim=True),))
        elif not parse_spec.kind and condition.column in self._nominal:
            parse_spec = replace(parse_spec, kind="words")
        column = self._column(condition.column, parse_spec)
        if parse_spec.kind in ("words", "codes") or (column.read_as.kind == "words" and not self._has_order(column)):
            return satisfied(column.as_words(gaps_of_numbers=parse_spec.kind == "codes"), condition)
        if condition.sign in ("is missing", "is known"):
            return satisfied(self._for_gaps(column), condition)
        if condition.positive.sign not in ("=", "in"):
            return satisfied(self._in_order(column, condition), condition)
        equal = np.zeros(self._raw.rows, bool)
        for value in condition.values:
            single = Condition(condition.column, "=", (value,))
            equal |= satisfied(self._for_equality(column, single, typed), single)
        if condition.positive == condition:
            return equal
        return ~equal & (column.as_words(gaps_of_numbers=bool(column.raw.numeric)).codes > 0)

    def _has_order(self, column: Readings) -> bool:
        return bool(column.parse_spec.order) or column.name in (self._options.given["order"] or {})

    def _cycle(self, cycle: Cycle, column: Readings) -> Variable:
        has_times = cycle == "hour" and "times" in column.moment_kinds()
        return cycle_of(column.as_moments("times" if has_times else "dates"), cycle)

    def _for_gaps(self, column: Readings) -> Variable:
        """Read a column so that its gaps are right.

        `none` is a gap among numbers, and a value among words. Findings say which it was.
        """
        if column.parse_spec.kind or column.parse_spec.order:
            gaps_of_numbers = not column.parse_spec.order
            if column.parse_spec.kind in NOUNS:
                return column.as_moments(cast(MomentKind, column.parse_spec.kind), strict=False)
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
        value = condition.values[0]
        if value.text in column.order or (column.order and not isinstance(value, Amount)):
            return column.as_order()
        if isinstance(value, Amount):
            return self._numbers(column, strict=True)
        if isinstance(value, Time):
            return column.as_moments(value.moment.kind)
        if condition.sign == "during":
            cycle = next(name for name, labels in CYCLES.items() if value.text in labels)
            raise InputError(f"'{pattern_text([condition])}' needs a cycle. Write {cycle}({condition.column}) in ...")
        raise InputError(
            f"{self._raw.source}: '{pattern_text([condition])}' needs the order of the values in "
            f"{condition.column!r}. Give it with {self._options.spell_order(condition.column)}."
        )

    def _for_equality(self, column: Readings, condition: Condition, typed: bool) -> Variable:
        (value,) = condition.values
        if condition.is_verbatim:
            return column.as_words()
        if is_number(value.text):
            return self._numbers(column, strict=False)
        # A value that is spelled with its day and month in some order is that word.
        if isinstance(value, Time) and value.moment == read_moment(value.text, False):
            return column.as_moments(value.moment.kind, strict=False)
        words = column.as_words()
        if meaning(value.text) in _WORDS_OF_FLAGS.values() and set(map(meaning, words.values)) <= set(_WORDS_OF_FLAGS):
            return replace(words, values=np.array([_WORDS_OF_FLAGS[meaning(word)] for word in words.values], object))
        holds_numbers = column.raw.numeric or (len(words.values) >= _MIN_NUMBERS and all(map(is_number, words.values)))
        if typed and holds_numbers and not any(map(str.isdigit, value.text)):
            raise InputError(
                f"{self._raw.source}: column {condition.column!r} holds numbers, and {value.text!r} is none. "
                f"Write a number, or use {self._options.spell('nominal', condition.column)}."
            )
        return words


def _is_a_code(condition: Condition) -> bool:
    """Tell whether it names a number such as 2.10 or 007, which findings have only from a column of words."""
    if condition.sign not in ("=", "≠"):
        return False
    (text,) = condition.texts
    return len(text) <= SAFE_DIGITS and bool(_PADDED.fullmatch(text))
