"""A table in the terminal. A number is never cut short: what does not fit goes into a further block."""

import re
import sys

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from harness._report.formats import marked
from harness._report.grid import Column, Grid
from miners._base.notices import printable

_GAP = 2
# Where a heading goes on in a second line.
_BREAKS = r" (?=published$|share$)|(?<=^FIPG/)|(?<=^min)(?=Supp$)|(?<=^MinInt)(?=ChangeG)"
_BREAKS += r"| (?=\(\w+=)|(?<=,) (?=\w+=)|(?<=^pyfim-)|(?<=^exact-)|(?<=^pysubgroup-)"
_BREAKS += r"| (?=\(re-impl)"
_UNLIMITED = 10_000


def _heading(column: Column) -> str:
    title = marked(printable(column.title), column.mark)
    title = re.sub(
        _BREAKS,
        "\n",
        title,
    )
    return f"{title}\n({column.unit})" if column.unit else title


def _blocks(grid: Grid, room: int) -> list[Grid]:
    widths = [
        _GAP
        + max(
            map(
                cell_len,
                [*_heading(column).split("\n"), *(marked(row[i].text, row[i].mark) for row in grid.rows + grid.footer)],
            )
        )
        for i, column in enumerate(grid.columns)
    ]
    blocks: list[list[int]] = [[]]
    for index in range(grid.keys, len(widths)):
        if blocks[-1] and sum(widths[i] for i in [*range(grid.keys), *blocks[-1], index]) > room:
            blocks.append([])
        blocks[-1].append(index)
    return [grid.only(block, grid.title) for block in blocks]


def print_grid(grid: Grid) -> None:
    room = Console().width if sys.stdout.isatty() else _UNLIMITED
    console = Console(width=_UNLIMITED, highlight=False)
    for panel in grid.parts():
        console.print(Text(printable(panel.title), style="bold"))
        for block in _blocks(panel, room):
            table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), show_edge=False, pad_edge=False)
            for column in block.columns:
                table.add_column(Text(_heading(column)), justify="right" if column.numeric else "left", no_wrap=True)
            for row in block.rows + block.footer:
                table.add_row(*(Text(marked(printable(e.text), e.mark), style="bold" if e.bold else "") for e in row))
            console.print(table)
            console.print()
    for note in grid.notes:
        console.print(Text(printable(note)), width=min(room, 100))
    if grid.notes:
        console.print()
