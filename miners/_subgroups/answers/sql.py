"""Patterns and rules as conditions in SQL. They assume typed columns, with NULL for a gap.

The text is written here, and not by SQLGlot, since that does not carry months and weekdays over to SQLite. Little
else differs between the three dialects.
"""

import datetime
import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from itertools import groupby
from os import PathLike
from pathlib import PurePath
from typing import Any

import pandas as pd

from miners._base.errors import InputError, suggest
from miners._base.notices import held_notices, notice, one_line
from miners._conditions.applying import Written
from miners._conditions.condition import Amount, Condition, Time, Value
from miners._conditions.parser import Logic, parse_condition
from miners._conditions.text import AND, is_pattern_text, parse_pattern, pattern_text
from miners._subgroups.rules.checking import saved_rules
from miners._subgroups.written import stored_table, worth_keeping, written_patterns
from miners._tables.mixed import CYCLES, MIXED, ParseSpec
from miners._tables.values.moments import NO_ZONE, SECOND, Moment, read_moment
from miners._tables.values.words import is_number

DIALECTS = ("sqlite", "duckdb", "postgresql")
_SIGNS = {"≥": ">=", "≤": "<=", ">": ">", "<": "<", "=": "=", "≠": "<>"}
_TRUTHS = {"true": ("true", "1", "1.0"), "false": ("false", "0", "0.0")}
_EXTRACTED = {"month": "MONTH", "weekday": "ISODOW", "hour": "HOUR"}
_FORMATTED = {"month": "%m", "weekday": "%w", "hour": "%H"}
# DuckDB reads a longer number as a decimal, which it then does not always turn into the nearest double.
_EXACT_DIGITS = 15
_SQLITE_DIGITS = 4


def check_dialect(dialect: str) -> str:
    name = {"postgres": "postgresql"}.get(str(dialect).lower(), str(dialect).lower())
    if name not in DIALECTS:
        raise InputError(f"There is no dialect {dialect!r}. {suggest(name, DIALECTS)}")
    return name


class _Writer:
    def __init__(self, dialect: str, names: Collection[str] = ()) -> None:
        self._names = names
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
        """Return conditions that all have to hold."""
        logic = parse_condition(pattern.text, self._names) if pattern.typed else None
        if logic is None or logic.kind == "pattern":
            conditions = logic.conditions if logic else parse_pattern(pattern.text)
            terms = [self._condition(condition, pattern) for condition in conditions]
        else:
            terms = [self._logic(logic, pattern)]
        return terms + (self.pattern(pattern.within) if pattern.within else [])

    def _logic(self, logic: Logic, pattern: Written) -> str:
        if logic.kind == "calculation":
            found = re.fullmatch(r"`([^`]*)` ?(==?|!=|[<>]=?|[≤≥≠]) ?`([^`]*)`", logic.formula)
            if not found:
                raise InputError(
                    f"{pattern.text!r} cannot be written in SQL, where arithmetic is not exact. Use miners.covers."
                )
            sign = {"==": "=", "!=": "<>", **_SIGNS}.get(found[2], found[2])
            known = [Condition(name, "is known") for name in logic.columns]
            codes = [self._is_a_code(condition, pattern.parse_spec_of(condition)) for condition in known]
            return _unless(" OR ".join(filter(None, codes)), f"{self.name(found[1])} {sign} {self.name(found[3])}")
        parts = [self._logic(part, pattern) for part in logic.parts]
        parts += [self._condition(condition, pattern) for condition in logic.conditions]
        if logic.kind == "not":
            return f"NOT ({parts[0]})"
        joined = (" OR " if logic.kind == "or" else " AND ").join(parts) or "1 = 1"
        return f"({joined})" if len(parts) > 1 else joined

    def _condition(self, condition: Condition, pattern: Written) -> str:
        parse_spec = pattern.parse_spec_of(condition)
        if parse_spec.unit or parse_spec.decimal == "," or parse_spec.dates or ":" in parse_spec.read:
            notice(
                f"In SQL, {condition.column!r} has to hold plain numbers or dates, not the text that it was read from."
            )
        cell = self.name(condition.column)
        is_a_code = self._is_a_code(condition, parse_spec)
        if condition.sign == "is missing":
            return f"({cell} IS NULL OR {is_a_code})" if is_a_code else f"{cell} IS NULL"
        if condition.sign == "is known":
            return f"({cell} IS NOT NULL AND NOT ({is_a_code}))" if is_a_code else f"{cell} IS NOT NULL"
        kind = _kind_of(condition, parse_spec)
        if condition.part:
            test = self._on_a_cycle(condition, condition.part, parse_spec)
        elif kind == "words":
            test = self._on_words(cell, condition, parse_spec.order)
        elif kind == "numbers":
            test = _compared(cell, condition, [self._number(value, condition) for value in condition.values])
        else:
            if not all(isinstance(value, Time) for value in condition.values):
                raise _refused(condition, "it mixes times with numbers")
            moments = [value.moment for value in condition.values if isinstance(value, Time)]
            may_have_offsets = pattern.typed and not pattern.parse_specs
            sides = [self._moment(condition, moment, parse_spec.zone, may_have_offsets) for moment in moments]
            test = _compared(sides[0][0], condition, [literal for _, literal in sides])
        return _unless(is_a_code, test)

    def _is_a_code(self, condition: Condition, parse_spec: ParseSpec) -> str:
        """Write the test for the codes of a gap, or nothing where the column's type can hold none of them."""
        cell, kind = self.name(condition.column), _kind_of(condition, parse_spec)
        if kind == "words":
            # A column of words may be stored as numbers or as truths.
            spellings = [
                spelling for gap in parse_spec.gaps for spelling in ([gap, f"{gap}.0"] if is_number(gap) else [gap])
            ]
            cell, literals = f"CAST({cell} AS TEXT)", list(map(self._text, spellings))
        elif kind == "numbers":
            literals = [self._number(Amount(gap), condition) for gap in parse_spec.gaps if is_number(gap)]
        else:
            moments = [moment for moment in map(read_moment, parse_spec.gaps) if moment and moment.kind == kind]
            return " OR ".join(" = ".join(self._moment(condition, moment, parse_spec.zone)) for moment in moments)
        return f"{cell} IN ({', '.join(literals)})" if literals else ""

    def _number(self, value: Value, condition: Condition) -> str:
        if not is_number(value.text):
            raise _refused(condition, f"{value.text} is no finite number")
        if re.fullmatch(r"[-+]?[0-9]+", value.text):
            return value.text
        _, digits, exponent = Decimal(value.text).as_tuple()
        if not self._is_sqlite:
            return value.text + "e0" if "e" not in value.text.lower() and len(digits) > _EXACT_DIGITS else value.text
        # SQLite reads some longer decimals as a neighbouring double. It divides exactly, though.
        if len(digits) <= _SQLITE_DIGITS and -_SQLITE_DIGITS <= int(exponent) <= 0:
            return value.text
        if len(digits) <= _EXACT_DIGITS and -18 <= int(exponent) < 0:
            return f"({Decimal(value.text).scaleb(-int(exponent)):f} / {10 ** -int(exponent)}.0)"
        above, below = float(value.text).as_integer_ratio()
        return f"({above} / CAST({below} AS REAL))" if max(abs(above), below) < 2**63 else value.text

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

    def _wall_clock(self, condition: Condition, zone: str) -> str:
        """Write a column of dates as the clock on the spot showed them, whatever the zone of the connection."""
        cell = self.name(condition.column)
        if zone == MIXED:
            raise _refused(condition, f"its offsets fit no one time zone, and {self._dialect} does not keep them")
        if not zone:
            return f"CAST({cell} AS TIMESTAMP)"
        if is_number(zone):
            return f"((CAST({cell} AS TIMESTAMPTZ) AT TIME ZONE 'UTC') + INTERVAL '{int(zone)} seconds')"
        return f"(CAST({cell} AS TIMESTAMPTZ) AT TIME ZONE {self._text(zone)})"

    def _on_a_cycle(self, condition: Condition, part: str, parse_spec: ParseSpec) -> str:
        cell = self.name(condition.column)
        is_negated = condition.positive != condition
        numbers = [place + (part != "hour") for place in _places(condition.positive, CYCLES[part])]
        if self._is_sqlite:
            # Without its time zone, a text gives the clock on the spot.
            cell = f"CAST(strftime('{_FORMATTED[part]}', substr({cell}, 1, 16)) AS INTEGER)"
            numbers = [number % 7 for number in numbers] if part == "weekday" else numbers
        else:
            if parse_spec.kind == "times":
                cell = f"CAST({cell} AS TIME)"
            elif parse_spec.kind or parse_spec.zone or part != "hour":
                cell = self._wall_clock(condition, parse_spec.zone)
            cell = f"EXTRACT({_EXTRACTED[part]} FROM {cell})"
        return _compared(cell, condition._replace(sign="not in" if is_negated else "in"), list(map(str, numbers)))

    def _moment(
        self, condition: Condition, moment: Moment, zone: str, may_have_offsets: bool = False
    ) -> tuple[str, str]:
        """Return the two sides of a comparison with a date, a time of day or a duration."""
        cell = self.name(condition.column)
        if moment.value % (10**6 if self._is_sqlite else 10**3):
            raise _refused(condition, f"{self._dialect} does not keep time so finely")
        if moment.kind == "durations":
            seconds = f"{Decimal(moment.value) / SECOND:f}"
            if self._is_sqlite:
                notice(f"SQLite has no durations, so {condition.column!r} has to hold seconds there.")
            return cell, seconds if self._is_sqlite else f"INTERVAL '{seconds} seconds'"
        instant = datetime.datetime(1970, 1, 1) + datetime.timedelta(microseconds=moment.value // 1000)
        is_zoned = moment.offset != NO_ZONE
        zone = "+00:00" if is_zoned else ""
        text = f"'{instant.time() if moment.kind == 'times' else instant}{zone}'"
        is_wall_clock = moment.kind == "dates" and not is_zoned
        if self._is_sqlite:
            if is_wall_clock and (zone or may_have_offsets):
                # SQLite would turn a text with an offset into UTC.
                cell = f"substr({cell}, 1, length({cell}) - 6 * ({cell} GLOB '*:*[+-][0-9][0-9]:[0-9][0-9]'))"
            return f"julianday({cell})", f"julianday({text})"
        if is_wall_clock:
            return self._wall_clock(condition, zone), f"TIMESTAMP {text}"
        kind = "TIME" if moment.kind == "times" else "TIMESTAMPTZ"
        return f"CAST({cell} AS {kind})", f"{kind} {text}"


def _quoted(text: str, mark: str) -> str:
    if "\0" in text:
        raise InputError(f"{text[:40]!r} has a NUL character, which SQL cannot hold. Remove it from the table.")
    return mark + text.replace(mark, 2 * mark) + mark


def _refused(condition: Condition, why: str) -> InputError:
    return InputError(
        f"'{pattern_text([condition])}' cannot be written in SQL: {why}. Use miners.covers, or reword it."
    )


def _kind_of(condition: Condition, parse_spec: ParseSpec) -> str:
    """Tell whether a condition's column holds words, numbers, or one of the kinds of moment."""
    if condition.part:
        return parse_spec.kind or "dates"
    has_words = any(not isinstance(value, Amount | Time) for value in condition.values)
    if has_words or parse_spec.order or parse_spec.kind in ("words", "codes"):
        return "words"
    kinds = (value.moment.kind for value in condition.values if isinstance(value, Time))
    return next(kinds, "numbers" if condition.values else parse_spec.kind or "words")


def _unless(is_a_code: str, test: str) -> str:
    return f"CASE WHEN {is_a_code} THEN NULL ELSE {test} END" if is_a_code else test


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


def _described(found: Any, dialect: str, names: Collection[str] = ()) -> list[tuple[str, str]]:
    """Return a title and a condition for each pattern, or for the exceptions of each rule."""
    writer = _Writer(dialect, names)
    is_a_file = isinstance(found, PathLike) or (isinstance(found, str) and not is_pattern_text(found))
    found = stored_table(found) if is_a_file else found
    described = []
    with held_notices() as notices:
        if isinstance(found, pd.DataFrame) and "premise" in found:
            for (_, premise), rules in groupby(saved_rules(found), lambda rule: (rule.number, rule.premise)):
                conclusions = [rule.conclusion for rule in rules]
                holds = " AND ".join(part for conclusion in conclusions for part in writer.pattern(conclusion))
                title = (
                    f"exceptions to: if {premise.text} then {AND.join(conclusion.text for conclusion in conclusions)}"
                )
                described.append((title, [*writer.pattern(premise), f"NOT ({holds})"]))
        else:
            described = [(pattern.text, writer.pattern(pattern)) for pattern in worth_keeping(written_patterns(found))]
    for message in dict.fromkeys(notices):
        notice(message)
    return [(title, " AND ".join(parts) or "1 = 1") for title, parts in described]


def sql_conditions(found: Any, dialect: str) -> list[str]:
    return [condition for _, condition in _described(found, dialect)]


def sql_file(found: pd.DataFrame, dialect: str, source: str, notices: Iterable[str], names: Collection[str]) -> str:
    """Return a query for each pattern or rule, on a table that is named after the source."""
    stem = PurePath(source).name.partition(".")[0]
    table = _Writer(dialect).name(stem if re.fullmatch(r"[\w-]+", stem) else "data")
    queries = (
        f"\n-- {one_line(title)}\nSELECT * FROM {table} WHERE {query};\n"
        for title, query in _described(found, dialect, names)
    )
    comments = [f"For {check_dialect(dialect)}. Columns have to be typed, with NULL for a gap.", *notices]
    return "".join(f"-- {one_line(comment)}\n" for comment in comments) + "".join(queries)
