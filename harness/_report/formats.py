"""A table as Markdown and CSV. Whatever users named stays text in each."""

import re
from collections.abc import Iterable

from harness._report.grid import Entry, Grid
from miners._base.notices import printable
from miners._base.text import csv_cell


def marked(text: str, mark: str) -> str:
    return f"{text} ({mark})" if mark.isalpha() else text + mark


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    def cell(value: object) -> str:
        return "" if value is None else csv_cell(value) if isinstance(value, str) else str(value)

    return "".join(",".join(map(cell, row)) + "\n" for row in rows)


def as_csv(grid: Grid) -> str:
    """Write plain numbers in one wide table. A last column carries what the marks and notes would say."""

    def remarks(row: list[Entry]) -> str:
        marks = {mark for entry in row for mark in entry.mark}
        return " ".join([*grid.notes[:1], *(note for note in grid.notes[1:] if note.lstrip("(")[0] in marks)])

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
