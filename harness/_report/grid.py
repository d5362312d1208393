"""A table of a report, before it takes any one format."""

import re
from dataclasses import dataclass, field

BOLD_TIMES = "A time is bold where 95% intervals show it to be the fastest of its row."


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

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class Grid:
    name: str  # of its files
    title: str
    columns: list[Column]
    rows: list[list[Entry]]
    notes: list[str] = field(default_factory=list)
    keys: int = 2  # the leading columns that say what a row is
    panel_titles: tuple[str, ...] = ()
    footer: list[list[Entry]] = field(default_factory=list)  # rows that sum up the others. CSV leaves them out
    panel_of_note: dict[str, int] = field(default_factory=dict)  # for the notes that are about one panel only

    def notes_for(self, shown: "Grid") -> list[str]:
        """Return the notes that a part of this table uses. One that starts with a mark is used where that mark is."""
        entries = [entry for row in shown.rows for entry in row]
        marks = {mark for marked in (*shown.columns, *entries) for mark in marked.mark}  # type: ignore[attr-defined]
        panels = {column.panel for column in shown.columns[shown.keys :]} or {0}

        def is_used(note: str) -> bool:
            if mark := re.match(r"([*†‡§¶!?+≈]) |\(([a-z])\) ", note):
                return (mark[1] or mark[2]) in marks
            panel = self.panel_of_note.get(note, min(panels))
            has_bold = any(
                row[i].bold for row in shown.rows for i, own in enumerate(shown.columns) if own.panel == panel
            )
            return panel in panels and (note != BOLD_TIMES or has_bold)

        return list(filter(is_used, self.notes))

    def only(self, indices: list[int], title: str) -> "Grid":
        kept = [*range(self.keys), *indices]
        rows, footer = ([[row[index] for index in kept] for row in own] for own in (self.rows, self.footer))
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
