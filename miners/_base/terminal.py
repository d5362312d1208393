"""Columns of text for a terminal."""

import io
from collections.abc import Collection, Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

_UNLIMITED = 1_000_000


def aligned(rows: Sequence[Iterable[str]], to_the_right: Collection[int] = (), indent: int = 0) -> str:
    """Set rows of texts in columns. Nothing is wrapped or cut, and no text is taken for markup.

    >>> print(aligned([("support", "pattern"), ("12", "[b] ≥ 1")], to_the_right=[0]))
    support  pattern
         12  [b] ≥ 1
    """
    table = Table.grid(padding=(0, 2))
    for row in rows:
        table.add_row(*map(Text, row))
    for place in to_the_right:
        table.columns[place].justify = "right"
    text = io.StringIO()
    Console(file=text, width=_UNLIMITED, color_system=None, force_jupyter=False).print(table)
    return "\n".join(" " * indent + line.rstrip() for line in text.getvalue().removesuffix("\n").split("\n"))
