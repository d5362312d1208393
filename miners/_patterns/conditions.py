"""A pattern as conditions on named columns: its text, which reads back, and the rows that it covers."""

import json
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple, cast, get_args

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.text import Number
from miners._tables.mixed import MixedTable, Variable

Sign = Literal["≥", "≤", ">", "<", "=", "≠", "is missing", "is known"]
ALL_ROWS = "all rows"

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_WORD = r'"(?:[^"\\]|\\.)*"|(?:(?! and )[^"≤≥=≠<>])+?'
_CONDITION = re.compile(
    rf"(?:(?P<low>{_NUMBER}) *(?P<before>≤|<=?) *)?(?P<name>{_WORD})"
    rf"(?: +(?P<state>is missing|is known)| *(?P<sign>[≤≥≠]|[<>=]=?|!=) *(?P<value>{_WORD})) *(?: and +|$)"
)
_SIGNS: dict[str, Sign] = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_NEEDS_QUOTES = re.compile(r"""^$|^[\s'+@-]|[\s!]$|["≤≥=≠<>]|(^| )and( |$)|(^| )is (missing|known)""")


class Condition(NamedTuple):
    """A missing cell satisfies only `is missing`."""

    column: str
    sign: Sign
    value: str = ""  # as written


def is_number(text: str) -> bool:
    return bool(re.fullmatch(_NUMBER, text))


def _quoted(word: str, is_name: bool) -> str:
    plain = word.isprintable() and (not is_name if is_number(word) else not _NEEDS_QUOTES.search(word))
    quoted = json.dumps(word, ensure_ascii=False)
    return word if plain else "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in quoted)


def phrases(conditions: Iterable[Condition]) -> dict[str, str]:
    """The text of each column's conditions."""
    by_column: dict[str, list[Condition]] = {}
    for condition in conditions:
        by_column.setdefault(condition.column, []).append(condition)
    texts = {}
    for column, own in by_column.items():
        name, own = _quoted(column, True), sorted(own, key=lambda condition: condition.sign not in "≥>")
        if len(own) == 2 and own[0].sign in "≥>" and own[1].sign in "≤<":
            texts[column] = f"{own[0].value} {'≤' if own[0].sign == '≥' else '<'} {name} {own[1].sign} {own[1].value}"
        else:
            values = ["" if c.sign.startswith("is") else " " + _quoted(c.value, False) for c in own]
            texts[column] = " and ".join(f"{name} {c.sign}{value}" for c, value in zip(own, values, strict=True))
    return texts


def pattern_text(conditions: Iterable[Condition]) -> str:
    """Names and values that could be misread stand in double quotes.

    >>> pattern_text([Condition("pH", "≥", "6"), Condition("pH", "≤", "7.5"), Condition("soil", "≠", "sand and silt")])
    '6 ≤ pH ≤ 7.5 and soil ≠ "sand and silt"'
    """
    return " and ".join(phrases(conditions).values()) or ALL_ROWS


def as_condition(parts: Sequence[str]) -> Condition:
    """From a column, a sign, and a value where the sign takes one."""
    column, written, value, *rest = [*parts, "", "", ""]
    sign = _SIGNS.get(written, written)
    if any(rest) or sign not in get_args(Sign) or (sign in "≥≤><" and not is_number(value)):
        raise InputError(f"{str(parts)[:80]} is no condition. Give a column, a sign such as <=, = or !=, and a value.")
    return Condition(column, cast(Sign, sign), "" if sign.startswith("is") else value)


def parse_pattern(text: str) -> list[Condition]:
    """
    >>> parse_pattern("1 <= x < 2 and y is known")
    [Condition(column='x', sign='≥', value='1'), Condition(column='x', sign='<', value='2'), Condition(column='y', ...)]
    """
    # In CSV, an apostrophe keeps a spreadsheet from taking a leading minus for a formula.
    text, place = text.strip().removeprefix("'"), 0
    conditions: list[Condition] = []
    while text != ALL_ROWS and (place < len(text) or not conditions):
        found = _CONDITION.match(text, place)
        try:
            if not found:
                raise ValueError
            name, value = (
                json.loads(w) if w.startswith('"') else w.strip() for w in (found["name"], found["value"] or "")
            )
            condition = as_condition([name, found["state"] or found["sign"], value])
        except ValueError:
            raise InputError(
                f"Cannot read the pattern from {text[place : place + 60]!r} on. "
                "Write conditions like '1 <= x <= 2 and colour = red and y is missing'."
            ) from None
        if found["low"]:
            conditions.append(Condition(name, ">" if found["before"] == "<" else "≥", found["low"]))
        conditions.append(condition)
        place = found.end()
    return conditions


def _number(text: str, like: Array) -> Number:
    exact = Decimal(text)
    return float(exact) if like.dtype.kind == "f" else exact


def same_value(one: str, other: str) -> bool:
    """Another reader may spell 1 as 1.0, and True as TRUE."""
    if one != other and is_number(one) and is_number(other):
        return Decimal(one) == Decimal(other)
    return one == other or (one.lower() == other.lower() and one.lower() in ("true", "false"))


def satisfied(variable: Variable, condition: Condition) -> Array:
    sign, values = condition.sign, variable.values
    holds = np.zeros(len(values) + 1, bool)
    if sign in ("is missing", "is known"):
        holds[0], holds[1:] = sign == "is missing", sign == "is known"
    elif variable.nominal and sign in "=≠":
        words = values.tolist()
        exact = condition.value in words
        holds[1:] = [word == condition.value if exact else same_value(word, condition.value) for word in words]
    elif variable.nominal and len(values):
        raise InputError(
            f"Column {variable.name!r} holds words such as {values[0]!r}, so it has no {sign}. Use = or ≠."
        )
    elif is_number(condition.value):
        # Python compares integers, decimals and floats exactly, where NumPy would round.
        number, places = _number(condition.value, values), range(len(values))
        left, right = (1 + find(places, number, key=values.item) for find in (bisect_left, bisect_right))
        holds[
            {"≥": left, ">": right, "≤": 1, "<": 1}.get(sign, left) : {"≥": None, ">": None, "<": left}.get(sign, right)
        ] = True
    if sign == "≠":
        holds[1:] = ~holds[1:]
    return holds[variable.codes]


def covered(table: MixedTable, conditions: Sequence[Condition]) -> Array:
    inside = np.ones(table.rows, bool)
    for condition in conditions:
        if condition.column not in table.names:
            raise InputError(
                f"{table.source}: there is no column {condition.column!r}. {suggest(condition.column, table.names)}"
            )
        inside &= satisfied(table[condition.column], condition)
    return inside
