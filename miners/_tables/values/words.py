"""A column's cells as words: one text for each, whatever type its source gave it."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.text import number_text
from miners._tables.raw import RawColumn
from miners._tables.values.cells import trimmed
from miners._tables.values.moments import DAY, read_moment

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
# In a text file these are gaps. Among words, `none` and `-` are values like any other.
GAP_WORDS = {"?", "NA", "N/A", "n/a", "NaN", "nan", "<NA>", "NULL", "<null>", "\\N", "#N/A", "#NOT CALCULATED!"}


class Words(NamedTuple):
    texts: list[str | None]  # None is a gap
    places: Array  # by row: which of them

    def first_row(self, place: int) -> int:
        return int(np.argmax(self.places == place))

    @property
    def counts(self) -> Array:
        return np.bincount(self.places, minlength=len(self.texts))

    @property
    def known(self) -> list[str]:
        return [text for text in self.texts if text is not None]


def is_number(text: str) -> bool:
    return bool(re.fullmatch(NUMBER, text))


def meaning(word: str) -> Hashable:
    """Return what stays the same where another program spells 1 as 1.0, True as TRUE, or a date with its midnight."""
    if is_number(word):
        return Decimal(word)
    if word.lower() in ("true", "false"):
        return word.lower()
    moment = read_moment(word) if re.match(r"\d{4}-\d\d-\d\d", word) else None
    return moment[:2] if moment else word


def text_of(cell: Any) -> str | None:
    if cell is None or isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return number_text(float(cell)) if np.isfinite(cell) else None
    if type(cell) is datetime.timedelta and 0 <= cell.total_seconds() < DAY / 1e9:
        # Python prints it like a time of day.
        return f"0 days {cell}"
    return str(cell)


def words_of(column: RawColumn, from_text: bool, keep: Collection[str]) -> Words:
    """Read a column as words.

    In a text file or a sheet, padding means nothing and some words mark a gap, unless they are to be kept.
    """
    cells = column.cells.tolist() if isinstance(column.cells, np.ndarray) else column.cells
    numbers: dict[str | None, int] = {}
    texts = (cell if type(cell) is str else text_of(cell) for cell in cells)
    places = np.fromiter((numbers.setdefault(text, len(numbers)) for text in texts), np.int32, len(cells))
    if column.gaps is not None and column.gaps.any():
        places[column.gaps] = numbers.setdefault(None, len(numbers))
    distinct = list(numbers)
    if from_text:
        gaps = {""} | GAP_WORDS - {*keep, *column.declared}
        bare = [unicodedata.normalize("NFC", trimmed(text or "")) for text in distinct]
        distinct = [None if text in gaps else text for text in bare]
    return Words(distinct, places)


def with_one_spelling_of_truths(words: Words) -> Words:
    """Spell the truth values alike. TRUE and true become whichever of them is commoner."""
    counts = Counter[str]()
    for text, count in zip(words.texts, words.counts.tolist(), strict=True):
        if text and text.lower() in ("true", "false"):
            counts[text] += count
    commonest = {text.lower(): text for text in sorted(counts, key=lambda text: (counts[text], text))}
    return words._replace(texts=[text and commonest.get(text.lower(), text) for text in words.texts])


def lookalikes(texts: Iterable[str]) -> tuple[str, str] | None:
    """Return two that differ only in case, width, spaces or a full stop."""
    seen: dict[str, str] = {}
    for text in texts:
        other = seen.setdefault(unicodedata.normalize("NFKC", text).casefold().strip(" ."), text)
        if other != text:
            return other, text
    return None


def one_number_twice(texts: Iterable[str]) -> tuple[str, str] | None:
    """Return two such as 2.1 and 2.10, or 7 and 007, which could be different codes.

    Nobody tells 2 from 2.0 or 0 from 000, and a cell such as 2.05 or 2.75 shows that the column holds decimals.
    """
    spellings = sorted({re.sub(r"\.0*$", "", text.strip()) for text in texts})
    if any(re.search(r"\.(0\d|[4-9]\d|\d{3})", text) for text in spellings):
        return None
    seen: dict[Decimal, str] = {}
    for text in spellings:
        if (
            re.fullmatch(r"[0-9]+(\.[0-9]+)?", text)
            and Decimal(text)
            and (other := seen.setdefault(Decimal(text), text)) != text
        ):
            return other, text
    return None
