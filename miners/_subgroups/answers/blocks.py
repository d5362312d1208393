"""An answer as headings, tables and notes, so that the terminal and a page show the very same thing."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from miners._subgroups.answers.blocks_text_table import Row, laid_out, paragraph, with_a_command


class Heading(NamedTuple):
    text: str


class Table(NamedTuple):
    rows: list[Row]  # the first is the header


class Step(NamedTuple):
    command: str  # it has something to be pasted, and is never broken
    purpose: str


class Notes(NamedTuple):
    sentences: Sequence[str]
    step: Step | None = None
    continues: bool = False  # whether it follows the notes before it with no gap


Block = Heading | Table | Notes


def _text(block: Block, width: int) -> str:
    if isinstance(block, Heading):
        return paragraph([block.text], width)
    if isinstance(block, Table):
        return "\n".join(laid_out(block.rows, width, dispensable="lift"))
    step = with_a_command(*block.step, width) if block.step else ""
    return "\n".join(filter(None, [paragraph(block.sentences, width), step]))


def blocks_text(blocks: Iterable[Block], width: int) -> str:
    gaps = {True: "\n", False: "\n\n"}
    texts = ((gaps[isinstance(block, Notes) and block.continues], _text(block, width)) for block in blocks)
    return "".join(gap + text for gap, text in texts if text).lstrip("\n")
