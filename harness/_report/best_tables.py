"""Tables of best patterns: each tool against the optimum, and mean ranks."""

import math
import statistics
from collections.abc import Callable
from typing import Any

from harness._base.numbers import rounded
from harness._report.grid import Column, Entry, Grid
from harness._report.published_table import published_tables
from harness._results.cells import Result, Results
from harness._results.optimum import PROVED, contests, optimum_of

Group = dict[str, Result]
_Figure = Callable[[Result], float | None]


def best_pattern_tables(results: Results) -> list[Grid]:
    groups = contests(results)
    miners = [miner for miner in results.plan["miners"] if any(miner in group for group in groups)]
    if not groups:
        return []
    return [
        _against_the_optimum(results, groups, miners),
        *_ranks(groups, miners),
        *published_tables(results),
        _patterns(groups),
    ]


def _first(group: Group) -> Result:
    return next(iter(group.values()))


def _keys(cell: Result) -> list[Entry]:
    exponent = "" if cell.size_exponent == 1 else f", a = {cell.size_exponent:g}"
    return [Entry(cell.dataset), Entry(cell.target + exponent), Entry(str(cell.max_columns), cell.max_columns)]


_KEYS = [Column("Dataset", numeric=False), Column("Target", numeric=False), Column("Columns")]


def _percent(share: float) -> str:
    """Only the optimum shows as 100%."""
    return "100%" if share == 1 else f"{min(share, 0.999) if share < 1 else share:.1%}"


def _time(cell: Result) -> float | None:
    return cell.mine_s and 1000 * cell.mine_s


def _mark(cell: Result, timed: bool) -> str:
    gave_up = timed and cell.miner in ("exact", "milp") and not all(run.get("proved", True) for run in cell.runs)
    return "+" * gave_up + "!" * (cell.status != "ok")


def _row(
    group: Group, miners: list[str], figure: _Figure, text: Callable[[float], str], best: Callable[..., float]
) -> list[Entry]:
    values = {miner: value for miner, cell in group.items() if (value := figure(cell)) is not None}
    top = best(values.values(), default=0) if len(values) > 1 else None
    return [
        Entry(text(values[miner]), values[miner], values[miner] == top, _mark(group[miner], figure is _time))
        if miner in values
        else Entry(
            "" if miner not in group else "–" if group[miner].status == "ok" else group[miner].status.replace("_", " ")
        )
        for miner in miners
    ]


def _against_the_optimum(results: Results, groups: list[Group], miners: list[str]) -> Grid:
    figures: list[tuple[str, str, _Figure, Callable[[float], str], Callable[..., float]]] = [
        ("share of the optimum", "", lambda cell: cell.share_of_optimum, _percent, max),
        ("time", "ms", _time, rounded, min),
    ]
    if any(cell.holdout_quality is not None for group in groups for cell in group.values()):
        figures.append(("held-out quality", "held out", lambda cell: cell.holdout_quality, rounded, max))
    columns = [*_KEYS, Column("Optimum")]
    columns += [
        Column(miner, unit=unit, panel=panel) for panel, (_, unit, *_) in enumerate(figures) for miner in miners
    ]
    rows = []
    for group in groups:
        best, proved = optimum_of(group), any(cell.optimum == PROVED for cell in group.values())
        optimum = Entry("–") if best is None else Entry(rounded(best), best, mark="" if proved else "?")
        rows.append([*_keys(_first(group)), optimum, *(e for how in figures for e in _row(group, miners, *how[2:]))])
    limits = results.plan["config"]["limits"]
    notes = [
        "What ran: " + "; ".join(f"{miner}: {results.plan['miners'][miner]['engine']}" for miner in miners) + ".",
        "The harness computes each quality from the tool's conditions. Held-out quality is the mean over the folds. "
        f"The best of a row is bold. Each run is limited to {limits['time']:g} s; "
        "exact and milp answer with what they have by then.",
    ]
    marks = {
        "?": "Nothing is proved here, so shares are of the best known.",
        "!": "The cell is not ok; see results.csv.",
    }
    marks["+"] = "It ran out of time before it had a proof."
    notes += [f"{mark} {text}" for mark, text in marks.items() if any(mark in e.mark for row in rows for e in row)]
    titles = tuple(f"Best patterns, continued: {name}" for name, *_ in figures[1:])
    return Grid("best-patterns", "Best patterns. Share of the optimum", columns, rows, notes, 3, titles)


def _mean_rank(groups: list[Group], miner: str, figure: _Figure) -> float | None:
    """The highest is 1, equals share their places, and a tool with no answer comes last."""
    ranks = []
    for group in groups:
        values = {name: float(f"{value:.7g}") for name, cell in group.items() if (value := figure(cell)) is not None}
        # A tool that answered but has no such figure was not asked for it.
        asked = [name for name, cell in group.items() if name in values or cell.status != "ok" or cell.detail]
        if values and miner in asked:
            every = [values.get(name, -math.inf) for name in asked]
            own = values.get(miner, -math.inf)
            ranks.append(sum(other > own for other in every) + (every.count(own) + 1) / 2)
    return statistics.mean(ranks) if ranks else None


def _ranks(groups: list[Group], miners: list[str]) -> list[Grid]:
    def mean(values: list[Any], text: Callable[[float], str]) -> Entry:
        known = [float(value) for value in values if value is not None]
        return Entry(text(statistics.mean(known)), statistics.mean(known)) if known else Entry("–")

    ranked: list[_Figure] = [lambda c: c.quality, lambda c: c.holdout_quality, lambda c: c.mine_s and -c.mine_s]
    rows = []
    for miner in miners:
        own = [(group[miner], group) for group in groups if miner in group]
        answered = sum(cell.quality is not None for cell, _ in own)
        optimal = sum(cell.share_of_optimum == 1 for cell, _ in own)
        rows.append(
            [
                Entry(miner),
                Entry(f"{answered} of {len(own)}", answered),
                Entry(str(optimal), optimal),
                mean([cell.share_of_optimum for cell, _ in own], _percent),
                mean([cell.conditions for cell, _ in own], "{:.1f}".format),
                *(mean([_mean_rank(groups, miner, figure)], "{:.2f}".format) for figure in ranked),
            ]
        )
    titles = ("Answered", "Optimal", "Mean share", "Conditions")
    columns = [
        Column("Miner", numeric=False),
        *map(Column, titles),
        *(Column(t, unit="rank") for t in ("Quality", "Held out", "Time")),
    ]
    note = "Rank 1 is the best. Equals share their ranks, and a tool with no answer comes last."
    note += " Means are over its answers. "
    note += "A tool that was too slow for the folds has no held-out rank there."
    return [Grid("ranks", "Mean ranks", columns, rows, [note], keys=1)] if len(miners) > 1 else []


def _patterns(groups: list[Group]) -> Grid:
    best = ([cell for cell in group.values() if cell.share_of_optimum == 1] for group in groups)
    shown = (min(cells, key=lambda cell: len(cell.pattern)) for cells in best if cells)
    rows = [[*_keys(cell), Entry(cell.pattern)] for cell in shown]
    return Grid("patterns", "The best patterns found", [*_KEYS, Column("Pattern", numeric=False)], rows, keys=3)
