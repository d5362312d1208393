"""An answer as headings, tables and notes, so that the terminal and a page show the very same thing."""

import base64
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

from rich.cells import cell_len

from miners._base.notices import one_line

# Text for a terminal: patterns with their figures in columns, and paragraphs.

_NARROWEST = 30
# `one_line` leaves neither of these in a user's text.
_BREAK, _GLUE = "\x1f", "\x1e"
_WHOLE_WORDS: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}


class Row(NamedTuple):
    mark: str
    phrases: list[str]  # a line may break before each
    cells: dict[str, str]  # by the title of their column
    remarks: Sequence[str] = ()  # for the lines below it
    conclusion: str = ""  # a last phrase, which no `and` joins to the others


def paragraph(sentences: Iterable[str], width: int) -> str:
    """Start each sentence on a line of its own, and leave the empty ones out."""
    return "\n".join(
        textwrap.fill(one_line(sentence), width, break_on_hyphens=False) for sentence in sentences if sentence
    )


def with_a_command(start: str, rest: str, width: int) -> str:
    """Wrap a sentence, but never within its `start`, which has something to be pasted."""
    return textwrap.fill(f"{start.replace(' ', _GLUE)} {rest}", width, **_WHOLE_WORDS).replace(_GLUE, " ")


def laid_out(rows: list[Row], width: int, dispensable: str = "") -> Iterator[str]:
    """Yield the lines of a table, whose first row is the header and names the columns.

    The `dispensable` column is left out where patterns would have to wrap for it.
    """
    margin = max(len(row.mark) for row in rows) + 2
    widths = {title: 2 + max(cell_len(row.cells.get(title, "")) for row in rows) for title in rows[0].cells}
    if margin + max(cell_len(" and ".join(row.phrases)) for row in rows) + sum(widths.values()) > width:
        widths.pop(dispensable, None)
    room = max(_NARROWEST, width - margin - sum(widths.values()))
    patterns = [_wrapped(row, room) for row in rows]
    longest = min(room, max(cell_len(line) for lines in patterns for line in lines))
    for row, lines in zip(rows, patterns, strict=True):
        cells = ((row.cells.get(title, ""), cell_width) for title, cell_width in widths.items())
        figures = "".join(" " * (cell_width - cell_len(cell)) + cell for cell, cell_width in cells)
        # A line that is too long for the figures leaves them to the next.
        lines = lines if any(cell_len(line) <= longest for line in lines) else [*lines, ""]
        beside = next(number for number, line in enumerate(lines) if cell_len(line) <= longest)
        for number, line in enumerate(lines):
            tail = " " * (longest - cell_len(line)) + figures if number == beside else ""
            yield f"{'' if number else row.mark:<{margin}}{line}{tail}".rstrip()
        indent = " " * (margin + 2)
        for remark in row.remarks:
            parts = [one_line(part).replace(" ", _GLUE) for part in remark.split(_BREAK)]
            text = " ".join(parts) if _BREAK in remark else one_line(remark)
            lines = textwrap.wrap(text, width, initial_indent=indent, subsequent_indent=indent + "  ", **_WHOLE_WORDS)
            yield from (line.replace(_GLUE, " ") for line in lines)


def listed(items: Iterable[str]) -> str:
    """Join the items of a remark so that lines break only between them."""
    return f";{_BREAK}".join(map(one_line, items))


def _wrapped(row: Row, room: int) -> list[str]:
    lines = row.phrases[:1]
    for phrase in filter(None, [*(f"and {phrase}" for phrase in row.phrases[1:]), row.conclusion]):
        joined = f"{lines[-1]} {phrase}"
        if cell_len(joined) <= room:
            lines[-1] = joined
        else:
            lines.append(f"  {phrase}")
    return lines


# An answer as headings, tables and notes, so that the terminal and a page show the very same thing.


class Heading(NamedTuple):
    text: str


class PatternTable(NamedTuple):
    rows: list[Row]  # the first is the header


class NextCommand(NamedTuple):
    command: str  # it has something to be pasted, and is never broken
    purpose: str


class Notes(NamedTuple):
    sentences: Sequence[str]
    step: NextCommand | None = None
    continues: bool = False  # whether it follows the notes before it with no gap


Block = Heading | PatternTable | Notes


def _text(block: Block, width: int) -> str:
    if isinstance(block, Heading):
        return paragraph([block.text], width)
    if isinstance(block, PatternTable):
        return "\n".join(laid_out(block.rows, width, dispensable="lift"))
    step = with_a_command(*block.step, width) if block.step else ""
    return "\n".join(filter(None, [paragraph(block.sentences, width), step]))


def blocks_text(blocks: Iterable[Block], width: int) -> str:
    gaps = {True: "\n", False: "\n\n"}
    texts = ((gaps[isinstance(block, Notes) and block.continues], _text(block, width)) for block in blocks)
    return "".join(gap + text for gap, text in texts if text).lstrip("\n")


# An answer as HTML: a part of a notebook, or a whole page that works offline.


def answer_html(blocks: list[Block], title: str | None = None, picture: bytes | None = None) -> str:
    """Return a part of a page, or with a title a whole page."""
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["one_line"] = one_line
    template = environment.from_string(files(__package__).joinpath("page.html.jinja").read_text("utf-8"))
    return template.render(
        blocks=blocks,
        title=one_line(title or ""),
        is_whole=title is not None,
        picture=picture and base64.b64encode(picture).decode(),
    )
