"""The plots of counting cells: times, memory, counts and ratios, against support or a sweep."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from harness._cells.plot import SUPPORT_AXIS, Panel, Plot, Series
from harness._cells.result import Result, Results
from harness._jobs.run import LIMIT_STATUSES
from harness._kinds.counting.agreement import COUNTING, agreed_count

Group = dict[str, Result]
_TOPICS = {"FCIP": "closed patterns", "FIPG": "generators", "FISG": "generators"}


_Axis = list[tuple[float, Group]]


def _label(axis: _Axis) -> str:
    return next(iter(axis[0][1].values())).dataset_label


def _by_miner(
    title: str, x_label: str, axis: _Axis, y_label: str, add: Callable[[Series, float, Result], None]
) -> Iterator[Panel]:
    for topic in dict.fromkeys(_TOPICS.values()):
        series: dict[str, Series] = defaultdict(Series)
        for x, group in axis:
            for cell in group.values():
                if _TOPICS[cell.family] == topic and cell.status in ("ok", *LIMIT_STATUSES):
                    add(series[cell.variant], x, cell)
        if series:
            yield Panel(f"{title}: {topic}", x_label, y_label, dict(series), x_falls=x_label == SUPPORT_AXIS)


def _add_time(series: Series, x: float, cell: Result) -> None:
    if cell.mine_s is None:
        series.limits.append((x, cell.wall_s or 0))
    else:
        series.points.append((x, cell.mine_s))
        series.ranges.append((x, cell.mine_min_s or 0, cell.mine_max_s or 0))


def _add_memory(series: Series, x: float, cell: Result) -> None:
    (series.points if cell.status == "ok" else series.limits).append((x, cell.peak_rss_mb or 0))


def _counts(title: str, x_label: str, axis: _Axis) -> Iterator[Panel]:
    points = {f: [(x, float(count)) for x, group in axis if (count := agreed_count(group, f))] for f in _TOPICS}
    if series := {f"|{family}|": Series(found) for family, found in points.items() if found}:
        yield Panel(title, x_label, "Patterns", series, x_falls=x_label == SUPPORT_AXIS)


def _ratios(title: str, axis: _Axis, family: str) -> Iterator[Panel]:
    scale, unit = (100, " (%)") if family == "FISG" else (1, "")
    pairs = ((x, agreed_count(group, "FIPG"), agreed_count(group, family)) for x, group in axis)
    if points := [(x, scale * generators / other) for x, generators, other in pairs if generators and other]:
        name = f"|FIPG| / |{family}|"
        yield Panel(title, SUPPORT_AXIS, name + unit, {name: Series(points)}, log_y=False, x_falls=True)


def _memory_over_time(axis: _Axis) -> Iterator[Panel]:
    """Draw memory over time, at the lowest support that the most miners were started on."""
    for topic in dict.fromkeys(_TOPICS.values()):
        started = [[c for c in group.values() if _TOPICS[c.family] == topic and _memory_series(c)] for _, group in axis]
        if cells := max(reversed(started), key=len):
            series = {}
            for cell in cells:
                points = [(moment, used) for moment, used in _memory_series(cell) if used]
                series[cell.variant] = Series(points, limits=points[-1:] if cell.status in LIMIT_STATUSES else [])
            title = f"{cells[0].dataset_label} at {cells[0].support}: {topic}"
            yield Panel(title, "Time since the process started (s)", "Memory (MB)", series, "curves")


def _contested(panels: list[Panel]) -> list[Panel]:
    """Keep the panels with several miners.

    In the paper's experiment, a lone miner only supplies a count for the ratios.
    """
    return [panel for panel in panels if len(panel.series) > 1] or panels


def _counted_by(results: Results) -> str:
    engines = dict.fromkeys(cell.engine for cell in results.cells if cell.count is not None and not cell.subset)
    return f"Counted by {', '.join(engines)}."


def plots(results: Results) -> list[Plot]:
    datasets: dict[str, _Axis] = defaultdict(list)
    sweeps: dict[tuple[str, str, str], _Axis] = defaultdict(list)
    for (name, support), group in results.groups(COUNTING).items():
        facts = results.plan["datasets"][name]
        if step := facts.get("sweep"):
            sweeps[step["over"], step["name"], support].append((step["at"], group))
        elif "rows" in facts:
            datasets[name].append((100 * (next(iter(group.values())).min_support or 0) / facts["rows"], group))

    def each(panels: Callable[[_Axis], Iterator[Panel]]) -> list[Panel]:
        return [panel for axis in datasets.values() for panel in panels(axis)]

    def miners(panels: Callable[[_Axis], Iterator[Panel]]) -> list[Panel]:
        return _contested(each(panels)) if results.plan["paper"] else each(panels)

    time, memory = ("Mining time (s)", _add_time), ("Peak memory (MB)", _add_memory)
    ratios = each(lambda axis: _ratios(_label(axis), axis, "FISG")) + each(
        lambda axis: _ratios(_label(axis), axis, "FCIP")
    )
    found = [
        Plot(
            "time",
            "Mining time against support",
            miners(lambda axis: _by_miner(_label(axis), SUPPORT_AXIS, axis, *time)),
        ),
        Plot(
            "memory",
            "Peak memory against support",
            miners(lambda axis: _by_miner(_label(axis), SUPPORT_AXIS, axis, *memory)),
        ),
        Plot(
            "counts",
            "Patterns against support",
            each(lambda axis: _counts(_label(axis), SUPPORT_AXIS, axis)),
            _counted_by(results),
        ),
        Plot("redundancy", "Redundancy ratios against support", ratios, _counted_by(results)),
        Plot("memory-over-time", "Memory over time", miners(_memory_over_time)),
    ]
    for over, x_label in (("rows", "Rows"), ("attributes", "Attributes"), ("values", "Distinct values per attribute")):
        panels = []
        for (swept, name, support), axis in sweeps.items():
            if swept == over:
                title, axis = (
                    f"{_label(axis).rpartition(' (')[0] or name} at {support}",
                    sorted(axis, key=lambda step: step[0]),
                )
                panels += [*_by_miner(title, x_label, axis, *time), *_counts(title, x_label, axis)]
        found.append(Plot(f"sweep-{over}", f"Time and patterns against {x_label.lower()}", panels))
    return [plot for plot in found if plot.panels]


def _memory_series(cell: Result) -> list[list[float]]:
    """Return the memory over time of the cell's last run that has it. A run that took turns has none."""
    return next((run["memory"] for run in reversed(cell.runs) if run["memory"]), [])
