"""Speed-ups with their intervals, as a table and in a sentence."""

from collections.abc import Iterator
from dataclasses import replace

from harness._base.numbers import rounded
from harness._report.grid import Column, Entry, Grid
from harness._results.intervals import Ratio
from harness._results.races import TIME_NOTES, SpeedUp, least_speed_up, ratio_text, seek_the_same, speed_ups, time_marks
from harness._results.result import Result, Results
from miners._base.text import plural

_USUAL_PRECISION = 0.1
BORROWED = "‡ Fewer than two pairs. The interval takes its width from how much the repeated cells of this run vary."
FROM_THE_LIMIT = "+ From the time limit, at which the slower miner was stopped."


def ratio_marks(ratio: Ratio, *cells: Result) -> str:
    is_borrowed = ratio.error.freedom and not ratio.pairs
    return time_marks(*cells) + ("‡" if is_borrowed else "")


def _name(cell: Result) -> Entry:
    return Entry(cell.title if cell.family == cell.kind else f"{cell.title} ({cell.family})")


def _row(found: SpeedUp) -> list[Entry]:
    fastest, cell, ratio = found
    marks = ratio_marks(ratio, cell, fastest)
    keys = [Entry(cell.dataset_label), Entry(cell.setting), _name(fastest), _name(cell)]
    if ratio.is_borne:
        figures = [Entry(f"{rounded(ratio.value)}×", ratio.value, mark=marks)]
        figures += [Entry(rounded(end), end) for end in (ratio.low, ratio.high)]
    else:
        figures = [Entry(ratio_text(ratio), mark=marks), Entry("–"), Entry("–")]
    return [*keys, *figures, Entry(str(ratio.pairs), ratio.pairs)]


def _rows_against_limits(results: Results) -> Iterator[list[Entry]]:
    """Set each cell that ran out of time against the fastest of its race."""
    for group in results.groups().values():
        for stopped in (cell for cell in group.values() if cell.status == "timeout"):
            race = [cell for cell in group.values() if cell.status == "ok" and seek_the_same(cell, stopped)]
            fastest = min(race, key=lambda cell: cell.mine_s or 0, default=None)
            if fastest and (least := least_speed_up(results, fastest, stopped)):
                keys = [Entry(stopped.dataset_label), Entry(stopped.setting), _name(fastest), _name(stopped)]
                figure = Entry(f"at least {rounded(least)}×", mark=time_marks(fastest) + "+")
                yield [*keys, figure, Entry("–"), Entry("–"), Entry("0", 0)]


def speed_up_tables(results: Results) -> list[Grid]:
    """Return the table of speed-ups.

    It has ratios only if some cell was repeated, since a ratio with no error invites false claims.
    """
    rows = [_row(found) for found in speed_ups(results) if results.drift.freedom]
    rows += _rows_against_limits(results)
    if not rows:
        return []
    columns = [Column(title, numeric=False) for title in ("Dataset", "Setting", "Fastest", "Against")]
    columns += map(Column, ("Speed-up", "95% from", "95% to", "Pairs"))
    notes = ["The geometric mean of the ratios of times that were measured in the same round, and its 95% interval."]
    grid = Grid("speed-ups", "Speed-ups", columns, rows, [*notes, *TIME_NOTES, BORROWED, FROM_THE_LIMIT], keys=4)
    return [replace(grid, notes=grid.notes_for(grid))]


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
