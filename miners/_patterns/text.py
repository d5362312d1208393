"""A pattern's text: the one place that writes it, and that reads it back.

There are two spellings. Findings put a name or a value that could be misread in double quotes. Mined patterns have bare
names, and are read with the help of the table's own.
"""

import json
import re
from collections.abc import Iterable, Sequence
from typing import cast, get_args

from miners._base.errors import InputError
from miners._patterns.conditions import NUMBER, Condition, Sign, is_number

ALL_ROWS = "all rows"
ALL_OBJECTS = "all objects"
AND = " and "

_BOUND = rf"{NUMBER}|[-+]?inf"
_WORD = r""""(?:[^"\\]|\\.)*"|'[^']*'|(?:(?!\sand\s)[^"≤≥=≠<>])+?"""
_SIGNS: dict[str, Sign] = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_NEEDS_QUOTES = re.compile(r"""^$|^[\s'+@-]|[\s!]$|["≤≥=≠<>]|(^| )and( |$)|(^| )is (missing|known)""")


def interval_text(name: str, low: str, high: str | None) -> str:
    """One attribute of a mined pattern. `high` is None at the top of its range, and always ends the text.

    >>> interval_text("m1", "4", "4"), interval_text("m1", "5", None), interval_text("m1", "4", "5")
    ('m1 = 4', 'm1 ≥ 5', '4 ≤ m1 ≤ 5')
    """
    if high is None:
        return f"{name} ≥ {low}"
    return f"{name} = {low}" if low == high else f"{low} ≤ {name} ≤ {high}"


def _quoted(word: str, is_name: bool) -> str:
    plain = word.isprintable() and (not is_name if is_number(word) else not _NEEDS_QUOTES.search(word))
    quoted = json.dumps(word, ensure_ascii=False)
    return word if plain else "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in quoted)


def _phrase(column: str, own: list[Condition]) -> str:
    name = _quoted(column, True)
    own = sorted(own, key=lambda condition: condition.sign not in "≥>")
    if len(own) == 2 and own[0].sign in "≥>" and own[1].sign in "≤<":
        return f"{own[0].value} {'≤' if own[0].sign == '≥' else '<'} {name} {own[1].sign} {own[1].value}"
    values = ["" if c.sign.startswith("is") else " " + _quoted(c.value, False) for c in own]
    return AND.join(f"{name} {c.sign}{value}" for c, value in zip(own, values, strict=True))


def phrases(conditions: Iterable[Condition]) -> dict[str, str]:
    """The text of each column's conditions."""
    by_column: dict[str, list[Condition]] = {}
    for condition in conditions:
        by_column.setdefault(condition.column, []).append(condition)
    return {column: _phrase(column, own) for column, own in by_column.items()}


def pattern_text(conditions: Iterable[Condition]) -> str:
    """
    >>> pattern_text([Condition("pH", "≥", "6"), Condition("pH", "≤", "7.5"), Condition("soil", "≠", "sand and silt")])
    '6 ≤ pH ≤ 7.5 and soil ≠ "sand and silt"'
    """
    return AND.join(phrases(conditions).values()) or ALL_ROWS


def as_condition(parts: Sequence[str]) -> Condition:
    """From a column, a sign, and a value where the sign takes one."""
    column, written, value, *rest = [*parts, "", "", ""]
    sign = _SIGNS.get(written, written)
    if any(rest) or sign not in get_args(Sign) or (sign in "≥≤><" and not re.fullmatch(_BOUND, value)):
        raise InputError(f"{str(parts)[:80]} is no condition. Give a column, a sign such as <=, = or !=, and a value.")
    return Condition(column, cast(Sign, sign), "" if sign.startswith("is") else value)


def is_pattern_text(text: str) -> bool:
    """As against a file's name."""
    return text.strip() in (ALL_ROWS, ALL_OBJECTS) or bool(re.search(r"[≤≥=≠<>]| is ", text))


def _grammar(name: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?:(?P<low>{_BOUND}) *(?P<before>≤|<=?) *)?(?P<name>{name})"
        rf"(?: +(?P<state>is missing|is known)| *(?P<sign>[≤≥≠]|[<>=]=?|!=) *(?P<value>{_WORD}))"
        r"(?:\s+and\s|\s*\Z)"
    )


def _unquoted(word: str) -> str:
    if word.startswith('"'):
        return json.loads(word)
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == "'" else word.strip()


def _next_conditions(text: str, place: int, own_names: re.Pattern[str] | None) -> tuple[list[Condition], int]:
    """Those of one phrase, and where the next starts. Raises ValueError."""
    bare = own_names.match(text, place) if own_names else None
    start = len(text) - len(text[place:].lstrip())
    found = bare or _grammar(_WORD).match(text, start)
    if not found:
        raise ValueError
    name = found["name"] if bare else _unquoted(found["name"])
    conditions = [as_condition([name, found["state"] or found["sign"], _unquoted(found["value"] or "")])]
    if found["low"]:
        conditions.insert(0, Condition(name, ">" if found["before"] == "<" else "≥", found["low"]))
    return conditions, found.end()


def parse_pattern(text: str, names: Iterable[str] = ()) -> list[Condition]:
    """The `names` of a table's columns are recognised without quotes, whatever they hold.

    >>> parse_pattern("1 <= x < 2 and y is known")
    [Condition(column='x', sign='≥', value='1'), Condition(column='x', sign='<', value='2'), Condition(column='y', ...)]
    >>> parse_pattern("in and out ≥ 2", ["in and out"])
    [Condition(column='in and out', sign='≥', value='2')]
    """
    present = sorted((name for name in names if name and name in text), key=len, reverse=True)
    own_names = _grammar("|".join(map(re.escape, present))) if present else None
    if shown := re.fullmatch(r"<Pattern: (.*)>", text, re.DOTALL):
        text = shown[1]
    # In CSV, an apostrophe keeps a spreadsheet from taking a leading minus for a formula.
    if re.match(r"'\s*[-+=@]", text) and not (own_names and own_names.match(text)):
        text = text[1:]
    if text.strip() in (ALL_ROWS, ALL_OBJECTS):
        return []
    conditions: list[Condition] = []
    place = 0
    while place < len(text) or not conditions:
        try:
            more, place = _next_conditions(text, place, own_names)
        except ValueError:
            raise InputError(
                f"Cannot read the pattern from {text[place : place + 60]!r} on. "
                "Write conditions like '1 <= x <= 2 and colour = red and y is missing'."
            ) from None
        conditions += more
    return conditions
