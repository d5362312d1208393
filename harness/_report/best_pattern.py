"""The tables and plots of best patterns."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from harness._base.numbers import options_text, rounded
from harness._report.grid import NOT_OK, TIME_NOTES, Column, Entry, Grid, Note, bold_times
from harness._report.plot import Panel, Plot, Series
from harness._report.speed_ups import solved_entry
from harness._results.intervals import Spread
from harness._results.optimum import BEST_KNOWN, PROVED, contests, level_steps, optimum_of, relative_holdout
from harness._results.races import clear_winner, time_marks, what_ran
from harness._results.result import LIMIT_STATUSES, Result, Results
from miners._base.text import plural

# What the plots of best patterns show. A point is one tool on one dataset.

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
            if len(steps) > 1:
                title += f", level {number}"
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


def _in_percent(share: float | None) -> float | None:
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
        lambda cell, _: (cell.mine_s, _in_percent(cell.share_of_optimum)),
        statistics.median,
    )
    held_out = _scatter(
        results,
        ("Conditions (mean of folds)", "Held-out quality (% of the optimum)"),
        lambda cell, group: (cell.holdout_conditions, _in_percent(relative_holdout(cell, group))),
        statistics.mean,
    )
    unproved = (
        (" Where nothing is proved, the best known stands in.")
        if (any(c.optimum == BEST_KNOWN for c in results.cells))
        else ""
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


# Our optima beside a paper's.


def published_tables(results: Results) -> list[Grid]:
    paper = results.plan.get("published")
    if not paper:
        return []
    instances = {(each["dataset"], each["target"], each["columns"]): each for each in paper["instances"]}
    rows = []
    for group in contests(results):
        cell, best = group.get("exact") or next(iter(group.values())), optimum_of(group)
        facts, theirs = cell.facts, instances.get((cell.facts["name"], cell.target, cell.facts["attributes"]))
        if not theirs or best is None or cell.max_columns != facts["attributes"] or cell.size_exponent != 1:
            continue
        ours = best / (facts["share"] * (1 - facts["share"]))
        difference = round(ours - theirs["informedness"], 6) + 0.0
        printed = (
            f"{theirs['informedness']:.4f} to {theirs['at_most']:.4f}"
            if "at_most" in theirs
            else f"{theirs['informedness']:.6f}"
        )
        rows.append(
            [
                Entry(facts["name"]),
                Entry(str(cell.max_columns), cell.max_columns),
                Entry(f"{ours:.6f}", ours, mark="" if cell.optimum == PROVED else "?"),
                Entry(printed, theirs["informedness"]),
                Entry(
                    "was open" if "at_most" in theirs else f"{difference:+.6f}" if difference else "same", difference
                ),
                Entry(rounded(cell.mine_s or 0), cell.mine_s),
                Entry(f"{theirs['seconds']:,}", theirs["seconds"]),
            ]
        )
    columns = [Column("Dataset", False), *map(Column, ("Columns", "Optimum", "Published", "Difference"))]
    columns += [Column("Time", unit="s"), Column("Published", unit="s")]
    notes: list[str | Note] = [
        f"Informedness, which is the quality over p(1 − p). Published: {paper['source']}. {paper['remark']}",
        "Where the published figure is lower, our pattern can be checked on the data; it is in the table of "
        "patterns. The cause of the difference is not known.",
        *(([Note("Not proved: the best known.", "?")]) if any(row[2].mark for row in rows) else []),
    ]
    return [Grid("published", f"Beside {paper['title']}", columns, rows, notes)] if rows else []


# Tables of best patterns: each tool against the optimum, and mean ranks.

Group = dict[str, Result]
_STOPPING_EARLY = ("exact", "milp", "milp-merged")
_Figure = Callable[[Result], float | None]


def best_pattern_tables(results: Results) -> list[Grid]:
    groups = contests(results)
    variants = results.variants(cell for group in groups for cell in group.values())
    miners = {variant: cell.title for variant, cell in variants.items()}
    if not groups:
        return []
    return [
        _against_the_optimum(results, groups, miners),
        *_ranks(groups, miners),
        *_by_level(groups, miners),
        *published_tables(results),
        _patterns(groups),
    ]


def _first(group: Group) -> Result:
    return next(iter(group.values()))


def _keys(cell: Result) -> list[Entry]:
    options = options_text(cell.size_exponent, cell.level, cell.sets)
    return [Entry(cell.dataset_label), Entry(cell.target + options), Entry(str(cell.max_columns), cell.max_columns)]


_KEYS = [Column("Dataset", numeric=False), Column("Target", numeric=False), Column("Columns")]


def _percent(share: float) -> str:
    """Write a share. Only the optimum shows as 100%."""
    return "100%" if share == 1 else f"{min(share, 0.999) if share < 1 else share:.1%}"


def _time(cell: Result) -> float | None:
    return cell.mine_s and 1000 * cell.mine_s


def _mark(cell: Result, timed: bool) -> str:
    gave_up = timed and cell.miner in _STOPPING_EARLY and not all(run.get("proved", True) for run in cell.runs)
    return (("+") if gave_up else "") + time_marks(cell) * timed + (("!") if cell.status != "ok" else "")


def _row(
    results: Results, group: Group, miners: dict[str, str], figure: _Figure, text: Callable[[float], str]
) -> list[Entry]:
    values = {miner: value for miner, cell in group.items() if (value := figure(cell)) is not None}
    top = max(values.values()) if len(values) > 1 else None
    if figure is _time:
        winner = clear_winner(results, group.values())
        top = _time(winner) if winner else None
    return [
        Entry(text(values[miner]), values[miner], values[miner] == top, _mark(group[miner], figure is _time))
        if miner in values
        else Entry(
            "" if miner not in group else "–" if group[miner].status == "ok" else group[miner].status.replace("_", " ")
        )
        for miner in miners
    ]


def _against_the_optimum(results: Results, groups: list[Group], miners: dict[str, str]) -> Grid:
    figures: list[tuple[str, str, _Figure, Callable[[float], str]]] = [
        ("share of the optimum", "", lambda cell: cell.share_of_optimum, _percent),
        ("time", "ms", _time, rounded),
    ]
    if any(cell.holdout_quality is not None for group in groups for cell in group.values()):
        figures.append(("held-out quality", "held out", lambda cell: cell.holdout_quality, rounded))
    columns = [*_KEYS, Column("Optimum")]
    columns += [
        Column(miners[miner], unit=unit, panel=panel) for panel, (_, unit, *_) in enumerate(figures) for miner in miners
    ]
    rows = []
    for group in groups:
        best, proved = optimum_of(group), any(cell.optimum == PROVED for cell in group.values())
        optimum = Entry("–") if best is None else Entry(rounded(best), best, mark="" if proved else "?")
        rows.append(
            [*_keys(_first(group)), optimum, *(e for how in figures for e in _row(results, group, miners, *how[2:]))]
        )
    limits = results.plan["config"]["limits"]
    cells = [group[miner] for miner in miners for group in groups if miner in group]
    limited = f"Each run is limited to {limits['time']:g} s."
    if any(cell.miner in _STOPPING_EARLY for cell in cells):
        limited += " exact and milp answer with what they have by then."
    notes: list[str | Note] = [
        what_ran(cells),
        Note("The harness computes each quality from the tool's conditions. The best of a row is bold.", panel=0),
        Note(limited, panel=1),
        bold_times(panel=1),
        Note("Held-out quality is the mean over the folds. The best of a row is bold.", panel=2),
        Note("Nothing is proved here, so shares are of the best known.", "?"),
        NOT_OK,
        Note("It ran out of time before it had a proof.", "+"),
        *TIME_NOTES,
    ]
    titles = tuple(f"Best patterns, continued: {name}" for name, *_ in figures[1:])
    solved = [solved_entry(group[miner] for group in groups if miner in group) for miner in miners]
    footer = [Entry("Solved"), *[Entry("")] * len(_KEYS), *solved, *[Entry("")] * (len(miners) * len(titles))]
    grid = Grid("best-patterns", "Best patterns. Share of the optimum", columns, rows, notes, 3, titles, [footer])
    return grid


def _mean_rank(groups: list[Group], miner: str, figure: _Figure) -> float | None:
    """Return a tool's mean rank. The highest is 1, equals share their places, and a tool with no answer comes last."""
    ranks = []
    for group in groups:
        values = {name: float(f"{value:.7g}") for name, cell in group.items() if (value := figure(cell)) is not None}
        # A tool that answered but has no such figure was not asked for it.
        asked = [name for name, cell in group.items() if name in values or cell.status != "ok" or cell.detail]
        if values and miner in asked:
            every = [values.get(name, -math.inf) for name in asked]
            mine = values.get(miner, -math.inf)
            ranks.append(sum(other > mine for other in every) + (every.count(mine) + 1) / 2)
    return statistics.mean(ranks) if ranks else None


def _ranks(groups: list[Group], miners: dict[str, str]) -> list[Grid]:
    def mean(values: list[Any], text: Callable[[float], str]) -> Entry:
        known = [float(value) for value in values if value is not None]
        return Entry(text(statistics.mean(known)), statistics.mean(known)) if known else Entry("–")

    ranked: list[_Figure] = [lambda c: c.quality, lambda c: c.holdout_quality, lambda c: c.mine_s and -c.mine_s]
    rows = []
    for miner in miners:
        pairs = [(group[miner], group) for group in groups if miner in group]
        answered = sum(cell.quality is not None for cell, _ in pairs)
        optimal = sum(cell.share_of_optimum == 1 for cell, _ in pairs)
        rows.append(
            [
                Entry(miners[miner]),
                Entry(f"{answered} of {len(pairs)}", answered),
                Entry(str(optimal), optimal),
                mean([cell.share_of_optimum for cell, _ in pairs], _percent),
                mean([cell.conditions for cell, _ in pairs], "{:.1f}".format),
                *(mean([_mean_rank(groups, miner, figure)], "{:.2f}".format) for figure in ranked),
            ]
        )
        rows[-1][-1] = replace(rows[-1][-1], mark=time_marks(*(cell for cell, _ in pairs)))
    titles = ("Answered", "Optimal", "Mean share", "Conditions")
    columns = [
        Column("Miner", numeric=False),
        *map(Column, titles),
        *(Column(t, unit="rank") for t in ("Quality", "Held out", "Time")),
    ]
    note = "Rank 1 is the best. Equals share their ranks, and a tool with no answer comes last."
    note += " Means are over its answers. "
    note += "A tool that was too slow for the folds has no held-out rank there."
    grid = Grid("ranks", "Mean ranks", columns, rows, [note, *TIME_NOTES], keys=1)
    return [grid] if len(miners) > 1 else []


def _by_level(groups: list[Group], miners: dict[str, str]) -> list[Grid]:
    """Show each tool at the tasks' first levels, at their second ones, and so on."""
    steps = level_steps(groups)
    rows = []
    for number, step in enumerate(steps, 1):
        for miner in miners:
            pairs = [(group[miner], group) for group in step if miner in group]
            shares = [cell.share_of_optimum for cell, _ in pairs if cell.share_of_optimum is not None]
            unseen = [share for pair in pairs if (share := relative_holdout(*pair)) is not None]
            if shares:
                rows.append(
                    [
                        Entry(str(number), number),
                        Entry(miners[miner]),
                        Entry(f"{len(shares)} of {len(pairs)}", len(shares)),
                        Entry(str(shares.count(1)), shares.count(1)),
                        *(Entry(_percent(share), share) for share in (statistics.mean(shares), min(shares))),
                        Entry(f"{statistics.mean(unseen):.1%}", statistics.mean(unseen)) if unseen else Entry("–"),
                        _behind_exact(pairs),
                    ]
                )
    titles = ("Answered", "Optimal", "Mean share", "Least share", "Held out", "Less exact's")
    columns = [Column("Level"), Column("Miner", numeric=False), *map(Column, titles)]
    notes = [
        "Level 1 is the first that the config lists for each dataset. Shares are of the optimum, on all rows. "
        "Held out is the mean quality on unseen rows, as such a share. The last column subtracts that of exact on the "
        "same datasets, and gives the 95% interval over them."
    ]
    return [Grid("levels", "By level", columns, rows, notes)] if len(steps) > 1 else []


def _behind_exact(of_miner: list[tuple[Result, Group]]) -> Entry:
    pairs = [
        (relative_holdout(cell, group), relative_holdout(group["exact"], group))
        for cell, group in of_miner
        if "exact" in group and cell.miner != "exact"
    ]
    gaps = [100 * (share - exact) for share, exact in pairs if share is not None and exact is not None]
    if len(gaps) < 2:
        return Entry("")
    margin = Spread(statistics.variance(gaps) / len(gaps), len(gaps) - 1).margin
    return Entry(f"{statistics.mean(gaps):+.1f} ± {margin:.1f}", statistics.mean(gaps))


def _patterns(groups: list[Group]) -> Grid:
    best = ([cell for cell in group.values() if cell.share_of_optimum == 1] for group in groups)
    shown = (min(cells, key=lambda cell: len(cell.pattern)) for cells in best if cells)
    rows = [[*_keys(cell), Entry(cell.pattern)] for cell in shown]
    return Grid("patterns", "The best patterns found", [*_KEYS, Column("Pattern", numeric=False)], rows, keys=3)
