"""Speed-ups with their intervals: against the fastest of each race, and against a baseline."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from harness._adapters.base import UNRACED_FAMILIES
from harness._base.numbers import rounded
from harness._report.grid import TIME_NOTES, Column, Entry, Grid, Note
from harness._results.intervals import Ratio, geometric_mean
from harness._results.kinds import setting_title
from harness._results.races import (
    SpeedUp,
    least_speed_up,
    ratio_text,
    seek_the_same,
    speed_ups,
    time_caveats,
    time_marks,
    what_ran,
)
from harness._results.result import Result, Results
from miners._base.text import plural

_USUAL_PRECISION = 0.1
BORROWED = Note(
    "Fewer than two pairs. The interval takes its width from how much the repeated cells of this run vary.",
    "‡",
)
FROM_THE_LIMIT = Note("From the time limit, at which the slower miner was stopped.", "+")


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
    return [grid]


def precision_lines(results: Results) -> list[str]:
    found = speed_ups(results)
    if not found:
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
    rough = len(found) - len(paired)
    if rough:
        line += f" {rough:,} more had too few repeats, and are rough."
    return [f"{line} tables/speed-ups.md has each interval."]


# One miner against each of the others: how many times as fast it is in each cell, and on average.

_OTHER_TASK = Note("The two do not look for the same patterns.", "*")

_UNRACED = UNRACED_FAMILIES.values()


class _Contest(NamedTuple):
    """One variant of the baseline, with each of its cells and the other cells of that cell's group."""

    baseline: Result
    pairings: list[tuple[Result, dict[str, Result]]]


def _contests(results: Results) -> Iterator[_Contest]:
    """Yield a contest for each variant. Where no other miner ran, its variants are set against each other."""
    name = results.plan["config"].get("baseline")
    groups = [
        {key: cell for key, cell in group.items() if cell.status != "unavailable" and cell.family not in _UNRACED}
        for group in results.groups().values()
    ]
    baselines = results.variants(cell for group in groups for cell in group.values() if cell.miner == name)
    has_rivals = any(cell.miner != name for group in groups if baselines.keys() & group for cell in group.values())
    for variant, baseline in list(baselines.items())[: None if has_rivals else 1]:
        left_out = baselines.keys() if has_rivals else {variant}
        shared = (group for group in groups if variant in group and group.keys() - left_out)
        pairings = [(group[variant], {key: group[key] for key in group if key not in left_out}) for group in shared]
        if pairings:
            yield _Contest(baseline, pairings)


def _ratio(results: Results, baseline: Result, other: Result | None) -> Ratio | None:
    is_timed = other is not None and all(cell.status == "ok" and cell.mine_s for cell in (baseline, other))
    return results.ratio(other, baseline) if other and is_timed else None


class _Mean(NamedTuple):
    ratio: Ratio
    cells: int
    marks: str
    caveats: str


def _mean(results: Results, contest: _Contest, rival: str) -> _Mean | None:
    """Average the ratios against one rival. The mean has the caveats of every cell in it."""
    ratios, cells = [], []
    for base_cell, others in contest.pairings:
        ratio = _ratio(results, base_cell, others.get(rival))
        if ratio:
            ratios.append(ratio)
            cells += [base_cell, others[rival]]
    if not ratios:
        return None
    mean = geometric_mean(ratios)
    return _Mean(mean, len(ratios), ratio_marks(mean, *cells), time_caveats(cells))


def _ratio_entry(ratio: Ratio, mark: str) -> Entry:
    entry = Entry(ratio_text(ratio, in_a_table=True), bold=ratio.low > 1, mark=mark)
    return replace(entry, value=ratio.value, interval=(ratio.low, ratio.high)) if ratio.is_borne else entry


def _entry(results: Results, baseline: Result, other: Result | None) -> Entry:
    if other is None:
        return Entry("")
    ratio = _ratio(results, baseline, other)
    if ratio:
        return _ratio_entry(ratio, ratio_marks(ratio, baseline, other))
    least = least_speed_up(results, baseline, other)
    if least:
        return Entry(f"at least {rounded(least)}", bold=True, mark=time_marks(baseline) + "+")
    least = least_speed_up(results, other, baseline)
    if least:
        return Entry(f"at most {rounded(1 / least)}", mark=time_marks(other) + "+")
    if baseline.status != "ok":
        return Entry(f"baseline: {baseline.status.replace('_', ' ')}")
    return Entry("too short" if other.status == "ok" else other.status.replace("_", " "))


def baseline_tables(results: Results) -> list[Grid]:
    contests = list(_contests(results))
    if not contests:
        return []
    cells = [
        cell for contest in contests for base_cell, others in contest.pairings for cell in (base_cell, *others.values())
    ]
    rivals = results.variants(
        cell for contest in contests for _, others in contest.pairings for cell in others.values()
    )
    rows = []
    for contest in contests:
        variant = ([Entry(contest.baseline.title)]) if len(contests) > 1 else []
        for base_cell, others in contest.pairings:
            keys = [*variant, Entry(base_cell.dataset_label), Entry(base_cell.setting)]
            rows.append([*keys, *(_entry(results, base_cell, others.get(rival)) for rival in rivals)])
        means = [_mean(results, contest, rival) for rival in rivals]
        entries = (_ratio_entry(mean.ratio, mean.marks) if mean else Entry("–") for mean in means)
        rows.append([*variant, Entry("Geometric mean"), Entry(""), *entries])
        sizes = [mean.cells if mean else 0 for mean in means]
        if min(sizes) < len(contest.pairings):
            rows.append([*variant, Entry("Cells in it"), Entry(""), *(Entry(str(size), size) for size in sizes)])
    baseline = contests[0].baseline
    titles = [*((["Baseline"]) if len(contests) > 1 else []), "Dataset", setting_title(cell.kind for cell in cells)]
    columns = [Column(title, numeric=title == "minSupp") for title in titles]
    columns += [Column(cell.title, mark="" if seek_the_same(cell, baseline) else "*") for cell in rivals.values()]
    name = baseline.name if len(contests) > 1 else baseline.title
    notes: list[str | Note] = [
        f"Each miner's time over that of {name}. Above 1, {name} is faster. A mean is over the cells that both solved."
    ]
    if results.drift.freedom:
        notes.append(
            "In brackets: 95% intervals for the error of measurement. A ratio is bold where that lies above 1."
        )
    notes += [what_ran(cells), _OTHER_TASK, *TIME_NOTES, BORROWED, FROM_THE_LIMIT]
    grid = Grid("baseline", f"Speed-ups of {name}", columns, rows, notes, len(titles))
    return [grid]


def baseline_lines(results: Results) -> list[str]:
    lines = []
    for contest in _contests(results):
        rivals = results.variants(cell for _, others in contest.pairings for cell in others.values())
        for rival, cell in rivals.items():
            if seek_the_same(cell, contest.baseline) and (mean := _mean(results, contest, rival)):
                lines.append(_mean_line(contest.baseline, cell, mean))
    return lines


def _mean_line(baseline: Result, rival: Result, mean: _Mean) -> str:
    over = f"over {plural(mean.cells, 'cell')}{mean.caveats}"
    if mean.ratio.low <= 1 <= mean.ratio.high:
        interval = f" Their ratio is {ratio_text(mean.ratio)}." if mean.ratio.is_borne else ""
        return f"These runs do not show whether {baseline.title} or {rival.title} is faster, {over}.{interval}"
    return f"By the geometric mean, {baseline.title} is {ratio_text(mean.ratio)} as fast as {rival.title} {over}."


def solved_entry(cells: Iterable[Result]) -> Entry:
    """Say how many of a miner's cells it has answered within the limits, and with no mismatch."""
    statuses = [cell.status for cell in cells]
    return Entry(f"{statuses.count('ok')} of {len(statuses)}", statuses.count("ok"))
