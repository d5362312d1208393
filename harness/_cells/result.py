"""One result for each cell, with the columns of results.csv."""

from collections import defaultdict
from dataclasses import dataclass, field, fields
from functools import cached_property

import pandas as pd

from harness._cells.intervals import Ratio, Spread, pooled_spread, time_ratio
from harness._cells.journal import Record

# A cell is noisy when the standard deviation of its times is above this share of their mean.
NOISY = 0.1


@dataclass
class Result:
    """A row of results.csv. docs/results.md describes the columns."""

    dataset: str
    min_support: int | None
    miner: str
    engine: str
    status: str = "ok"
    count: int | None = None
    mine_s: float | None = None
    wall_s: float | None = None
    peak_rss_mb: float | None = None
    support: str = ""
    family: str = ""
    timing: str = ""
    mine_min_s: float | None = None
    mine_max_s: float | None = None
    mine_stdev_s: float | None = None
    noisy: bool = False
    repeats: int = 0
    loops: int | None = None
    cpu_s: float | None = None
    scale_s: float | None = None
    prepare_s: float | None = None
    search_s: float | None = None
    above_idle_mb: float | None = None
    support_sum: int | None = None
    published: int | None = None
    agreement: str = ""
    threads: int = 1
    host: str = ""
    detail: str = ""
    output: str = ""
    target: str = ""
    max_columns: int | None = None
    quality: float | None = None
    share_of_optimum: float | None = None
    holdout_quality: float | None = None
    conditions: int | None = None
    pattern: str = ""
    optimum: str = ""
    size_exponent: float | None = None
    holdout_conditions: float | None = None
    level: str = ""
    sets: bool = False
    fastest: str = ""
    speed_up: float | None = None
    speed_up_low: float | None = None
    speed_up_high: float | None = None
    pairs: int | None = None
    facts: Record = field(default_factory=dict, metadata={"hidden": True})
    kind: str = field(default="", metadata={"hidden": True})
    # What the cells whose times are compared have in common besides the dataset, and the same with the dataset.
    setting: str = field(default="", metadata={"hidden": True})
    place: str = field(default="", metadata={"hidden": True})
    difficulty: str = field(default="", metadata={"hidden": True})  # such as "at support 10"
    key: str = field(default="", metadata={"hidden": True})
    runs: list[Record] = field(default_factory=list, metadata={"hidden": True})

    def spoil(self, status: str, detail: str) -> None:
        self.status, self.detail = status, "; ".join(filter(None, [self.detail, detail]))

    def __str__(self) -> str:
        return f"{self.place}, {self.miner}"


COLUMNS = tuple(column.name for column in fields(Result) if not column.metadata)


@dataclass
class Results:
    plan: Record
    hosts: dict[str, Record]
    cells: list[Result]

    @property
    def failures(self) -> list[Result]:
        return [cell for cell in self.cells if cell.status in ("failed", "mismatch")]

    @cached_property
    def drift(self) -> Spread:
        return pooled_spread(cell.runs for cell in self.cells if cell.mine_s)

    def ratio(self, cell: Result, other: Result) -> Ratio:
        """Return the ratio of two cells' times."""
        return time_ratio(cell.runs, other.runs, self.drift)

    def groups(self, kind: str | None = None) -> dict[tuple[str, str], dict[str, Result]]:
        """Return the cells, or those of one kind, by dataset and setting and then by miner."""
        groups: dict[tuple[str, str], dict[str, Result]] = defaultdict(dict)
        for cell in self.cells:
            if kind in (None, cell.kind):
                groups[cell.dataset, cell.setting][cell.miner] = cell
        return dict(groups)

    def available_groups(self, kind: str) -> dict[tuple[str, str], dict[str, Result]]:
        """Return the groups without the cells that could not run."""
        return {
            key: available
            for key, group in self.groups(kind).items()
            if (available := {miner: cell for miner, cell in group.items() if cell.status != "unavailable"})
        }

    def frame(self) -> pd.DataFrame:
        columns = {}
        for column in fields(Result):
            values = [getattr(cell, column.name) for cell in self.cells]
            whole = column.type == int | None and all(abs(value or 0) < 2**63 for value in values)
            if column.name in COLUMNS:
                columns[column.name] = pd.Series(
                    values, dtype="Int64" if whole else float if column.type == float | None else None
                )
        return pd.DataFrame(columns)
