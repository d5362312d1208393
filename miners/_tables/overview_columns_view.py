"""What was read, as a table for a terminal."""

from unicodedata import east_asian_width

from miners._base.notices import one_line
from miners._base.text import number_text, plural
from miners._tables.options import ReadOptions
from miners._tables.overview import ColumnLine

_COUNTS = ("gaps", "distinct")
_MOST_LETTERS = 32


def _text(field: str, value: object) -> str:
    if value is None or isinstance(value, str):
        text = one_line(value or "")
        return text if len(text) <= _MOST_LETTERS or field == "column" else text[: _MOST_LETTERS - 1] + "…"
    return f"{value:,}" if field in _COUNTS else number_text(value)  # type: ignore[arg-type]


def _width(text: str) -> int:
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def columns_text(lines: list[ColumnLine], rows: int, options: ReadOptions) -> str:
    padded = []
    for field in ColumnLine._fields:
        texts = [field.replace("_", " "), *(_text(field, getattr(line, field)) for line in lines)]
        room = max(map(_width, texts))
        spaces = (" " * (room - _width(text)) for text in texts)
        padded.append(
            [space + text if field in _COUNTS else text + space for text, space in zip(texts, spaces, strict=True)]
        )
    table = "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))
    return (
        f"{plural(rows, 'row')} and {plural(len(lines), 'column')}.\n\n{table}\n\n"
        f"To correct one, use {options.spell_read('COLUMN', 'KIND')} or {options.spell_gaps('CODE')}."
    )
