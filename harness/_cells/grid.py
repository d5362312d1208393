"""A table of a report, before it takes any one format."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Entry:
    text: str
    value: object = None  # for CSV and for sorting, where the text will not do
    bold: bool = False
    mark: str = ""  # refers to a note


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

    def only(self, indices: list[int], title: str) -> "Grid":
        kept = [*range(self.keys), *indices]
        rows = [[row[index] for index in kept] for row in self.rows]
        return Grid(self.name, title, [self.columns[index] for index in kept], rows, keys=self.keys)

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
