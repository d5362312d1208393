"""A pattern's text: the one place that writes it, and that reads it back.

There are two spellings. Findings put a name or a value that could be misread in double quotes. Mined patterns have bare
names, and are read with the help of the table's own.
"""

import json
import re
from collections.abc import Iterable, Sequence
from typing import cast, get_args

from miners._base.errors import InputError
from miners._patterns.conditions import LOWER_SIGNS, UPPER_SIGNS, Condition, Sign
from miners._tables.mixed import CYCLES
from miners._tables.values.moments import read_moment
from miners._tables.values.words import is_number, meaning

ALL_ROWS = "all rows"
ALL_OBJECTS = "all objects"
AND = " and "

_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_WORD = rf'{_QUOTED}|(?:(?!\sand\s)[^"≤≥=≠<>])+?'
_MEMBER = rf'\s*(?:{_QUOTED}|[^",{{}}]+?)\s*'
_STATION = "|".join([*CYCLES["month"], *CYCLES["weekday"], r"(?:[01]\d|2[0-3]):(?:00|59)"])
_SIGNS: dict[str, Sign] = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_NEEDS_QUOTES = re.compile(r"""^$|^[\s'+@-]|[\s!]$|["≤≥=≠<>]|(^| )and( |$)|(^| )is (missing|known)""")
_LOOKS_LIKE_A_CONDITION = re.compile(rf" in (\{{|{_STATION})")


def interval_text(name: str, low: str, high: str | None) -> str:
    """One attribute of a mined pattern. `high` is None at the top of its range, and always ends the text.

    >>> interval_text("m1", "4", "4"), interval_text("m1", "5", None), interval_text("m1", "4", "5")
    ('m1 = 4', 'm1 ≥ 5', '4 ≤ m1 ≤ 5')
    """
    if high is None:
        return f"{name} ≥ {low}"
    return f"{name} = {low}" if low == high else f"{low} ≤ {name} ≤ {high}"


def _quoted(word: str) -> str:
    quoted = json.dumps(word, ensure_ascii=False)
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in quoted)


def _name_text(name: str) -> str:
    plain = name.isprintable() and not is_number(name) and not _NEEDS_QUOTES.search(name)
    return name if plain and not _LOOKS_LIKE_A_CONDITION.search(name) else _quoted(name)


def _value_text(value: str, condition: Condition) -> str:
    """Quotes around a number or a date say that it is a word, and means no other spelling."""
    if not isinstance(meaning(value), str) or (value.startswith("-") and read_moment(value)):
        return _quoted(value) if condition.verbatim else value
    in_a_list = condition.sign in ("in", "not in") and re.search("[,{}]", value)
    return value if value.isprintable() and not _NEEDS_QUOTES.search(value) and not in_a_list else _quoted(value)


def _predicate(condition: Condition) -> str:
    sign = condition.sign
    if sign in ("is missing", "is known"):
        return sign
    if sign == "during":
        first, last = condition.values
        last = last.replace(":00", ":59")
        return f"in {first}" if first == last else f"in {first} to {last}"
    values = ", ".join(_value_text(value, condition) for value in condition.values)
    return f"{sign} {{{values}}}" if sign in ("in", "not in") else f"{sign} {values}"


def _phrase(column: str, own: list[Condition]) -> str:
    name = _name_text(column)
    own = sorted(own, key=lambda condition: condition.sign not in LOWER_SIGNS)
    if len(own) == 2 and own[0].sign in LOWER_SIGNS and own[1].sign in UPPER_SIGNS:
        return f"{_value_text(own[0].value, own[0])} {'≤' if own[0].sign == '≥' else '<'} {name} {_predicate(own[1])}"
    return AND.join(f"{name} {_predicate(condition)}" for condition in own)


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
    ranges = sign in (*LOWER_SIGNS, *UPPER_SIGNS)
    if any(rest) or sign not in get_args(Sign) or sign == "during" or (ranges and not is_number(value)):
        raise InputError(f"{str(parts)[:80]} is no condition. Give a column, a sign such as <=, = or !=, and a value.")
    return Condition(column, cast(Sign, sign), "" if sign.startswith("is") else value)


def is_pattern_text(text: str) -> bool:
    """As against a file's name."""
    return text.strip() in (ALL_ROWS, ALL_OBJECTS) or bool(
        re.search(r"[≤≥=≠<>]| is ", text) or _LOOKS_LIKE_A_CONDITION.search(text)
    )


def _grammar(name: str) -> re.Pattern[str]:
    predicates = (
        r" +(?P<state>is missing|is known)",
        rf" +(?P<among>in|not in) *\{{(?P<members>{_MEMBER}(?:,{_MEMBER})*)\}}",
        rf" +in +(?P<first>{_STATION})(?: +to +(?P<last>{_STATION}))?",
        rf" *(?P<sign>[≤≥≠]|[<>=]=?|!=) *(?P<value>{_WORD})",
    )
    lower_bound = rf"(?P<low>{_WORD}) *(?P<before>≤|<=?) *"
    return re.compile(rf"(?:{lower_bound})??(?P<name>{name})(?:{'|'.join(predicates)})(?:\s+and\s|\s*\Z)")


def _unquoted(word: str) -> str:
    if word.startswith('"'):
        return json.loads(word)
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == "'" else word.strip()


def _condition(name: str, found: re.Match[str]) -> Condition:
    if found["state"]:
        return Condition(name, cast(Sign, found["state"]))
    if found["first"]:
        first, last = (end.replace(":59", ":00") for end in (found["first"], found["last"] or found["first"]))
        return Condition(name, "during", first, (last,))
    written = re.findall(rf"({_MEMBER})(?:,|\Z)", found["members"]) if found["among"] else [found["value"]]
    values = [_unquoted(word.strip()) for word in written]
    quoted = [value for word, value in zip(written, values, strict=True) if word.strip() != value]
    verbatim = any(not isinstance(meaning(value), str) for value in quoted)
    sign = cast(Sign, found["among"] or _SIGNS.get(found["sign"], found["sign"]))
    return Condition(name, sign, values[0], tuple(values[1:]), verbatim)


def _next_conditions(text: str, place: int, own_names: re.Pattern[str] | None) -> tuple[list[Condition], int]:
    """Those of one phrase, and where the next starts. Raises ValueError."""
    bare = own_names.match(text, place) if own_names else None
    start = len(text) - len(text[place:].lstrip())
    found = bare or _grammar(_WORD).match(text, start)
    if not found:
        raise ValueError
    name = found["name"] if bare else _unquoted(found["name"])
    conditions = [_condition(name, found)]
    if found["low"]:
        conditions.insert(0, Condition(name, ">" if found["before"] == "<" else "≥", _unquoted(found["low"].strip())))
    return conditions, found.end()


def parse_pattern(text: str, names: Iterable[str] = ()) -> list[Condition]:
    """The `names` of a table's columns are recognised without quotes, whatever they hold.

    >>> [condition[:3] for condition in parse_pattern("1 <= x < 2 and y is known")]
    [('x', '≥', '1'), ('x', '<', '2'), ('y', 'is known', '')]
    >>> parse_pattern("in and out ≥ 2", ["in and out"])[0].column
    'in and out'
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
