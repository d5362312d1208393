"""The five types of figure that a config can ask for. None of them averages cells: each point is one of them."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import pandas as pd

from harness._base.numbers import honest_name, value_text, variant_text
from harness._config.schema import FigureStyle
from harness._report.plot import OFF_THE_SCALE, Look, Panel, Plot, Series, caveats_of, numbered_look
from harness._results.kinds import RESULT_KINDS
from harness._results.result import DATA, DATA_COLUMNS, LIMIT_STATUSES, METRIC, PARAM, SCORE, SCORE_COLUMNS
from miners import InputError
from miners._base.errors import suggest

# The rows of results as a figure sees them: which miner each is of, in which setting, and what it shows.

# Two columns that the default figures add: the support as a share, and the size at a step of a sweep.
SUPPORT_PERCENT, STEP = "support_percent", "step"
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
SETTING = ("dataset_label", *(axis for kind in RESULT_KINDS.values() for axis in kind.axes if axis != "min_support"))
# In a dataset's name, the parts that tell the steps of a sweep apart, by their column.
_PARTS = {"rows": r"rows=\d+", "attributes": r"attributes=\d+|first \d+", "values": r"values=\d+"}
_PARTS |= {f"{DATA}decimals": r"decimals=-?\d+", f"{DATA}seed": r"seed=\d+"}


def without_parts(name: str, columns: Collection[str] = _PARTS) -> str:
    """Take some parts out of the name of a sweep's step.

    >>> without_parts("pima (rows=100, first 2, seed=1)", ["rows"]), without_parts("pima (rows=100) (seed=2)")
    ('pima (first 2, seed=1)', 'pima')
    """

    def shortened(brackets: re.Match[str]) -> str:
        parts = brackets[1].split(", ")
        kept = [part for part in parts if not any(re.fullmatch(_PARTS[column], part) for column in columns)]
        return f" ({', '.join(kept)})" if kept else ""

    return re.sub(r" \(([^()]*)\)", shortened, name)


_TIMES = ("mine_s", "wall_s", "cpu_s", "search_s", "mine_min_s", "mine_max_s")
_TITLES = {"mine_s": "Mining time (s)", "wall_s": "Process time (s)", "cpu_s": "CPU time (s)", "count": "Patterns"}
_TITLES |= {"peak_rss_mb": "Peak memory (MB)", "above_idle_mb": "Memory above idle (MB)", "rows": "Objects"}
_TITLES |= {"min_support": "Minimal support (objects)", "support": "Minimal support", "dataset_label": "Dataset"}


def title_of(column: str) -> str:
    if column.startswith((PARAM, METRIC)):
        return column.partition(".")[2]
    if column.startswith((DATA, SCORE)):
        return column.partition(".")[2].capitalize()
    return _TITLES.get(column) or column.replace("_", " ").capitalize()


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True)
class ResultRow:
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
        if column in MEMORY_COLUMNS and self["status"] == "out_of_memory" and self["peak_rss_mb"]:
            return self["peak_rss_mb"]
        return self["stopped_at"] or OFF_THE_SCALE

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


def rows_of(frame: pd.DataFrame, of_memory: bool) -> list[ResultRow]:
    lacking = [column for column in _NEEDED if column not in frame]
    if lacking:
        raise InputError(
            f"these results have no column {lacking[0]!r}. Pass what load_results gave, with all its columns."
        )
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    cells = [{str(column): value for column, value in record.items()} for record in records]
    candidates = [*(str(column) for column in frame if str(column).startswith(PARAM)), "threads"]
    swept = {}
    for miner in {cell["miner"] for cell in cells}:
        alike = [cell for cell in cells if cell["miner"] == miner]
        caveats = caveats_of(alike, of_memory)
        for cell in alike:
            cell |= {"label": honest_name(cell["label"], cell["engine"]), "caveats": caveats}
            if cell["above_idle_mb"] is None and cell["status"] == "ok":
                cell["above_idle_mb"] = cell["peak_rss_mb"]
        swept[miner] = tuple(column for column in candidates if len({repr(record[column]) for record in alike}) > 1)
    return [ResultRow(cell, swept[cell["miner"]]) for cell in cells if cell["status"] != "unavailable"]


def chosen(rows: list[ResultRow], column: str, names: Sequence[str] | None) -> list[ResultRow]:
    """Keep the rows of some miners or datasets, in the order of the names. A sweep's name stands for all its steps."""
    if names is None:
        return rows
    kept = []
    for name in dict.fromkeys(names):
        matching = [row for row in rows if name in (row[column], without_parts(row[column]))]
        if not matching:
            known = dict.fromkeys(row[column] for row in rows)
            raise InputError(f"there are no results for the {column} {name!r}. {suggest(name, known)}")
        kept += matching
    return kept


def varying(rows: Sequence[ResultRow], columns: Sequence[str]) -> list[str]:
    """Return the columns with several values. An empty level is one of them, since it stands for the mean."""
    return [
        column
        for column in columns
        if len({row[column] for row in rows} - {None, "" if column != "level" else None}) > 1
    ]


def height_of(row: ResultRow, column: str) -> float | None:
    """Return the value of a cell that is ok, if it has one."""
    value = row[column]
    return float(value) if row.is_ok and is_number(value) and math.isfinite(value) else None


# The five types of figure that a config can ask for. None of them averages cells: each point is one of them.

_MAX_PANELS = 12
_HIGHER_IS_BETTER = (*SCORE_COLUMNS, "quality", "share_of_optimum", "holdout_quality", "speed_up")
_OF_THE_DATASET = ("dataset", "dataset_label", "rows", "attributes", STEP, *DATA_COLUMNS)
# The panels, and the legend's text for each series.
_Drawn = tuple[list[Panel], dict[str, str]]


def plot_of(frame: pd.DataFrame, style: FigureStyle, baseline: str | None = None) -> tuple[Plot, dict[str, Look]]:
    for column in filter(None, [style.x, style.y]):
        if column not in frame:
            raise InputError(f"the results have no column {column!r}. {suggest(column, map(str, frame))}")
    every = rows_of(frame, style.y in MEMORY_COLUMNS)
    rows = chosen(chosen(every, "dataset", style.datasets), "miner", style.miners)
    if not any(height_of(row, style.y) is not None or row.hit_a_limit for row in rows):
        raise InputError(
            f"no finished cell of its miners has a number for {style.y!r}. Choose another y, or other miners."
        )
    # A miner that never has the column, such as another one's metric, has no place in the figure.
    have_it = {row["miner"] for row in rows if height_of(row, style.y) is not None}
    lack_it = {row["miner"] for row in rows if row.is_ok} - have_it
    rows = [row for row in rows if row["miner"] not in lack_it]
    if style.type == "scatter" and style.x in (None, style.y):
        panels, labels = _one_against_another(rows, style.y, None if style.miners else baseline)
    else:
        panels, labels = _TYPES[style.type](rows, style)
    if len(panels) > _MAX_PANELS:
        raise InputError(
            f"it would have {len(panels)} panels, one for each setting. Choose fewer datasets, or another x."
        )
    given = {
        key: getattr(style, key) for key in ("x_label", "y_label", "log_x", "log_y") if getattr(style, key) is not None
    }
    plot = Plot("", "", [replace(panel, **given) for panel in panels], width=style.width, height=style.height)
    # A variant looks the same in every figure of these results. Any other series takes a look that is left.
    variants = list(dict.fromkeys(row.variant() for row in every))
    free = (
        number
        for number in range(len(variants) + len(labels))
        if number >= len(variants) or variants[number] not in labels
    )
    numbers = {name: variants.index(name) if name in variants else next(free) for name in labels}
    return plot, {name: numbered_look(label, numbers[name]) for name, label in labels.items()}


def _along(rows: list[ResultRow], x: str) -> list[str]:
    """Return the columns that change along a line with this x, and so do not tell lines apart."""
    if x in _OF_THE_DATASET:
        return ["dataset_label"]
    if x in ("min_support", SUPPORT_PERCENT):
        return ["support"]
    if x in (*SETTING, "threads", "label") or x.startswith(PARAM):
        return [x]
    # A measured figure changes along whatever was varied.
    swept = list(dict.fromkeys(column for row in rows for column in row.swept))
    return varying(rows, ["support", "max_columns"]) or swept or ["dataset_label"]


def _default_x(rows: list[ResultRow]) -> str:
    swept = (column for row in rows for column in row.swept)
    is_one_sweep = len({without_parts(row["dataset_label"]) for row in rows}) == 1
    sizes = varying(rows, ["rows", "attributes", f"{DATA}decimals", "max_width"]) if is_one_sweep else []
    return next(iter([*varying(rows, ["support", "max_columns"]), *swept, *sizes, "dataset_label"]))


def against_x(rows: list[ResultRow], style: FigureStyle) -> _Drawn:
    """Draw a series for each variant, and a panel for each setting. One variant alone has a series for each setting."""
    is_per_setting = style.type == "bar" and style.x is None
    x = {"dataset": "dataset_label", "miner": "label"}.get(style.x or "", style.x) or _default_x(rows)
    merges_seeds = style.type == "line" and x != f"{DATA}seed" and bool(varying(rows, [f"{DATA}seed"]))
    rows = [_as_a_step(row, x, merges_seeds) for row in rows]
    along = list(SETTING) if is_per_setting else _along(rows, x)
    others = [column for column in SETTING if column not in along] if not is_per_setting else []
    telling = varying(rows, ["sweep", *others] if "dataset_label" in along and not is_per_setting else others)
    named = varying(rows, SETTING) or ["dataset_label"]
    place: Callable[[ResultRow], object] = (lambda row: row.setting(named)) if is_per_setting else (lambda row: row[x])
    places = list(dict.fromkeys(spot for row in rows if (spot := place(row)) is not None))
    if not places:
        raise InputError(f"none of its miners has a value for {x!r}. Choose another x, or other miners.")
    is_categorical = style.type == "bar" or not all(map(is_number, places))
    places = sorted(places, reverse=x == "min_support") if all(map(is_number, places)) else places  # type: ignore[type-var]
    if x == "support" and not is_per_setting:
        places.sort(key=lambda support: -statistics.mean(_share_of_rows(row) for row in rows if row[x] == support))
    is_alone = len({row.variant(along) for row in rows}) == 1 and any(row.setting(telling) for row in rows)
    panels: dict[str, dict[str, Series]] = defaultdict(lambda: defaultdict(Series))
    labels = {}
    for row in rows:
        name = row.setting(telling) if is_alone else row.variant(along)
        if name not in labels or row.is_ok:
            labels[name] = name + row["caveats"] if is_alone else row.legend(along)
        series = panels["" if is_alone else row.setting(telling)][name]
        at = place(row)
        if at is None and x.startswith(PARAM):
            series.constant = height_of(row, style.y)
        elif at is not None:
            _add(series, row, places.index(at) if is_categorical else float(at), style)  # type: ignore[arg-type]
    for series in (series for panel in panels.values() for series in panel.values()):
        series.points.sort()
        if merges_seeds:
            series.merge_seeds()
    like = Panel("", "" if is_per_setting else title_of(x), title_of(style.y), {}, x_falls=x == "min_support")
    like.form = "bars" if style.type == "bar" else "dots" if style.type == "scatter" else "lines"
    like.categories = list(map(value_text, places)) if is_categorical else []
    return [replace(like, title=title, series=dict(series)) for title, series in panels.items()], labels


def _as_a_step(row: ResultRow, x: str | None, merges_seeds: bool) -> ResultRow:
    """Name the sweep that a row's dataset is a step of. Any other thing that is swept still tells it from others."""
    label = row["dataset_label"] or ""
    if merges_seeds:
        label = without_parts(label, [f"{DATA}seed"])
    sweep = without_parts(label, [x] if x in _PARTS else _PARTS)
    return replace(row, cells=row.cells | {"dataset_label": label or None, "sweep": sweep if sweep != label else ""})


def _share_of_rows(row: ResultRow) -> float:
    return (row["min_support"] or 0) / (row["rows"] or 1)


def _add(series: Series, row: ResultRow, at: float, style: FigureStyle) -> None:
    height = height_of(row, style.y)
    if height is not None:
        series.points.append((at, height))
        if style.y == "mine_s" and row["mine_min_s"] is not None:
            series.ranges.append((at, row["mine_min_s"], row["mine_max_s"]))
    elif row.hit_a_limit or (row.was_spared and style.type == "bar"):
        series.limits.append((at, row.at_its_limit(style.y)))


def _by_setting(rows: list[ResultRow]) -> dict[str, dict[str, ResultRow]]:
    """Return the rows by variant, and then by setting."""
    variants: dict[str, dict[str, ResultRow]] = defaultdict(dict)
    for row in rows:
        variants[row.variant()][row.setting(SETTING)] = row
    return variants


def _legend(by_setting: dict[str, ResultRow]) -> str:
    return max(by_setting.values(), key=lambda row: row.is_ok).legend()


def _coordinate(row: ResultRow, column: str) -> float | None:
    return row.at_its_limit(column) if row.hit_a_limit or row.was_spared else height_of(row, column)


def _one_against_another(rows: list[ResultRow], y: str, baseline: str | None) -> _Drawn:
    """Draw a panel for each variant of the first miner, with a point for each setting of each other one."""
    variants = _by_setting(rows)
    first = baseline if any(row["miner"] == baseline for row in rows) else rows[0]["miner"]
    firsts = list(dict.fromkeys(row.variant() for row in rows if row["miner"] == first))
    firsts = firsts if len(firsts) < len(variants) else firsts[:1]
    others = [name for name in variants if name not in firsts]
    panels = []
    for reference in firsts:
        series: dict[str, Series] = defaultdict(Series)
        for name in others:
            for setting in (setting for setting in variants[name] if setting in variants[reference]):
                pair = variants[reference][setting], variants[name][setting]
                across, up = (_coordinate(row, y) for row in pair)
                if across is not None and up is not None:
                    (series[name].points if all(row.is_ok for row in pair) else series[name].limits).append(
                        (across, up)
                    )
        quantity = title_of(y)[0].lower() + title_of(y)[1:]
        y_label = f"{_legend(variants[others[0]])}: {quantity}" if len(others) == 1 else title_of(y)
        if series:
            panels.append(
                Panel(
                    "", f"{_legend(variants[reference])}: {quantity}", y_label, dict(series), "dots", has_diagonal=True
                )
            )
    if not panels:
        raise InputError("a scatter needs two miners that ran on the same cells. Name them as its miners.")
    return panels, {name: ((_legend(variants[name])) if len(others) > 1 else "") for name in others}


def _on_common_settings(rows: list[ResultRow], y: str) -> tuple[dict[str, list[float | None]], dict[str, str]]:
    """Return each variant's values on the settings that all were given, with None where it did not solve one."""
    variants = _by_setting(rows)
    common = [
        setting
        for setting in next(iter(variants.values()))
        if all(setting in by_setting for by_setting in variants.values())
    ]
    if not common:
        raise InputError("its miners have no cell in common. Name some that ran on the same cells as its miners.")
    values = {name: [height_of(by_setting[setting], y) for setting in common] for name, by_setting in variants.items()}
    solved = {name: len(heights) - heights.count(None) for name, heights in values.items()}
    is_complete = set(solved.values()) == {len(common)}
    labels = {
        name: _legend(by_setting) + ((f", {solved[name]} of {len(common)}") if not is_complete else "")
        for name, by_setting in variants.items()
    }
    return values, labels


def _cactus(rows: list[ResultRow], style: FigureStyle) -> _Drawn:
    values, labels = _on_common_settings(rows, style.y)
    series = {}
    for name, by_setting in _by_setting(rows).items():
        solved = sorted(value for value in values[name] if value is not None)
        stops = [row.at_its_limit(style.y) for row in by_setting.values() if row.hit_a_limit or row.was_spared]
        limits = [(len(solved) + 1.0, min(stops))] if stops and len(solved) < len(values[name]) else []
        series[name] = Series([(float(count), value) for count, value in enumerate(solved, 1)], limits=limits)
    return [Panel("", "Cells solved", title_of(style.y), series, log_x=False)], labels


def _profile(rows: list[ResultRow], style: FigureStyle) -> _Drawn:
    """Draw the performance profile of Dolan and Moré (2002): the share of cells within each factor of the best."""
    values, labels = _on_common_settings(rows, style.y)
    factors: dict[str, list[float]] = {name: [] for name in values}
    for at_setting in zip(*values.values(), strict=True):
        known = [value for value in at_setting if value is not None]
        if style.y not in _HIGHER_IS_BETTER and 0 in known:
            # A 0 is too small for its clock. As in the tables, it beats nobody: it ties with the next best.
            least = min(filter(None, known), default=0)
            at_setting = tuple(least if value == 0 else value for value in at_setting)
            known = [least]
        best = (max if style.y in _HIGHER_IS_BETTER else min)(known, default=0)
        for name, value in zip(values, at_setting, strict=True):
            if value is not None and (value == best or min(value, best) > 0):
                factors[name].append(1 if value == best else max(value / best, best / value))
    end = 1.25 * max((factor for reached in factors.values() for factor in reached), default=1)
    series = {}
    for name, reached in factors.items():
        steps = sorted({1, *reached, end})
        series[name] = Series(
            [(step, 100 * sum(factor <= step for factor in reached) / len(values[name])) for step in steps]
        )
    quantity = title_of(style.y).partition(" (")[0]
    panel = Panel(
        "", f"{quantity} within this factor of the best", "Cells (%)", series, "steps", log_y=False, y_top=104
    )
    return [replace(panel, log_x=end > 4)], labels


_TYPES = {"line": against_x, "bar": against_x, "scatter": against_x, "cactus": _cactus, "profile": _profile}
