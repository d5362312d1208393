"""The rows of results as a figure sees them: which miner each is of, in which setting, and what it shows."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from harness._base.numbers import honest_name, value_text, variant_text
from harness._report.looks import caveats_of
from harness._report.plot import OFF_THE_SCALE
from harness._results.result import METRIC, PARAM
from harness._run.job import LIMIT_STATUSES
from harness._run.kinds import KINDS
from miners import InputError
from miners._base.errors import suggest

MEMORY_COLUMNS = ("peak_rss_mb", "above_idle_mb")
_NEEDED = (
    "dataset",
    "dataset_label",
    "miner",
    "label",
    "engine",
    "status",
    "threads",
    "timing",
    "detail",
    *MEMORY_COLUMNS,
)
# What tells the settings apart. A share of the rows is one setting, whatever number of rows it comes to.
SETTING = ("dataset_label", *(axis for kind in KINDS.values() for axis in kind.axes if axis != "min_support"))
_STEP_OF_A_SWEEP = re.compile(r" \(((rows|attributes|values)=|first )\d+\)$")
_TIMES = ("mine_s", "wall_s", "cpu_s", "search_s", "mine_min_s", "mine_max_s")
_TITLES = {"mine_s": "Mining time (s)", "wall_s": "Process time (s)", "cpu_s": "CPU time (s)", "count": "Patterns"}
_TITLES |= {"peak_rss_mb": "Peak memory (MB)", "above_idle_mb": "Memory above idle (MB)", "rows": "Objects"}
_TITLES |= {"min_support": "Minimal support (objects)", "support": "Minimal support", "dataset_label": "Dataset"}


def title_of(column: str) -> str:
    if column.startswith((PARAM, METRIC)):
        return column.partition(".")[2]
    return _TITLES.get(column) or column.replace("_", " ").capitalize()


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True)
class Row:
    cells: dict[str, Any]  # by column, with None for a gap
    swept: tuple[str, ...]  # the columns that tell the variants of its miner apart

    def __getitem__(self, column: str) -> Any:
        return self.cells.get(column)

    @property
    def is_ok(self) -> bool:
        return self["status"] == "ok"

    @property
    def hit_a_limit(self) -> bool:
        return self["status"] in LIMIT_STATUSES

    @property
    def was_spared(self) -> bool:
        """Tell whether it was skipped because an easier cell had hit a limit."""
        return self["status"] == "skipped" and "limit" in (self["detail"] or "")

    def at_its_limit(self, column: str) -> float:
        """Return where a stopped run is drawn: at its limit if the column is that limit's, and else at the end."""
        if column in _TIMES and self["status"] == "timeout" and self["wall_s"]:
            return self["wall_s"]
        is_memory = column in MEMORY_COLUMNS and self["status"] == "out_of_memory"
        return (is_memory and self["peak_rss_mb"]) or OFF_THE_SCALE

    def variant(self, without: Collection[str] = ()) -> str:
        swept = {column.removeprefix(PARAM): self[column] for column in self.swept if column not in without}
        return variant_text(self["label"], swept)

    def legend(self, without: Collection[str] = ()) -> str:
        return self.variant(without) + self["caveats"]

    def setting(self, columns: Sequence[str]) -> str:
        """Describe the row's setting by some of the columns of `SETTING`."""
        words: list[str] = []
        for column in (column for column in columns if self[column] not in (None, "", False)):
            text = value_text(self[column])
            if column == "support":
                words.append(f"at {text}" if words else f"support {text}")
            else:
                words.append(text if column in ("dataset_label", "sweep", "target") else f"{column} {text}")
        return ", ".join(words).replace(", at ", " at ")


def rows_of(frame: pd.DataFrame, of_memory: bool) -> list[Row]:
    if lacking := [column for column in _NEEDED if column not in frame]:
        raise InputError(
            f"these results have no column {lacking[0]!r}. Pass what load_results gave, with all its columns."
        )
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    cells = [{str(column): value for column, value in record.items()} for record in records]
    candidates = [*(str(column) for column in frame if str(column).startswith(PARAM)), "threads"]
    swept = {}
    for miner in {own["miner"] for own in cells}:
        alike = [own for own in cells if own["miner"] == miner]
        caveats = caveats_of(alike, of_memory)
        for own in alike:
            own |= {"label": honest_name(own["label"], own["engine"]), "caveats": caveats}
            if own["above_idle_mb"] is None and own["status"] == "ok":
                own["above_idle_mb"] = own["peak_rss_mb"]
        swept[miner] = tuple(column for column in candidates if len({repr(own[column]) for own in alike}) > 1)
    for own in cells:
        is_a_step = _STEP_OF_A_SWEEP.search(own["dataset_label"])
        own["sweep"] = _STEP_OF_A_SWEEP.sub("", own["dataset_label"]) if is_a_step else ""
    return [Row(own, swept[own["miner"]]) for own in cells if own["status"] != "unavailable"]


def chosen(rows: list[Row], column: str, names: Sequence[str] | None) -> list[Row]:
    """Keep the rows of some miners or datasets, in the order of the names. A sweep's name stands for all its steps."""
    if names is None:
        return rows
    kept = []
    for name in dict.fromkeys(names):
        own = [row for row in rows if name in (row[column], _STEP_OF_A_SWEEP.sub("", row[column]))]
        if not own:
            known = dict.fromkeys(row[column] for row in rows)
            raise InputError(f"there are no results for the {column} {name!r}. {suggest(name, known)}")
        kept += own
    return kept


def varying(rows: Sequence[Row], columns: Sequence[str]) -> list[str]:
    """Return the columns with several values. An empty level is one of them, since it stands for the mean."""
    return [own for own in columns if len({row[own] for row in rows} - {None, "" if own != "level" else None}) > 1]


def height_of(row: Row, column: str) -> float | None:
    """Return the value of a cell that is ok, if it has one."""
    value = row[column]
    return float(value) if row.is_ok and is_number(value) and math.isfinite(value) else None
