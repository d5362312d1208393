"""A table of a report, and its forms in Markdown, in CSV and on a terminal."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from harness._results.records import csv_text
from harness._results.result import STARVED
from miners._base.notices import printable


@dataclass(frozen=True)
class Note:
    """A note that only some parts of a table need. A plain text is a note for all of them."""

    text: str
    mark: str = ""  # it is shown only where a heading or an entry has this mark
    panel: int | None = None  # it is shown only with this panel
    explains_bold: bool = False

    def __str__(self) -> str:
        if not self.mark:
            return self.text
        return f"({self.mark}) {self.text}" if self.mark.isalpha() else f"{self.mark} {self.text}"


TIME_NOTES = [
    Note("Whole-process time: the program reports nothing finer.", "†"),
    Note(
        f"The runs got less than {STARVED:.0%} of a core. The machine was busy, or the miner waited for something.",
        "§",
    ),
    Note("Too short for the program's own clock, so its row has no fastest.", "¶"),
]
NOT_OK = Note("The cell is not ok; see results.csv.", "!")


def bold_times(panel: int) -> Note:
    return Note("A time is bold where 95% intervals show it to be the fastest of its row.", "", panel, True)


@dataclass(frozen=True)
class Entry:
    text: str
    value: object = None  # for CSV and for sorting, where the text will not do
    bold: bool = False
    mark: str = ""  # refers to a note
    interval: tuple[float, float] | None = None  # for CSV, where the text has one


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool = True
    unit: str = ""
    mark: str = ""
    latex: str = ""  # a title of ours that is mathematics
    panel: int = 0
    part: str = ""  # on a screen, the columns of each part of a panel make a table of their own
    group: str = ""  # what a config calls columns of this sort, such as time
    miner: str = ""  # whose figures it has

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class Grid:
    name: str  # of its files
    title: str
    columns: list[Column]
    rows: list[list[Entry]]
    possible_notes: Sequence[str | Note] = ()
    keys: int = 2  # the leading columns that say what a row is
    panel_titles: tuple[str, ...] = ()
    footer: list[list[Entry]] = field(default_factory=list)  # rows that sum up the others. CSV leaves them out

    @property
    def notes(self) -> list[str]:
        return self.notes_for(self)

    def notes_for(self, shown: "Grid") -> list[str]:
        """Return the notes that a part of this table needs."""
        return [str(note) for note in self.possible_notes if isinstance(note, str) or shown.needs(note)]

    def needs(self, note: Note) -> bool:
        if note.mark:
            marks = [column.mark for column in self.columns] + [entry.mark for row in self.rows for entry in row]
            return note.mark in "".join(marks)
        places = [place for place in range(self.keys, len(self.columns)) if self.columns[place].panel == note.panel]
        if note.explains_bold:
            return any(row[place].bold for row in self.rows for place in places)
        return bool(places)

    def only(self, indices: list[int], title: str) -> "Grid":
        kept = [*range(self.keys), *indices]
        rows, footer = ([[row[index] for index in kept] for row in part] for part in (self.rows, self.footer))
        footer = [row for row in footer if any(entry.text for entry in row[self.keys :])]
        return Grid(self.name, title, [self.columns[index] for index in kept], rows, keys=self.keys, footer=footer)

    def panels(self) -> list["Grid"]:
        """Return a wide table in parts that each fit a page. The notes belong to the whole."""
        others = range(self.keys, len(self.columns))
        return [
            self.only([index for index in others if self.columns[index].panel == panel], title)
            for panel, title in enumerate((self.title, *self.panel_titles))
        ]

    def parts(self) -> list["Grid"]:
        """Return the panels, divided further for a screen."""
        return [
            panel.only(
                [index for index in range(self.keys, len(panel.columns)) if panel.columns[index].part == part],
                f"{self.title.partition('.')[0]}, continued: {part}"
                if part
                else panel.title.removesuffix(f", and {panel.columns[-1].part}"),
            )
            for panel in self.panels()
            for part in dict.fromkeys(column.part for column in panel.columns[self.keys :])
        ]


# A table as Markdown and CSV. Whatever users named stays text in each.


def marked(text: str, mark: str) -> str:
    return f"{text} ({mark})" if mark.isalpha() else text + mark


def as_csv(grid: Grid) -> str:
    """Write plain numbers in one wide table. A last column carries what the marks and notes would say."""

    def remarks(row: list[Entry]) -> str:
        marks = {mark for entry in row for mark in entry.mark}
        marked_notes = [note for note in grid.possible_notes if isinstance(note, Note) and note.mark in marks]
        return " ".join([*grid.notes[:1], *map(str, marked_notes)])

    def value(entry: Entry) -> object:
        return entry.value if entry.value is not None else None if entry.text == "–" else entry.text

    def flags(row: list[Entry]) -> str:
        return ", ".join(marked(column.title, e.mark) for column, e in zip(grid.columns, row, strict=True) if e.mark)

    ranged = [index for index in range(len(grid.columns)) if any(row[index].interval for row in grid.rows)]

    def ends(row: list[Entry]) -> list[float | None]:
        return [end for index in ranged for end in row[index].interval or (None, None)]

    header = [marked(column.heading, column.mark) for column in grid.columns]
    header += [f"{grid.columns[index].heading}, 95% {end}" for index in ranged for end in ("from", "to")]
    rows = ([*map(value, row), *ends(row), flags(row), remarks(row)] for row in grid.rows)
    return csv_text([[*header, "marks", "notes"], *rows])


def _markdown(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", printable(text).replace("\n", " "))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def as_markdown(grid: Grid) -> str:
    def cell(entry: Entry) -> str:
        text = _markdown(entry.text)
        return marked(f"**{text}**" if entry.bold else text, _markdown(entry.mark))

    lines = []
    for panel in grid.parts():
        rows = [
            [_markdown(marked(column.heading, column.mark)) for column in panel.columns],
            ["--:" if column.numeric else ":--" for column in panel.columns],
            *(map(cell, row) for row in panel.rows + panel.footer),
        ]
        lines += [f"**{_markdown(panel.title)}**", "", *("| " + " | ".join(row) + " |" for row in rows), ""]
    return "\n".join([*lines, *(f"- {_markdown(note)}" for note in grid.notes), ""])


# A table in the terminal. A number is never cut short: what does not fit goes into a further block.

_GAP = 2
# A long heading goes on in further lines: after a space or a hyphen, or before a capital. So do short ones
# over narrow figures, such as FIPG/FISG and minSupp.
_LONG_HEADING = 12
_LETTERS_PER_LINE = 10
_BREAKS = re.compile(r"(?<= )|(?<=\w{3}-)|(?<=[a-z])(?=[A-Z])")
_ALWAYS_BREAKS = re.compile(r"(?<=[A-Z]/)|(?<=^[a-z]{3})(?=[A-Z])")
_UNLIMITED = 10_000


def _heading(column: Column) -> str:
    title = marked(printable(column.title), column.mark)
    lines = [""]
    for piece in _BREAKS.split(title) if len(title) > _LONG_HEADING else [title]:
        if lines[-1] and len(lines[-1] + piece.rstrip()) > _LETTERS_PER_LINE:
            lines.append("")
        lines[-1] += piece
    if column.unit:
        lines.append(f"({column.unit})")
    return "\n".join(_ALWAYS_BREAKS.sub("\n", line.rstrip()) for line in lines)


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
