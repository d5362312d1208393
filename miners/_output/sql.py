"""Patterns and rules as conditions in SQL. They assume typed columns, with NULL for a gap.

The text is written here, and not by SQLGlot, since that does not carry months and weekdays over to SQLite. Little
else differs between the three dialects.
"""

import datetime
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from os import PathLike
from pathlib import PurePath
from typing import Any

import pandas as pd

from miners._base.errors import InputError, suggest
from miners._base.notices import held_notices, notice, one_line
from miners._patterns.conditions import Condition
from miners._patterns.text import is_pattern_text, parse_pattern, pattern_text
from miners._patterns.values import Amount, Time, Value
from miners._patterns.written import Written, stored_table, worth_keeping, written_patterns
from miners._rules.checking import saved_rules
from miners._tables.mixed import CYCLES, ParseSpec
from miners._tables.values.moments import NO_ZONE, SECOND, Moment
from miners._tables.values.words import is_number

DIALECTS = ("sqlite", "duckdb", "postgresql")
_SIGNS = {"≥": ">=", "≤": "<=", ">": ">", "<": "<", "=": "=", "≠": "<>"}
_TRUTHS = {"true": ("true", "1", "1.0"), "false": ("false", "0", "0.0")}
_EXTRACTED = {"month": "MONTH", "weekday": "ISODOW", "hour": "HOUR"}
_FORMATTED = {"month": "%m", "weekday": "%w", "hour": "%H"}
# DuckDB reads a longer number as a decimal, which it then does not always turn into the nearest double.
_EXACT_DIGITS = 15


def check_dialect(dialect: str) -> str:
    name = {"postgres": "postgresql"}.get(str(dialect).lower(), str(dialect).lower())
    if name not in DIALECTS:
        raise InputError(f"There is no dialect {dialect!r}. {suggest(name, DIALECTS)}")
    return name


class _Writer:
    def __init__(self, dialect: str) -> None:
        self._dialect = check_dialect(dialect)
        self._is_sqlite = self._dialect == "sqlite"

    def name(self, name: str) -> str:
        # SQLite would take an unknown name in double quotes for a text, and so select wrong rows in silence.
        return _quoted(name, "`" if self._is_sqlite else '"')

    def _text(self, text: str) -> str:
        if self._dialect == "postgresql" and "\\" in text:
            # In any other form, a server's settings decide what a backslash means.
            return "E" + _quoted(text.replace("\\", "\\\\"), "'")
        return _quoted(text, "'")

    def pattern(self, pattern: Written) -> list[str]:
        own = [self.condition(condition, pattern.parse_specs) for condition in parse_pattern(pattern.text)]
        return own + (self.pattern(pattern.within) if pattern.within else [])

    def condition(self, condition: Condition, parse_specs: Mapping[str, ParseSpec]) -> str:
        parse_spec = parse_specs.get(condition.name, ParseSpec())
        if parse_spec.unit or parse_spec.decimal == "," or parse_spec.dates or ":" in parse_spec.read:
            notice(
                f"In SQL, {condition.column!r} has to hold plain numbers or dates, not the text that it was read from."
            )
        is_words = parse_spec.kind in ("words", "codes") or bool(parse_spec.order)
        is_words |= not condition.part and any(not isinstance(value, Amount | Time) for value in condition.values)
        cell = self.name(condition.column)
        for gap in parse_spec.gaps:
            if is_words or (is_number(gap) and all(isinstance(value, Amount) for value in condition.values)):
                cell = f"NULLIF({cell}, {self._text(gap) if is_words else gap})"
        if condition.sign in ("is missing", "is known"):
            return f"{cell} IS {'NOT ' * (condition.sign == 'is known')}NULL"
        if condition.part:
            return self._on_a_cycle(cell, condition, condition.part)
        if is_words:
            return self._on_words(cell, condition, parse_spec.order)
        if moments := [value.moment for value in condition.values if isinstance(value, Time)]:
            if len(moments) < len(condition.values):
                raise _refused(condition, "it mixes times with numbers")
            sides = [self._moment(cell, moment, condition) for moment in moments]
            return _compared(sides[0][0], condition, [literal for _, literal in sides])
        return _compared(cell, condition, [_number(value, condition) for value in condition.values])

    def _on_words(self, cell: str, condition: Condition, order: tuple[str, ...]) -> str:
        words: Iterable[str] = condition.texts
        if condition.positive.sign not in ("=", "in"):
            words = [order[place] for place in _places(condition, order)]
            condition = condition._replace(sign="in")
        if words and all(word.lower() in _TRUTHS for word in words):
            # A truth may be stored as one, as a number or as a word.
            cell = f"LOWER(CAST({cell} AS TEXT))"
            words = [spelling for word in words for spelling in _TRUTHS[word.lower()]]
        return _compared(cell, condition, list(map(self._text, words)))

    def _on_a_cycle(self, cell: str, condition: Condition, part: str) -> str:
        is_negated = condition.positive != condition
        numbers = [place + (part != "hour") for place in _places(condition.positive, CYCLES[part])]
        if self._is_sqlite:
            # Without its time zone, a text gives the clock on the spot.
            cell = f"CAST(strftime('{_FORMATTED[part]}', substr({cell}, 1, 16)) AS INTEGER)"
            numbers = [number % 7 for number in numbers] if part == "weekday" else numbers
        else:
            cell = f"EXTRACT({_EXTRACTED[part]} FROM CAST({cell} AS {'TIME' if part == 'hour' else 'TIMESTAMP'}))"
        return _compared(cell, condition._replace(sign="not in" if is_negated else "in"), list(map(str, numbers)))

    def _moment(self, cell: str, moment: Moment, condition: Condition) -> tuple[str, str]:
        """Return the two sides of a comparison with a date, a time of day or a duration."""
        if moment.value % (10**6 if self._is_sqlite else 10**3):
            raise _refused(condition, f"{self._dialect} does not keep time so finely")
        if moment.kind == "durations":
            seconds = f"{Decimal(moment.value) / SECOND:f}"
            if self._is_sqlite:
                notice(f"SQLite has no durations, so {condition.column!r} has to hold seconds there.")
            return cell, seconds if self._is_sqlite else f"INTERVAL '{seconds} seconds'"
        instant = datetime.datetime(1970, 1, 1) + datetime.timedelta(microseconds=moment.value // 1000)
        is_zoned = moment.offset != NO_ZONE
        text = f"'{instant.time() if moment.kind == 'times' else instant}{'+00:00' * is_zoned}'"
        if self._is_sqlite:
            return f"julianday({cell})", f"julianday({text})"
        kind = "TIME" if moment.kind == "times" else "TIMESTAMPTZ" if is_zoned else "TIMESTAMP"
        return f"CAST({cell} AS {kind})", f"{kind} {text}"


def _quoted(text: str, mark: str) -> str:
    if "\0" in text:
        raise InputError(f"{text[:40]!r} has a NUL character, which SQL cannot hold. Remove it from the table.")
    return mark + text.replace(mark, 2 * mark) + mark


def _refused(condition: Condition, why: str) -> InputError:
    return InputError(
        f"'{pattern_text([condition])}' cannot be written in SQL: {why}. Use miners.covers, or reword it."
    )


def _number(value: Value, condition: Condition) -> str:
    if not is_number(value.text):
        raise _refused(condition, f"{value.text} is no finite number")
    is_long = "." in value.text and "e" not in value.text.lower() and sum(map(str.isdigit, value.text)) > _EXACT_DIGITS
    return value.text + "e0" * is_long


def _places(condition: Condition, order: tuple[str, ...]) -> list[int]:
    """Return the places in an order that a condition admits. SQL itself would order words by the alphabet."""
    if any(text not in order for text in condition.texts):
        raise _refused(condition, "the order of its words is not known, as it is to findings")
    first, *others = named = [order.index(text) for text in condition.texts]
    if condition.sign == "during":
        return [(first + step) % len(order) for step in range((others[0] - first) % len(order) + 1)]
    ranges = {
        "≥": range(first, len(order)),
        ">": range(first + 1, len(order)),
        "≤": range(first + 1),
        "<": range(first),
    }
    return list(ranges.get(condition.sign, named))


def _compared(cell: str, condition: Condition, literals: list[str]) -> str:
    if len(literals) == 1 and condition.sign in _SIGNS:
        return f"{cell} {_SIGNS[condition.sign]} {literals[0]}"
    if not literals:
        return "1 = 0"
    return f"{cell} {'IN' if condition.positive == condition else 'NOT IN'} ({', '.join(literals)})"


def _described(found: Any, dialect: str) -> list[tuple[str, str]]:
    """Return a title and a condition for each pattern, or for the exceptions of each rule."""
    writer = _Writer(dialect)
    is_a_file = isinstance(found, PathLike) or (isinstance(found, str) and not is_pattern_text(found))
    found = stored_table(found) if is_a_file else found
    described = []
    with held_notices() as notices:
        if isinstance(found, pd.DataFrame) and "premise" in found:
            saved_rules(found)  # so that a mistake is told with its rule's number
            for number in range(len(found)):
                rules = saved_rules(found.iloc[[number]])
                premise = rules[0].premise
                broken = " OR ".join(writer.condition(rule.opposite, premise.parse_specs) for rule in rules)
                title = f"exceptions to: if {premise.text} then {pattern_text(rule.conclusion for rule in rules)}"
                described.append((title, [*writer.pattern(premise), f"({broken})" if rules[1:] else broken]))
        else:
            described = [(own.text, writer.pattern(own)) for own in worth_keeping(written_patterns(found))]
    for message in dict.fromkeys(notices):
        notice(message)
    return [(title, " AND ".join(parts) or "1 = 1") for title, parts in described]


def sql_conditions(found: Any, dialect: str) -> list[str]:
    return [condition for _, condition in _described(found, dialect)]


def sql_file(found: pd.DataFrame, dialect: str, source: str) -> str:
    """Return a query for each pattern or rule, on a table that is named after the source."""
    stem = PurePath(source).name.partition(".")[0]
    table = _Writer(dialect).name(stem if re.fullmatch(r"[\w-]+", stem) else "data")
    queries = (
        f"\n-- {one_line(title)}\nSELECT * FROM {table} WHERE {own};\n" for title, own in _described(found, dialect)
    )
    return f"-- For {check_dialect(dialect)}. Columns have to be typed, with NULL for a gap.\n{''.join(queries)}"
