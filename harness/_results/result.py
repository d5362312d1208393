"""One result for each cell, with the columns of results.csv."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import pandas as pd

from harness._adapters.base import ANY_PATTERNS
from harness._base.numbers import honest_name, variant_text
from harness._results.intervals import Ratio, Spread, pooled_spread, time_ratio
from harness._results.journal import Record
from miners._base.text import plural

LIMIT_STATUSES = ("timeout", "out_of_memory")
NEEDS_A_SEED = ". A miner that samples needs a fixed seed"

# A cell is noisy when the standard deviation of its times is above this share of their mean.
NOISY = 0.1
# A cell was starved when its runs got less than this share of one core.
STARVED = 0.8
PARAM, METRIC, DATA, SCORE = "param.", "metric.", "data.", "score."
DATA_COLUMNS = (f"{DATA}seed", f"{DATA}decimals")
SCORE_COLUMNS = tuple(SCORE + name for name in ("support", "volume", "coverage", "diversity", "closed", "delta"))


def sought_by(subset: str, params: Record) -> tuple[str, ...]:
    """Name the part of its family's patterns that a miner has to find. The result is empty for all of them."""
    return (subset, repr(sorted(params.items()))) if subset else ()


@dataclass(kw_only=True)
class Result:
    """A row of results.csv. docs/results.md describes the columns."""

    # What was asked.
    dataset: str
    dataset_label: str = ""
    rows: int | None = None
    attributes: int | None = None
    support: str = ""
    min_support: int | None
    max_width: str = ""
    min_columns: int | None = None
    target: str = ""
    max_columns: int | None = None
    size_exponent: float | None = None
    level: str = ""
    sets: bool = False
    # Of whom.
    miner: str
    label: str = ""
    engine: str
    version: str = ""
    family: str = ""
    subset: str = ""
    threads: int = 1
    # The answer.
    status: str = "ok"
    count: int | None = None
    support_sum: int | None = None
    published: int | None = None
    agreement: str = ""
    estimate: int | None = None
    estimate_low: int | None = None
    estimate_high: int | None = None
    pattern: str = ""
    conditions: int | None = None
    quality: float | None = None
    share_of_optimum: float | None = None
    optimum: str = ""
    holdout_quality: float | None = None
    holdout_conditions: float | None = None
    # Its time.
    task: str = "count"
    mine_s: float | None = None
    timing: str = ""
    mine_min_s: float | None = None
    mine_max_s: float | None = None
    mine_stdev_s: float | None = None
    noisy: bool = False
    repeats: int = 0
    loops: int | None = None
    prepare_s: float | None = None
    search_s: float | None = None
    scale_s: float | None = None
    wall_s: float | None = None
    cpu_s: float | None = None
    cpu_share: float | None = None
    fastest: str = ""
    speed_up: float | None = None
    speed_up_low: float | None = None
    speed_up_high: float | None = None
    pairs: int | None = None
    # Its memory.
    peak_rss_mb: float | None = None
    peak_is_bound: bool = False
    above_idle_mb: float | None = None
    # Where it ran, and what went wrong.
    host: str = ""
    detail: str = ""
    output: str = ""
    params: Record = field(default_factory=dict, metadata={"hidden": True})
    swept: Record = field(default_factory=dict, metadata={"hidden": True})  # see `Cell.swept`
    metrics: Record = field(default_factory=dict, metadata={"hidden": True})
    data: Record = field(default_factory=dict, metadata={"hidden": True})  # how its table was sampled and rounded
    scores: Record = field(default_factory=dict, metadata={"hidden": True})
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
        return f"{self.place}, {variant_text(honest_name(self.miner, self.engine), self.swept)}"

    @property
    def variant(self) -> str:
        return variant_text(self.miner, self.swept)

    @property
    def name(self) -> str:
        """Return what tables and plots call its miner."""
        return honest_name(self.label, self.engine)

    @property
    def title(self) -> str:
        """Return what tables and plots call its variant."""
        return variant_text(self.name, self.swept)

    @property
    def was_starved(self) -> bool:
        return self.cpu_share is not None and self.cpu_share < STARVED

    @property
    def own_memory_mb(self) -> float | None:
        """Return its memory above idle. Where no idle state is known, that is all of it."""
        return self.peak_rss_mb if self.above_idle_mb is None else self.above_idle_mb

    @property
    def sought(self) -> tuple[str, ...]:
        return (self.variant,) if self.family == ANY_PATTERNS else sought_by(self.subset, self.params)

    @property
    def further(self) -> Record:
        """Return the columns that only some experiments have."""
        groups = {DATA: self.data, PARAM: self.params, METRIC: self.metrics, SCORE: self.scores}
        return {prefix + name: value for prefix, values in groups.items() for name, value in values.items()}

    def value(self, column: str) -> Any:
        return self.further.get(column) if "." in column else getattr(self, column)


COLUMNS = tuple(column.name for column in fields(Result) if not column.metadata)
NUMERIC_COLUMNS = tuple(column.name for column in fields(Result) if column.type in (int, int | None, float | None))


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
        """Return the cells, or those of one kind, by dataset and setting and then by variant."""
        groups: dict[tuple[str, str], dict[str, Result]] = defaultdict(dict)
        for cell in self.cells:
            if kind in (None, cell.kind):
                groups[cell.dataset, cell.setting][cell.variant] = cell
        return dict(groups)

    def available_groups(self, kind: str) -> dict[tuple[str, str], dict[str, Result]]:
        """Return the groups without the cells that could not run."""
        return {
            key: available
            for key, group in self.groups(kind).items()
            if (available := {miner: cell for miner, cell in group.items() if cell.status != "unavailable"})
        }

    def variants(self, cells: Iterable[Result]) -> dict[str, Result]:
        """Return one of these cells for each variant, in the order of the config's miners."""
        order = list(self.plan["miners"])
        first: dict[str, Result] = {}
        for cell in sorted(cells, key=lambda cell: order.index(cell.miner)):
            first.setdefault(cell.variant, cell)
        return first

    @property
    def columns(self) -> list[str]:
        further = dict.fromkeys(name for cell in self.cells for name in cell.further)
        return [
            *COLUMNS,
            *(name for prefix in (DATA, PARAM, METRIC, SCORE) for name in further if name.startswith(prefix)),
        ]

    def frame(self) -> pd.DataFrame:
        declared = {column.name: column.type for column in fields(Result)}
        series = {}
        for name in self.columns:
            values = [cell.value(name) for cell in self.cells]
            series[name] = pd.Series(values, dtype=_dtype(declared.get(name), values))
        return pd.DataFrame(series)


def _dtype(declared: object, values: list[Any]) -> Any:
    """Choose a type that keeps whole numbers exact. A parameter or a metric has none declared."""
    found = {type(value) for value in values if value is not None}
    if declared == int | None or (declared is None and found == {int}):
        return "Int64" if all(abs(value or 0) < 2**63 for value in values) else object
    if declared == float | None or (declared is None and found <= {int, float}):
        return float
    return None if declared else object


def setting_text(support: str, max_width: str, min_columns: int | None) -> str:
    return f"{support}, width {max_width} on {plural(min_columns or 1, 'column')}" if max_width else support
