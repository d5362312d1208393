"""The one parser of a condition that a person types: as a target, after `--where`, in a rule, or for `covers`.

A condition is a pattern, a comparison that is calculated from columns, or several joined by `and`, `or` and `not`.
"""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Literal, NamedTuple

from miners._base.errors import InputError
from miners._conditions.condition import Condition, Word
from miners._conditions.text import parse_pattern, pattern_text

_QUOTED = r"""`[^`]*`|"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'"""
NAME = re.compile(rf"""(?=`)`(?P<quoted>[^`]*)`|{_QUOTED}|(?<![\w.])(?P<bare>[^\W\d][\w.]*)""")
_PIECE = re.compile(rf"{_QUOTED}|[(){{}}]|(?<=[\s)])(?:and|or)(?=[\s(])")
_MAX_DEPTH = 50


class Logic(NamedTuple):
    kind: Literal["pattern", "calculation", "and", "or", "not"]
    parts: tuple["Logic", ...] = ()
    conditions: tuple[Condition, ...] = ()  # of a pattern
    formula: str = ""  # of a calculation, with the names of its columns in backticks
    quoted: str = ""  # a pattern as it was typed, if it has quotes that must stay

    @property
    def leaves(self) -> list["Logic"]:
        return [leaf for part in self.parts for leaf in part.leaves] if self.parts else [self]

    @property
    def columns(self) -> list[str]:
        names = [condition.column for leaf in self.leaves for condition in leaf.conditions]
        names += [found["quoted"] for leaf in self.leaves for found in NAME.finditer(leaf.formula) if found["quoted"]]
        return list(dict.fromkeys(names))

    def __str__(self) -> str:
        if not self.parts:
            return self.formula or self.quoted or pattern_text(self.conditions)
        texts = [f"({part})" if part.parts or len(part.conditions) > 1 else str(part) for part in self.parts]
        return f"not {texts[0]}" if self.kind == "not" else f" {self.kind} ".join(texts)


def parse_condition(
    text: str, names: Collection[str], has_word: Callable[[str, str], bool] = lambda *_: False, depth: int = 0
) -> Logic:
    """Read a condition on a table with these columns.

    A column's name on the right means that column, unless it is in quotes or the left one `has_word` of that spelling.

    >>> print(parse_condition("not (day < 2024-10-15 or pred != actual)", ["day", "pred", "actual"]))
    not (day < 2024-10-15 or `pred` != `actual`)
    """
    if depth > _MAX_DEPTH:
        raise InputError(f"The condition {text[:60]!r} is nested too deeply. Write it with fewer brackets.")
    with suppress(InputError):
        conditions = parse_pattern(text, names)
        if all(_is_plain(condition, text, names, has_word) for condition in conditions):
            return Logic("pattern", conditions=tuple(conditions), quoted=text if re.search("[\"']", text) else "")
    text = text.strip()
    for word in ("or", "and"):
        parts = _split(text, word)
        if len(parts) > 1:
            return Logic(word, tuple(parse_condition(part, names, has_word, depth + 1) for part in parts))
    if re.match(r"not[\s(]", text):
        return Logic("not", (parse_condition(text[3:], names, has_word, depth + 1),))
    if (
        text[:1] == "("
        and _depths(text)[-1] == (len(text) - 1, ")", 0)
        and all(token[2] for token in _depths(text)[:-1])
    ):
        return parse_condition(text[1:-1], names, has_word, depth + 1)
    if not _names_a_column(in_backticks(text, names), names):
        return Logic("pattern", conditions=tuple(parse_pattern(text, names)))
    return Logic("calculation", formula=in_backticks(text, names))


def in_backticks(text: str, names: Collection[str]) -> str:
    """Mark the names of columns in a formula. One that stands alone beside a sign may have spaces."""
    left, sign, right = re.match(r"(?s)(.*?)((?:[<>=!]=?|[≤≥≠]|$)\s*)(.*)", text).groups()  # type: ignore[union-attr]
    left, right = (f" `{side.strip()}` " if side.strip() in names else side for side in (left, right))
    text = f"{left.strip()} {sign.strip()} {right.strip()}".strip()

    def marked(found: re.Match[str]) -> str:
        is_called = text[found.end() :].lstrip().startswith("(")
        return f"`{found[0]}`" if found["bare"] in names and not is_called else found[0]

    return NAME.sub(marked, text)


def _names_a_column(text: str, names: Collection[str]) -> bool:
    return any(found["quoted"] is not None or found["bare"] in names for found in NAME.finditer(text))


def _is_plain(condition: Condition, text: str, names: Collection[str], has_word: Callable[[str, str], bool]) -> bool:
    """Tell whether a condition compares one column with plain values."""
    if condition.column not in names and f'"{condition.column}"' not in text:
        is_compound = re.search(r"^(not )|^\(| or ", condition.column)
        if is_compound or (_names_a_column(condition.column, names) and re.search(r"[-+*/^(`]", condition.column)):
            return False
    for word in (value.text for value in condition.values if isinstance(value, Word) and not condition.part):
        is_quoted = f'"{word}"' in text or f"'{word}'" in text or condition.sign in ("in", "not in")
        goes_on = _names_a_column(word, names) or word in names or re.search(r" or .* (is missing|is known|in )", word)
        if goes_on and not is_quoted and not has_word(condition.column, word):
            return False
    return True


def _depths(text: str) -> list[tuple[int, str, int]]:
    """Return each bracket, quotation and joining word, with its place and the depth of brackets after it."""
    depth = 0
    pieces = []
    for found in _PIECE.finditer(text):
        depth += (found[0] in "({") - (found[0] in ")}")
        pieces.append((found.start(), found[0], depth))
    return pieces


def _split(text: str, word: str) -> list[str]:
    places = [place for place, piece, depth in _depths(text) if piece == word and not depth]
    starts = [0, *(place + len(word) for place in places)]
    return [text[start:stop].strip() for start, stop in zip(starts, [*places, len(text)], strict=True)]
