"""Which cells race each other, and each one's speed-up."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from harness._adapters.base import CURVE_FAMILIES
from harness._base.numbers import rounded
from harness._results.intervals import Ratio, Runs
from harness._results.result import Result, Results
from miners._base.errors import some


class SpeedUp(NamedTuple):
    fastest: Result
    other: Result
    ratio: Ratio


def race_of(family: str) -> str:
    """Name the race that a family's miners run in. The paper times both kinds of generator in one table."""
    return "FIPG" if family == "FISG" else family


def seek_the_same(one: Result, other: Result) -> bool:
    return (race_of(one.family), one.sought) == (race_of(other.family), other.sought)


def fastest_of(runs: Mapping[str, Runs]) -> str:
    return min(runs, key=lambda key: statistics.median(run["mine_s"] for run in runs[key]))


def races(results: Results) -> list[list[Result]]:
    """Return the cells of each race that are ok, the fastest first."""
    found: dict[tuple[str, ...], list[Result]] = defaultdict(list)
    for cell in results.cells:
        if cell.status == "ok" and cell.family not in CURVE_FAMILIES.values():
            found[cell.dataset, cell.setting, race_of(cell.family), *cell.sought].append(cell)
    return [
        sorted(race, key=lambda cell: cell.mine_s or 0)
        for race in found.values()
        if len(race) > 1 and all(cell.mine_s for cell in race)
    ]


def speed_ups(results: Results) -> list[SpeedUp]:
    return [SpeedUp(first, other, results.ratio(other, first)) for first, *others in races(results) for other in others]


def clear_winner(results: Results, cells: Iterable[Result]) -> Result | None:
    """Return the cell that every interval shows to be faster than each other one."""
    timed = sorted((cell for cell in cells if cell.status == "ok"), key=lambda cell: cell.mine_s or 0)
    if len(timed) > 1 and timed[0].mine_s and all(results.ratio(other, timed[0]).low > 1 for other in timed[1:]):
        return timed[0]
    return None


def note_speed_ups(results: Results) -> None:
    for fastest, cell, ratio in speed_ups(results):
        cell.fastest, cell.speed_up, cell.pairs = fastest.variant, ratio.value, ratio.pairs
        if ratio.error.freedom:
            cell.speed_up_low, cell.speed_up_high = ratio.low, ratio.high


def ratio_text(ratio: Ratio, in_a_table: bool = False) -> str:
    """Write a ratio with its interval, or else as much of it as the interval bears.

    >>> from harness._results.intervals import Spread
    >>> [ratio_text(Ratio(value, Spread(error**2, 60))) for value, error in ((8, 0.05), (8, 0.5), (1.5, 0.5))]
    ['8.00× (7.24 to 8.85)', 'at least 2.93×', 'undecided']
    """
    if not ratio.error.freedom:
        return "needs repeats"
    value, low, high = (rounded(number) for number in (ratio.value, ratio.low, ratio.high))
    times = "" if in_a_table else "×"
    if ratio.is_borne:
        return f"{value} [{low}, {high}]" if in_a_table else f"{value}× ({low} to {high})"
    if ratio.low > 1:
        return f"at least {low}{times}"
    if ratio.high < 1:
        return f"at most {high}{times}"
    return "undecided"


def least_speed_up(results: Results, solved: Result, stopped: Result) -> float | None:
    """Return how many times as fast a miner is at least, against one that ran out of time.

    The limit covers a whole process. So the stopped miner's longest start is taken off it, and where that is not known
    the other's whole process is set against it.
    """
    if solved.status != "ok" or not solved.mine_max_s or stopped.status != "timeout":
        return None
    limit = results.plan["config"]["limits"]["time"]
    others = (cell for cell in results.cells if cell.variant == stopped.variant and cell.status == "ok")
    starts = [cell.wall_s - cell.mine_s for cell in others if cell.wall_s and cell.mine_s]
    least = (limit - max(starts)) / solved.mine_max_s if starts else limit / (solved.wall_s or limit)
    return least if least > 1 else None


def time_marks(*cells: Result) -> str:
    """Return the marks that a time, or a ratio of times, carries in a table. The table has a note on each."""
    applies = {
        "†": any(cell.timing == "process" for cell in cells),
        "§": any(cell.was_starved for cell in cells),
        "¶": any(cell.mine_s == 0 for cell in cells),
    }
    return "".join(mark for mark in applies if applies[mark])


def time_caveats(cells: Iterable[Result]) -> str:
    """Say in brackets what the marks on these cells' times would, for the end of a sentence."""
    whole: dict[str, None] = {}
    starved: dict[str, None] = {}
    for cell in cells:
        if cell.timing == "process":
            whole[cell.name] = None
        if cell.was_starved:
            starved[cell.name] = None
    caveats = []
    if whole:
        caveats.append(f"{some(whole)} timed as a whole process")
    if starved:
        caveats.append(f"{some(starved)} on part of a core")
    return f" ({'; '.join(caveats)})" if caveats else ""


def what_ran(cells: Iterable[Result], name: Callable[[Result], str] = lambda cell: cell.label) -> str:
    """Write the note that names the program behind each column."""
    engines: dict[str, dict[str, None]] = defaultdict(dict)
    for cell in cells:
        engines[cell.engine.removesuffix(" (user's program)")][name(cell)] = None
    return "What ran: " + "; ".join(f"{', '.join(names)}: {engine}" for engine, names in engines.items()) + "."
