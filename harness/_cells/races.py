"""Which cells race each other, and each one's speed-up."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from harness._base.numbers import rounded
from harness._cells.grid import Entry
from harness._cells.intervals import Ratio, Runs
from harness._cells.result import STARVED, Result, Results

TIME_NOTES = [
    "† Whole-process time: the program reports nothing finer.",
    f"§ The runs got less than {STARVED:.0%} of a core. The machine was busy, or the miner waited for something.",
]


class SpeedUp(NamedTuple):
    fastest: Result
    other: Result
    ratio: Ratio


def race_of(family: str) -> str:
    """Name the race that a family's miners run in. The paper times both kinds of generator in one table."""
    return "FIPG" if family == "FISG" else family


def fastest_of(runs: Mapping[str, Runs]) -> str:
    return min(runs, key=lambda key: statistics.median(run["mine_s"] for run in runs[key]))


def races(results: Results) -> list[list[Result]]:
    """Return the cells of each race that are ok, the fastest first."""
    found: dict[tuple[str, ...], list[Result]] = defaultdict(list)
    for cell in results.cells:
        if cell.status == "ok" and cell.mine_s:
            found[cell.dataset, cell.setting, race_of(cell.family), *cell.sought].append(cell)
    return [sorted(race, key=lambda cell: cell.mine_s or 0) for race in found.values() if len(race) > 1]


def speed_ups(results: Results) -> list[SpeedUp]:
    return [SpeedUp(first, other, results.ratio(other, first)) for first, *others in races(results) for other in others]


def clear_winner(results: Results, cells: Iterable[Result]) -> Result | None:
    """Return the cell that every interval shows to be faster than each other one."""
    timed = sorted((cell for cell in cells if cell.status == "ok" and cell.mine_s), key=lambda cell: cell.mine_s or 0)
    if len(timed) > 1 and all(results.ratio(other, timed[0]).low > 1 for other in timed[1:]):
        return timed[0]
    return None


def note_speed_ups(results: Results) -> None:
    for fastest, cell, ratio in speed_ups(results):
        cell.fastest, cell.speed_up, cell.pairs = fastest.variant, ratio.value, ratio.pairs
        if ratio.error.freedom:
            cell.speed_up_low, cell.speed_up_high = ratio.low, ratio.high


def ratio_text(ratio: Ratio) -> str:
    interval = f" ({rounded(ratio.low)} to {rounded(ratio.high)})" if ratio.error.freedom else ""
    return f"{rounded(ratio.value)}×{interval}"


def time_marks(*cells: Result) -> str:
    """Return the marks of `TIME_NOTES` for a time, or for a ratio of times."""
    return "†" * any(cell.timing == "process" for cell in cells) + "§" * any(cell.was_starved for cell in cells)


def solved_entry(cells: Iterable[Result]) -> Entry:
    """Say how many of a miner's cells it has answered within the limits, and with no mismatch."""
    statuses = [cell.status for cell in cells]
    return Entry(f"{statuses.count('ok')} of {len(statuses)}", statuses.count("ok"))


def what_ran(cells: Iterable[Result], name: Callable[[Result], str] = lambda cell: cell.label) -> str:
    """Write the note that names the program behind each column."""
    engines: dict[str, dict[str, None]] = defaultdict(dict)
    for cell in cells:
        engines[cell.engine.removesuffix(" (user's program)")][name(cell)] = None
    return "What ran: " + "; ".join(f"{', '.join(names)}: {engine}" for engine, names in engines.items()) + "."
