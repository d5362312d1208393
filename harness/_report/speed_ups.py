"""Speed-ups with their intervals, as a table and in a sentence."""

from harness._base.numbers import rounded
from harness._cells.grid import Column, Entry, Grid
from harness._cells.races import SpeedUp, speed_ups
from harness._cells.result import Result, Results
from miners._base import plural

_USUAL_PRECISION = 0.1
_NOTES = {
    "†": "One of the two is a whole-process time.",
    "‡": "Fewer than two pairs. The interval takes its width from how much the repeated cells of this run vary.",
}


def _name(cell: Result) -> Entry:
    return Entry(cell.miner if cell.family == cell.kind else f"{cell.miner} ({cell.family})")


def _row(found: SpeedUp) -> list[Entry]:
    fastest, cell, ratio = found
    marks = "†" * ("process" in (cell.timing, fastest.timing)) + "‡" * bool(ratio.error.freedom and not ratio.pairs)
    ends = [Entry(rounded(end), end) if ratio.error.freedom else Entry("–") for end in (ratio.low, ratio.high)]
    return [
        Entry(cell.dataset),
        Entry(cell.setting),
        _name(fastest),
        _name(cell),
        Entry(f"{rounded(ratio.value)}×", ratio.value, mark=marks),
        *ends,
        Entry(str(ratio.pairs), ratio.pairs),
    ]


def speed_up_tables(results: Results) -> list[Grid]:
    """Return the table of speed-ups.

    There is none unless some cell was repeated, since a ratio with no error invites false claims.
    """
    rows = [_row(found) for found in speed_ups(results)]
    if not rows or not results.drift.freedom:
        return []
    columns = [Column(title, numeric=False) for title in ("Dataset", "Setting", "Fastest", "Against")]
    columns += map(Column, ("Speed-up", "95% from", "95% to", "Pairs"))
    notes = ["The geometric mean of the ratios of times that were measured in the same round, and its 95% interval."]
    notes += [f"{mark} {text}" for mark, text in _NOTES.items() if any(mark in row[4].mark for row in rows)]
    return [Grid("speed-ups", "Speed-ups", columns, rows, notes, keys=4)]


def precision_lines(results: Results) -> list[str]:
    if not (found := speed_ups(results)):
        return []
    if not results.drift.freedom:
        return ["Each cell ran once, so no time has an error and none is judged. Add precision: 10% to the config."]
    asked = results.plan["config"].get("precision")
    within = asked["within"] if asked else _USUAL_PRECISION
    paired = [each.ratio for each in found if each.ratio.pairs]
    known = sum(ratio.is_within(within) for ratio in paired)
    line = f"{known:,} of {plural(len(paired), 'speed-up')} from paired repeats are known within {within * 100:g}%."
    if known < len(paired):
        line += " A larger budget narrows the others." if asked else " The key precision adds repeats until all are."
    if rough := len(found) - len(paired):
        line += f" {rough:,} more had too few repeats, and are rough."
    return [f"{line} tables/speed-ups.md has each interval."]
