"""What the plots of best patterns show. A point is one tool on one dataset."""

import statistics
from collections import defaultdict
from collections.abc import Callable

from harness._report.plot import Panel, Plot, Series
from harness._results.optimum import BEST_KNOWN, contests, level_steps, relative_holdout
from harness._results.result import Result, Results
from harness._run.job import LIMIT_STATUSES
from miners._base.text import plural

_Point = Callable[[Result, dict[str, Result]], tuple[float | None, float | None]]
_MEANS = "Small marks are datasets. A large one is the tool's {}, if it has most of them."


def _scatter(
    results: Results, labels: tuple[str, str], point: _Point, centre: Callable[[list[float]], float] | None = None
) -> list[Panel]:
    """Return a panel for each level, and each of a few limits on the columns.

    With a `centre`, the y axis is a share.
    """
    groups = contests(results)
    limits = {cell.max_columns for group in groups for cell in group.values()}
    panels: dict[str, dict[str, Series]] = defaultdict(lambda: defaultdict(Series))
    steps = level_steps(groups)
    for number, group in ((number, group) for number, step in enumerate(steps, 1) for group in step):
        for cell in group.values():
            title = f"Up to {plural(cell.max_columns or 0, 'column')}" if len(limits) <= 4 else "Patterns"
            title += f", level {number}" * (len(steps) > 1)
            x, y = point(cell, group)
            if x is not None and y is not None:
                series = panels[title][cell.variant]
                (series.limits if cell.status in LIMIT_STATUSES else series.points).append((x, y))
    for panel in panels.values():
        most = max(len(series.points) for series in panel.values())
        for series in panel.values():
            if centre and 2 * len(series.points) > most:
                series.centre = centre([x for x, _ in series.points]), statistics.mean(y for _, y in series.points)
    return [
        Panel(title, *labels, dict(series), "dots", log_y=False if centre else None)
        for title, series in sorted(panels.items())
    ]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _search_seconds(cell: Result, results: Results) -> float | None:
    """Return the time that a cell is drawn at.

    A stopped search is charged its limit at most, since its process may have imported and compiled before it.
    """
    if cell.status not in LIMIT_STATUSES:
        return cell.mine_s
    limit: float = results.plan["config"]["limits"]["time"]
    return min(cell.wall_s or 0, limit)


def best_pattern_plots(results: Results) -> list[Plot]:
    def time_against(fact: str, label: str) -> list[Panel]:
        def point(cell: Result, _: object) -> tuple[float | None, float | None]:
            return cell.facts[fact], _search_seconds(cell, results)

        return _scatter(results, (label, "Search time (s)"), point)

    share = _scatter(
        results,
        ("Search time (s)", "Share of the optimum (%)"),
        lambda cell, _: (cell.mine_s, _percent(cell.share_of_optimum)),
        statistics.median,
    )
    held_out = _scatter(
        results,
        ("Conditions (mean of folds)", "Held-out quality (% of the optimum)"),
        lambda cell, group: (cell.holdout_conditions, _percent(relative_holdout(cell, group))),
        statistics.mean,
    )
    unproved = " Where nothing is proved, the best known stands in." * any(
        c.optimum == BEST_KNOWN for c in results.cells
    )
    found = [
        Plot(
            "share", "Share of the optimum against time", share, _MEANS.format("median time and mean share") + unproved
        ),
        Plot("held-out", "Held-out quality against conditions", held_out, _MEANS.format("mean") + unproved),
        Plot("time-rows", "Search time against rows", time_against("rows", "Rows")),
        Plot("time-columns", "Search time against columns", time_against("attributes", "Columns of the table")),
    ]
    return [plot for plot in found if plot.panels]
