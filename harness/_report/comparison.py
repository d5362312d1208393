"""What changed between two result folders, and whether it is more than noise."""

import math
import statistics

from harness._base.numbers import value_text
from harness._cells.grid import Column, Entry, Grid
from harness._cells.intervals import Ratio, Spread, pooled_spread, unpaired_ratio
from harness._cells.races import ratio_text, speed_ups
from harness._cells.result import Result, Results
from harness._kinds.registry import KINDS, setting_title

_LEAST_TIME_CHANGE = 1.1
_LEAST_MEMORY_CHANGE, _LEAST_MEGABYTES = 1.1, 5
# Student's t for 99% on both sides, by degrees of freedom. Many cells are tested, so 95% would cry wolf.
_CRITICAL = ((30, 2.75), (20, 2.85), (10, 3.17), (8, 3.36), (6, 3.71), (5, 4.03), (4, 4.60), (3, 5.84), (2, 9.92))


def time_verdict(before: list[float], after: list[float]) -> str:
    """Judge a change in time by a t-test on the logarithms, and by a least size.

    >>> time_verdict([1.0, 1.02, 0.99], [2.0, 2.1, 1.9]), time_verdict([1.0, 2.0, 1.5], [1.4, 2.4, 1.9])
    ('slower', 'noise')
    """
    if min(len(before), len(after)) < 2:
        return "needs repeats"
    samples = [[math.log(max(seconds, 1e-9)) for seconds in times] for times in (before, after)]
    freedom = len(before) + len(after) - 2
    pooled = sum(statistics.variance(sample) * (len(sample) - 1) for sample in samples) / freedom
    error = math.sqrt(pooled * (1 / len(before) + 1 / len(after)))
    change = statistics.mean(samples[1]) - statistics.mean(samples[0])
    critical = next(value for least, value in _CRITICAL if freedom >= least)
    if abs(change) <= max(critical * error, math.log(_LEAST_TIME_CHANGE)):
        return "noise"
    return "slower" if change > 0 else "faster"


def memory_verdict(before: list[float], after: list[float]) -> str:
    """Judge a change in memory. Peaks repeat closely, so a clear gap between the two ranges is enough."""
    for low, high, word in ((max(before), min(after), "more"), (max(after), min(before), "less")):
        if high > max(low * _LEAST_MEMORY_CHANGE, low + _LEAST_MEGABYTES):
            return word
    return "noise"


def _ratio(before: float | None, after: float | None) -> Entry:
    return Entry(f"{after / before:.2f}×", after / before) if before and after else Entry("")


def _interval(ratio: Ratio) -> Entry:
    return Entry(f"{ratio.low:.2f} to {ratio.high:.2f}" if ratio.error.freedom else "")


def _changes(old: Result, new: Result, drift: Spread) -> list[Entry]:
    if old.mine_s is None or new.mine_s is None:
        status = Entry("" if old.status == new.status else f"{old.status} → {new.status}")
        return [Entry(""), Entry(""), status, Entry(""), Entry("")]
    times, peaks = ([[run[name] for run in cell.runs] for cell in (old, new)] for name in ("mine_s", "peak_rss_mb"))
    verdict = time_verdict(*times) if old.timing == new.timing else "timed differently"
    change = unpaired_ratio(new.runs, old.runs, drift)
    if verdict in ("slower", "faster") and change.low <= 1 <= change.high:
        verdict = "noise"
    return [
        _ratio(old.mine_s, new.mine_s),
        _interval(change),
        Entry(verdict),
        _ratio(old.peak_rss_mb, new.peak_rss_mb),
        Entry(memory_verdict(*peaks)),
    ]


def _by_key(results: Results, by_threads: bool) -> dict[tuple[object, ...], Result]:
    return {_key(cell, by_threads): cell for cell in results.cells}


def _key(cell: Result, by_threads: bool) -> tuple[object, ...]:
    """Return what matches a cell. Threads count only where a folder sweeps them, so that one can change between two."""
    params = sorted((name, value_text(value)) for name, value in cell.params.items())
    return cell.dataset, cell.min_support or cell.setting, cell.miner, *params, cell.threads if by_threads else None


def _speed_up_changes(before: Results, after: Results, by_threads: bool) -> list[Grid]:
    """Compare the speed-ups of two folders.

    Each folder's speed-ups are paired in time, so the machine's speed on the two days cancels out.
    """
    news = {key: cell for key, cell in _by_key(after, by_threads).items() if cell.status == "ok" and cell.mine_s}
    rows = []
    for fastest, other, old in speed_ups(before):
        slower, faster = (news.get(_key(cell, by_threads)) for cell in (other, fastest))
        if slower and faster:
            new = after.ratio(slower, faster)
            change = new.over(old)
            verdict = "higher" if change.low > 1 else "lower" if change.high < 1 else "undecided"
            words = (other.dataset, other.setting, fastest.variant, other.variant, *map(ratio_text, (old, new, change)))
            rows += [[*map(Entry, words), Entry(verdict)]] * bool(change.error.freedom)
    heads = ("Dataset", "Setting", "Of", "Against", "Before", "After", "Change", "It is")
    columns = [Column(head, numeric=head in heads[4:7]) for head in heads]
    notes = ["In brackets: 95% intervals. So about one change in twenty is decided by chance."]
    return [Grid("compare-speed-ups", "Changes in speed-ups", columns, rows, notes, keys=4)] if rows else []


def compare(before: Results, after: Results) -> tuple[list[Grid], int]:
    """Return the tables, and the number of counts that differ."""
    by_threads = any("threads" in cell.swept for cell in before.cells + after.cells)
    olds, news = (_by_key(results, by_threads) for results in (before, after))
    drift = pooled_spread(cell.runs for cell in before.cells + after.cells if cell.mine_s)
    rows, differing = [], 0
    for key in (key for key in olds if key in news):
        old, new = olds[key], news[key]
        count, differs = KINDS[new.kind].change(old, new)
        differing += differs
        names = [Entry(old.dataset), Entry(old.setting), Entry(max(old.variant, new.variant, key=len))]
        rows.append([*names, Entry(count, bold=differs), *_changes(old, new, drift)])
    notes = [
        f"Counts that differ: {differing}, in {len(rows)} common cells. Ratios are the second folder over the first.",
        "A change in time is real when it is over 10%, its interval excludes 1, and its repeats pass a t-test at 99%.",
        "Two folders are not paired in time, so each interval is as wide as single runs in them vary.",
    ]
    if alone := len(olds.keys() ^ news.keys()):
        notes.append(f"{alone} cells are in one folder only.")
    for name, facts in before.plan["datasets"].items():
        other = after.plan["datasets"].get(name, {})
        if "sha256" in facts and other.get("sha256", facts["sha256"]) != facts["sha256"]:
            notes.append(f"The data of {name} differ between the folders.")
    for name, miner in before.plan["miners"].items():
        if (engine := after.plan["miners"].get(name, miner)["engine"]) != miner["engine"]:
            notes.append(f"{name} was {miner['engine']}, and is now {engine}.")
    processors = [{facts["processor"] for facts in results.hosts.values()} for results in (before, after)]
    if processors[0] != processors[1]:
        notes.append("The folders come from different processors.")
    if {cell.threads for cell in before.cells} != {cell.threads for cell in after.cells}:
        notes.append("The folders used different numbers of threads.")
    kinds = dict.fromkeys(cell.kind for cell in after.cells)
    answer = " or ".join(KINDS[kind].answer_title for kind in kinds).capitalize()
    heads = ("Dataset", setting_title(kinds), "Miner", answer, "Time", "95% interval", "Time is", "Memory", "Memory is")
    columns = [Column(head, numeric=head in (answer, "Time", "95% interval", "Memory")) for head in heads]
    return [
        Grid("compare", "Changes", columns, rows, notes, keys=3),
        *_speed_up_changes(before, after, by_threads),
    ], differing
