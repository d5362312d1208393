"""The plots of counting cells: times, memory, counts and ratios, against support or a sweep."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from harness._adapters.base import NARROW_FAMILY
from harness._config.schema import FigureStyle
from harness._report.estimates import Band, best_count, generators_over, share_of_space
from harness._report.figure_types import SETTING, STEP, SUPPORT_PERCENT, ResultRow, against_x, without_parts
from harness._report.plot import SUPPORT_AXIS, Panel, Plot, Series
from harness._results.agreement import COUNTING, counted_by, curves_of
from harness._results.result import DATA, LIMIT_STATUSES, Result, Results
from miners._base.text import plural

# Idle processes differ by about this much, and a logarithmic axis has no 0.
MIN_MB = 1.0

Group = dict[str, Result]
_TOPICS = {"FCIP": "closed patterns", "FIPG": "generators", "FISG": "generators", NARROW_FAMILY: "narrow patterns"}
# Ratios that span more than this factor get a logarithmic axis.
_WIDE_RATIOS = 100
_MEMORY_AXIS = "Memory above idle (MB)"
_DRAWN_AT_LEAST = f"Less than {MIN_MB:g} MB is drawn as {MIN_MB:g} MB."


_TIME = FigureStyle(type="line", x=SUPPORT_PERCENT, y="mine_s", x_label=SUPPORT_AXIS)
_MEMORY = FigureStyle(type="line", x=SUPPORT_PERCENT, y="above_idle_mb", x_label=SUPPORT_AXIS)
_SWEPT = {"rows": "Rows", "attributes": "Attributes", "values": "Distinct values per attribute", "decimals": "Decimals"}
_SWEPT |= {"width": "Width", "percent": "Width (% of the range)"}
_BY_SUPPORT = "Counted by support, in one pass for each curve."
_Axis = list[tuple[float, Group]]
# By what is swept, the sweep's name and its support.
_Sweeps = dict[tuple[str, str, str], _Axis]


def _label(axis: _Axis) -> str:
    first = next(iter(axis[0][1].values()))
    return without_parts(first.dataset_label, [f"{DATA}seed"]) + first.setting.removeprefix(first.support)


def _by_miner(title: str, axis: _Axis, style: FigureStyle, idle_mb: dict[str, float]) -> Iterator[Panel]:
    """Draw a figure spec for each topic, with a line for each variant."""
    for topic in dict.fromkeys(_TOPICS.values()):
        rows = []
        for x, group in axis:
            for cell in group.values():
                if _TOPICS.get(cell.family) == topic and cell.status in ("ok", *LIMIT_STATUSES):
                    rows.append(_row_of(cell, x, style, idle_mb.get(cell.variant, 0)))
        if rows:
            (panel,), _ = against_x(rows, style)
            x_falls = style.x == SUPPORT_PERCENT
            yield replace(panel, title=f"{title}: {topic}", x_label=style.x_label or "", x_falls=x_falls)


def _row_of(cell: Result, x: float, style: FigureStyle, idle_mb: float) -> ResultRow:
    """Give a cell's row its place along x. Its label is the variant, by which `usual_looks` knows a series."""
    cells = vars(cell) | cell.further | {"label": cell.variant, "caveats": "", style.x or "": x}
    cells |= dict.fromkeys(SETTING)
    cells["above_idle_mb"] = max(MIN_MB, cell.own_memory_mb or 0)
    if style.y == "above_idle_mb":
        cells |= {"stopped_at": max(MIN_MB, (cell.peak_rss_mb or 0) - idle_mb), "peak_rss_mb": None}
    else:
        cells["stopped_at"] = cell.wall_s
    return ResultRow(cells, swept=())


def _idle_mb(results: Results) -> dict[str, float]:
    """Return what each variant holds before it mines. A run that was stopped has not told that itself."""
    idle = defaultdict(list)
    for cell in results.cells:
        if cell.status == "ok" and cell.peak_rss_mb:
            idle[cell.variant].append(cell.peak_rss_mb - (cell.own_memory_mb or 0))
    return {variant: statistics.median(sizes) for variant, sizes in idle.items()}


def _series(figures: list[tuple[float, Band | None]], scale: float = 1) -> Series | None:
    known = [(x, Band(*(scale * end for end in band))) for x, band in figures if band and band.value]
    bands = [(x, band.low, band.high) for x, band in known if not band.is_exact]
    series = Series([(x, band.value) for x, band in known], bands=bands)
    if len({x for x, _ in known}) < len(known) and not bands:
        series.merge_seeds()
    return series if known else None


def _count_band(group: Group, family: str) -> Band | None:
    count = best_count(group, family)
    return Band(float(count.count), float(count.low), float(count.high)) if count else None


def _counts(title: str, x_label: str, axis: _Axis) -> Iterator[Panel]:
    found = {f"|{family}|": _series([(x, _count_band(group, family)) for x, group in axis]) for family in _TOPICS}
    series = {name: line for name, line in found.items() if line}
    if series:
        yield Panel(title, x_label, "Patterns", series, x_falls=x_label == SUPPORT_AXIS)


def _ratios(title: str, axis: _Axis, family: str) -> Iterator[Panel]:
    scale, unit = (100, " (%)") if family == "FISG" else (1, "")
    series = _series([(x, generators_over(group, family)) for x, group in axis], scale)
    if series:
        name = f"|FIPG| / |{family}|"
        heights = [y for _, y in series.points]
        is_wide = max(heights) > _WIDE_RATIOS * min(heights)
        yield Panel(title, SUPPORT_AXIS, name + unit, {name: series}, log_y=is_wide, x_falls=True)


def _shares(results: Results, axis: _Axis) -> Iterator[Panel]:
    found = {f"|{f}|": _series([(x, share_of_space(results, group, f)) for x, group in axis]) for f in ("FCIP", "FIPG")}
    series = {name: line for name, line in found.items() if line}
    if series:
        yield Panel(_label(axis), SUPPORT_AXIS, "Share of the search space", series, x_falls=True)


def _memory_over_time(idle_mb: dict[str, float], axis: _Axis) -> Iterator[Panel]:
    """Draw memory over time, at the lowest support that the most miners were started on."""
    for topic in dict.fromkeys(_TOPICS.values()):
        started = [
            [c for c in group.values() if _TOPICS.get(c.family) == topic and _memory_series(c)] for _, group in axis
        ]
        cells = max(reversed(started), key=len)
        if cells:
            series = {}
            for cell in cells:
                points = _while_mining(_memory_series(cell), idle_mb.get(cell.variant, 0))
                series[cell.variant] = Series(points, limits=points[-1:] if cell.status in LIMIT_STATUSES else [])
            title = f"{cells[0].dataset_label} at {cells[0].support}: {topic}"
            yield Panel(title, "Time since the miner was ready (s)", _MEMORY_AXIS, series, "curves")


def _contested(panels: list[Panel]) -> list[Panel]:
    """Keep the panels with several miners.

    In the paper's experiment, a lone miner only supplies a count for the ratios.
    """
    return [panel for panel in panels if len(panel.series) > 1] or panels


def _counted_by(results: Results) -> str:
    engines = dict.fromkeys(
        cell.engine for cell in results.cells if (cell.count, cell.estimate) != (None, None) and not cell.subset
    )
    has_estimates = any(cell.count is None and cell.estimate is not None for cell in results.cells)
    verb = "Counted or estimated" if has_estimates else "Counted"
    return f"{verb} by {', '.join(engines)}."


def _axes(results: Results) -> tuple[dict[tuple[object, ...], _Axis], _Sweeps]:
    """Put each group of cells on an axis: that of its sweep, or else that of its dataset's supports."""
    datasets: dict[tuple[object, ...], _Axis] = defaultdict(list)
    sweeps: _Sweeps = defaultdict(list)
    widths = defaultdict(set)
    for cell in results.cells:
        widths[cell.dataset, cell.support].add(cell.max_width)
    for (name, support), group in results.groups(COUNTING).items():
        facts = results.plan["datasets"][name]
        first = next(iter(group.values()))
        step = facts.get("sweep")
        if step:
            sweeps[step["over"], step["name"], support].append((step["at"], group))
        elif len(widths[name, first.support]) > 1 and _as_number(first.max_width) is not None:
            setting = f"{first.support} on {plural(first.min_columns or 1, 'column')}"
            over = "percent" if first.max_width.endswith("%") else "width"
            sweeps[over, without_parts(name, [f"{DATA}seed"]), setting].append(
                (_as_number(first.max_width) or 0, group)
            )
        elif "rows" in facts:
            share = 100 * (first.min_support or 0) / facts["rows"]
            datasets[without_parts(name, [f"{DATA}seed"]), first.max_width, first.min_columns].append((share, group))
    return datasets, sweeps


def plots(results: Results) -> list[Plot]:
    datasets, sweeps = _axes(results)

    def each(panels: Callable[[_Axis], Iterator[Panel]]) -> list[Panel]:
        return [panel for axis in datasets.values() for panel in panels(axis)]

    def miners(panels: Callable[[_Axis], Iterator[Panel]]) -> list[Panel]:
        return _contested(each(panels)) if results.plan["paper"] else each(panels)

    idle_mb = _idle_mb(results)
    ratios = each(lambda axis: _ratios(_label(axis), axis, "FISG")) + each(
        lambda axis: _ratios(_label(axis), axis, "FCIP")
    )
    has_estimates = any(cell.estimate is not None for cell in results.cells)
    shares = each(lambda axis: _shares(results, axis)) if has_estimates else []
    found = [
        Plot(
            "time",
            "Mining time against support",
            miners(lambda axis: _by_miner(_label(axis), axis, _TIME, idle_mb)),
        ),
        Plot(
            "memory",
            "Peak memory above idle, against support",
            miners(lambda axis: _by_miner(_label(axis), axis, _MEMORY, idle_mb)),
            _DRAWN_AT_LEAST,
            is_of_memory=True,
        ),
        Plot(
            "counts",
            "Patterns against support",
            each(lambda axis: _counts(_label(axis), SUPPORT_AXIS, axis)),
            _counted_by(results),
        ),
        Plot("every-support", "Patterns and their ratio at every support", _curve_panels(results), _BY_SUPPORT),
        Plot("redundancy", "Redundancy ratios against support", ratios, _counted_by(results)),
        Plot("search-space", "Share of the search space against support", shares, _counted_by(results)),
        Plot(
            "memory-over-time",
            "Memory above idle, over time",
            miners(partial(_memory_over_time, idle_mb)),
            _DRAWN_AT_LEAST,
            is_of_memory=True,
        ),
    ]
    found += [_sweep_plot(over, sweeps, idle_mb) for over in _SWEPT]
    return [plot for plot in found if plot.panels]


def _sweep_plot(over: str, sweeps: _Sweeps, idle_mb: dict[str, float]) -> Plot:
    x_label = _SWEPT[over]
    style = FigureStyle(type="line", x=STEP, y="mine_s", x_label=x_label)
    column = {"decimals": f"{DATA}decimals", "width": None, "percent": None}.get(over, over)
    untitled = [f"{DATA}seed", *filter(None, [column])]
    panels = []
    for (swept, _, support), steps in sweeps.items():
        if swept == over:
            axis = sorted(steps, key=lambda step: step[0])
            first = next(iter(axis[0][1].values()))
            title = f"{without_parts(first.dataset_label, untitled)} at {support}"
            panels += [*_by_miner(title, axis, style, idle_mb), *_counts(title, x_label, axis)]
    return Plot(f"sweep-{over}", f"Time and patterns against {x_label.lower()}", panels)


def _as_number(width: str) -> float | None:
    try:
        return float(width.removesuffix("%"))
    except ValueError:
        return None


def _curve_panels(results: Results) -> list[Panel]:
    """Draw each dataset's counts at every support, and then their ratios. A paper's figures lie on both."""
    by_dataset: dict[str, dict[str, Result]] = defaultdict(dict)
    for curve in curves_of(results):
        by_dataset[curve.dataset][curve.family.split()[0]] = curve
    count_panels, ratio_panels = [], []
    for curves in by_dataset.values():
        counts = {}
        for family, curve in curves.items():
            percent = 100 / (curve.rows or 1)
            at_least = enumerate(curve.runs[0]["at_least"], curve.min_support or 1)
            printed = (cell for cell in counted_by(curve, results) if cell.published)
            published = {percent * (cell.min_support or 0): float(cell.published or 0) for cell in printed}
            points = [(percent * support, float(count)) for support, count in at_least]
            counts[f"|{family}|"] = Series(points, published=list(published.items()))
        panel = Panel(curve.dataset_label, "Minimal support (%)", "Patterns", counts, "unmarked", x_falls=True)
        count_panels.append(panel)
        if len(counts) == 2:
            generators, closed = counts["|FIPG|"], counts["|FCIP|"]
            ratio = Series(
                _over(generators.points, closed.points), published=_over(generators.published, closed.published)
            )
            name = "|FIPG| / |FCIP|"
            ratio_panels.append(replace(panel, y_label=name, series={name: ratio}, log_y=False))
    return count_panels + ratio_panels


def _over(numerators: list[tuple[float, float]], denominators: list[tuple[float, float]]) -> list[tuple[float, float]]:
    below = dict(denominators)
    return [(x, above / below[x]) for x, above in numerators if below.get(x)]


def _memory_series(cell: Result) -> list[list[float]]:
    """Return the memory over time of the cell's last run that has it. A run that took turns has none."""
    return next((run["memory"] for run in reversed(cell.runs) if run["memory"]), [])


def _while_mining(samples: list[list[float]], idle_mb: float) -> list[tuple[float, float]]:
    """Leave out the start of the process, which ends when it has grown to its idle size."""
    ready = next((moment for moment, used in samples if used >= idle_mb - MIN_MB), samples[-1][0])
    return [(moment - ready, max(MIN_MB, used - idle_mb)) for moment, used in samples if moment >= ready and used]
