"""A pattern's text: the one place that writes it, and that reads it back.

There are two spellings. Findings put a name or a value that could be misread in double quotes. Mined patterns have bare
names, and are read with the help of the table's own.
"""

import json
import re
from collections.abc import Collection, Iterable, Sequence
from typing import cast, get_args

from miners._base.errors import InputError
from miners._conditions.condition import LOWER_SIGNS, UPPER_SIGNS, Condition, Sign, Value, Word, value_of
from miners._tables.mixed import CYCLES
from miners._tables.values.cycles import split_cycle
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
    """Return one attribute of a mined pattern. `high` is None at the top of its range, and always ends the text.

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


def _value_text(value: Value, sign: Sign) -> str:
    """Write a value. Quotes around a number or a date say that it is a word, and means no other spelling."""
    text = value.text
    if not isinstance(meaning(text), str) or (text.startswith("-") and read_moment(text)):
        return _quoted(text) if isinstance(value, Word) and value.verbatim else text
    in_a_list = sign in ("in", "not in") and re.search("[,{}]", text)
    return text if text.isprintable() and not _NEEDS_QUOTES.search(text) and not in_a_list else _quoted(text)


def _predicate(condition: Condition) -> str:
    sign = condition.sign
    if sign in ("is missing", "is known"):
        return sign
    if sign == "during":
        first, last = condition.texts
        last = last.replace(":00", ":59")
        return f"in {first}" if first == last else f"in {first} to {last}"
    values = ", ".join(_value_text(value, sign) for value in condition.values)
    return f"{sign} {{{values}}}" if sign in ("in", "not in") else f"{sign} {values}"


def _phrase(column: str, conditions: list[Condition]) -> str:
    name = _name_text(column)
    conditions = sorted(conditions, key=lambda condition: condition.sign not in LOWER_SIGNS)
    if len(conditions) == 2 and conditions[0].sign in LOWER_SIGNS and conditions[1].sign in UPPER_SIGNS:
        lower, upper = conditions
        before = "≤" if lower.sign == "≥" else "<"
        return f"{_value_text(lower.values[0], lower.sign)} {before} {name} {_predicate(upper)}"
    return AND.join(f"{name} {_predicate(condition)}" for condition in conditions)


def by_column(conditions: Iterable[Condition]) -> dict[str, list[Condition]]:
    grouped: dict[str, list[Condition]] = {}
    for condition in conditions:
        grouped.setdefault(condition.name, []).append(condition)
    return grouped


def phrases(conditions: Iterable[Condition]) -> dict[str, str]:
    """Return the text of each column's conditions."""
    return {column: _phrase(column, on_column) for column, on_column in by_column(conditions).items()}


def pattern_text(conditions: Iterable[Condition]) -> str:
    """Write a pattern so that `parse_pattern` reads it back.

    >>> parts = [("pH", ">=", "6"), ("pH", "<=", "7.5"), ("soil", "!=", "sand and silt")]
    >>> pattern_text(map(as_condition, parts))
    '6 ≤ pH ≤ 7.5 and soil ≠ "sand and silt"'
    """
    return AND.join(phrases(conditions).values()) or ALL_ROWS


def as_condition(parts: Sequence[str]) -> Condition:
    """Make a condition from a column, a sign, and a value where the sign takes one."""
    column, written, value, *rest = [*parts, "", "", ""]
    sign = _SIGNS.get(written, written)
    ranges = sign in (*LOWER_SIGNS, *UPPER_SIGNS)
    if any(rest) or sign not in get_args(Sign) or sign == "during" or (ranges and not is_number(value)):
        raise InputError(f"{str(parts)[:80]} is no condition. Give a column, a sign such as <=, = or !=, and a value.")
    return Condition(column, cast(Sign, sign), () if sign.startswith("is") else (value_of(value),))


def is_pattern_text(text: str) -> bool:
    """Tell a pattern's text from a file's name."""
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


def _sign_and_values(found: re.Match[str]) -> tuple[Sign, tuple[Value, ...]]:
    if found["state"]:
        return cast(Sign, found["state"]), ()
    if found["first"]:
        ends = found["first"], found["last"] or found["first"]
        return "during", tuple(Word(end.replace(":59", ":00")) for end in ends)
    written = re.findall(rf"({_MEMBER})(?:,|\Z)", found["members"]) if found["among"] else [found["value"]]
    texts = [_unquoted(word.strip()) for word in written]
    quoted = [text for word, text in zip(written, texts, strict=True) if word.strip() != text]
    sign = cast(Sign, found["among"] or _SIGNS.get(found["sign"], found["sign"]))
    is_verbatim = sign not in (*LOWER_SIGNS, *UPPER_SIGNS) and any(
        not isinstance(meaning(text), str) for text in quoted
    )
    return sign, tuple(Word(text, verbatim=True) if is_verbatim else value_of(text) for text in texts)


def _next_conditions(
    text: str, place: int, names: Collection[str], own_names: re.Pattern[str] | None
) -> tuple[list[Condition], int]:
    """Read one phrase, and return its conditions and where the next one starts. It raises ValueError if it cannot."""
    bare = own_names.match(text, place) if own_names else None
    start = len(text) - len(text[place:].lstrip())
    found = bare or _grammar(_WORD).match(text, start)
    if not found:
        raise ValueError
    name = found["name"] if bare else _unquoted(found["name"])
    part, column = (name not in names and split_cycle(name)) or (None, name)
    conditions = [Condition(column, *_sign_and_values(found), part)]
    if found["low"]:
        low = value_of(_unquoted(found["low"].strip()))
        conditions.insert(0, Condition(column, ">" if found["before"] == "<" else "≥", (low,), part))
    return conditions, found.end()


def parse_pattern(text: str, names: Collection[str] = ()) -> list[Condition]:
    """Read a pattern. The `names` of a table's columns are recognised without quotes, whatever they hold.

    >>> lower, upper, season = parse_pattern("1 <= x < 2 and month(day) in May to July")
    >>> lower.column, lower.sign, lower.values
    ('x', '≥', (Amount(text='1'),))
    >>> season.column, season.part, season.texts
    ('day', 'month', ('May', 'July'))
    >>> parse_pattern("in and out ≥ 2", ["in and out"])[0].column
    'in and out'
    """
    present = sorted((name for name in names if name and name in text), key=len, reverse=True)
    own_names = _grammar("|".join(map(re.escape, present))) if present else None
    shown = re.fullmatch(r"<Pattern: (.*)>", text, re.DOTALL)
    if shown:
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
            more, place = _next_conditions(text, place, names, own_names)
        except ValueError:
            raise InputError(
                f"Cannot read the pattern from {text[place : place + 60]!r} on. "
                "Write conditions like '1 <= x <= 2 and colour = red and y is missing'."
            ) from None
        conditions += more
    return conditions
