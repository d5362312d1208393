"""What changed between two result folders, and whether it is more than noise."""

import math
import statistics

from scipy.stats import ttest_ind

from harness._base.numbers import honest_name, rounded, value_text, variant_text
from harness._report.grid import TIME_NOTES, Column, Entry, Grid
from harness._results.intervals import Spread, pooled_spread, unpaired_ratio
from harness._results.kinds import RESULT_KINDS, setting_title
from harness._results.races import ratio_text, speed_ups, time_marks
from harness._results.result import Result, Results

_MIN_TIME_CHANGE = 1.1
_MIN_MEMORY_CHANGE, _MIN_MEGABYTES = 1.1, 5
# Many cells are tested, so a test at 95% would cry wolf.
_SIGNIFICANCE = 0.01


def time_verdict(before: list[float], after: list[float]) -> str:
    """Judge a change in time by a t-test on the logarithms, and by a least size.

    >>> time_verdict([1.0, 1.02, 0.99], [2.0, 2.1, 1.9]), time_verdict([1.0, 2.0, 1.5], [1.4, 2.4, 1.9])
    ('slower', 'noise')
    """
    if min(len(before), len(after)) < 2:
        return "needs repeats"
    samples = [[math.log(max(seconds, 1e-9)) for seconds in times] for times in (before, after)]
    change = statistics.mean(samples[1]) - statistics.mean(samples[0])
    if abs(change) <= math.log(_MIN_TIME_CHANGE) or ttest_ind(*samples).pvalue >= _SIGNIFICANCE:
        return "noise"
    return "slower" if change > 0 else "faster"


def memory_verdict(before: list[float], after: list[float]) -> str:
    """Judge a change in memory. Peaks repeat closely, so a clear gap between the two ranges is enough."""
    for low, high, word in ((max(before), min(after), "more"), (max(after), min(before), "less")):
        if high > max(low * _MIN_MEMORY_CHANGE, low + _MIN_MEGABYTES):
            return word
    return "noise"


def _memory_change(old: Result, new: Result) -> list[Entry]:
    texts = (("≤ " if cell.peak_is_bound else "") + rounded(cell.peak_rss_mb or 0) for cell in (old, new))
    peaks = ([run["peak_rss_mb"] for run in cell.runs] for cell in (old, new))
    return [Entry(" → ".join(texts)), Entry(memory_verdict(*peaks))]


def _changes(old: Result, new: Result, drift: Spread) -> list[Entry]:
    if old.status != new.status or old.mine_s is None or new.mine_s is None:
        status = Entry("" if old.status == new.status else f"{old.status} → {new.status}", bold=_is_lost(old, new))
        return [Entry(""), Entry(""), status, Entry(""), Entry("")]
    times = ([run["mine_s"] for run in cell.runs] for cell in (old, new))
    verdict = time_verdict(*times) if (old.timing, old.task) == (new.timing, new.task) else "timed differently"
    change = unpaired_ratio(new.runs, old.runs, drift)
    if verdict in ("slower", "faster") and change.low <= 1 <= change.high:
        verdict = "noise"
    return [
        Entry(f"{rounded(1000 * old.mine_s)} → {rounded(1000 * new.mine_s)}", mark=time_marks(old, new)),
        Entry(ratio_text(change) if change.error.freedom and old.mine_s and new.mine_s else ""),
        Entry(verdict),
        *_memory_change(old, new),
    ]


def _is_lost(old: Result, new: Result) -> bool:
    return old.status == "ok" and new.status != "ok"


def _name(*cells: Result) -> str:
    """Name a miner as the longest of its names in the two folders, which is the one with any caveat."""
    return max((variant_text(honest_name(cell.miner, cell.engine), cell.swept) for cell in cells), key=len)


def _by_key(results: Results, by_threads: bool) -> dict[tuple[object, ...], Result]:
    return {_key(cell, by_threads): cell for cell in results.cells}


def _key(cell: Result, by_threads: bool) -> tuple[object, ...]:
    """Return what matches a cell. Threads count only where a folder sweeps them, so that one can change between two."""
    params = sorted((name, value_text(value)) for name, value in cell.params.items())
    setting = (cell.min_support, cell.max_width, cell.min_columns) if cell.min_support else cell.setting
    return cell.dataset, setting, cell.miner, *params, cell.threads if by_threads else None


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
            names = (other.dataset, other.setting, _name(fastest, faster), _name(other, slower))
            marks = time_marks(fastest, other, faster, slower)
            if change.error.freedom:
                ratios = (Entry(ratio_text(ratio), mark=marks) for ratio in (old, new, change))
                rows.append([*map(Entry, names), *ratios, Entry(verdict)])
    heads = ("Dataset", "Setting", "Of", "Against", "Before", "After", "Change", "It is")
    columns = [Column(head, numeric=head in heads[4:7]) for head in heads]
    notes = ["In brackets: 95% intervals. So about one change in twenty is decided by chance."]
    grid = Grid("compare-speed-ups", "Changes in speed-ups", columns, rows, [*notes, *TIME_NOTES], keys=4)
    return [grid] if rows else []


def compare_results(before: Results, after: Results) -> tuple[list[Grid], int]:
    """Return the tables, and the number of cells whose count differs or that are no longer ok."""
    by_threads = any("threads" in cell.swept for cell in before.cells + after.cells)
    olds, news = (_by_key(results, by_threads) for results in (before, after))
    drift = pooled_spread(cell.runs for cell in before.cells + after.cells if cell.mine_s)
    # The support of a dataset that is unavailable has no number of rows, so such a cell is matched by its spelling.
    unavailable = {(cell.place, cell.variant): cell for cell in after.cells if cell.status == "unavailable"}
    for key, old in olds.items():
        if key not in news and (new := unavailable.get((old.place, old.variant))):
            news[key] = news.pop(_key(new, by_threads))
    rows, differing, lost = [], 0, 0
    for key in (key for key in olds if key in news):
        old, new = olds[key], news[key]
        count, differs = RESULT_KINDS[new.kind].change(old, new)
        differing += differs
        lost += _is_lost(old, new)
        names = [Entry(old.dataset), Entry(old.setting), Entry(_name(old, new))]
        rows.append([*names, Entry(count, bold=differs), *_changes(old, new, drift)])
    notes = [
        f"Counts that differ: {differing}, in {len(rows)} common cells. Cells that were ok and no longer are: {lost}.",
        "Ratios are the second folder over the first, with their 95% intervals.",
        "A change in time is real when it is over 10%, its interval excludes 1, and its repeats pass a t-test at 99%.",
        "Two folders are not paired in time, so each interval is as wide as single runs in them vary.",
    ]
    alone = len(olds.keys() ^ news.keys())
    if alone:
        notes.append(f"{alone} cells are in one folder only.")
    for name, facts in before.plan["datasets"].items():
        other = after.plan["datasets"].get(name, {})
        if "sha256" in facts and other.get("sha256", facts["sha256"]) != facts["sha256"]:
            notes.append(f"The data of {name} differ between the folders.")
    for name, miner in before.plan["miners"].items():
        engine = after.plan["miners"].get(name, miner)["engine"]
        if engine != miner["engine"]:
            notes.append(f"{name} was {miner['engine']}, and is now {engine}.")
    processors = [{facts["processor"] for facts in results.hosts.values()} for results in (before, after)]
    if processors[0] != processors[1]:
        notes.append("The folders come from different processors.")
    if {cell.threads for cell in before.cells} != {cell.threads for cell in after.cells}:
        notes.append("The folders used different numbers of threads.")
    kinds = dict.fromkeys(cell.kind for cell in after.cells)
    answer = " or ".join(RESULT_KINDS[kind].answer_title for kind in kinds).capitalize()
    heads = ("Dataset", setting_title(kinds), "Miner", answer, "Time (ms)", "Ratio", "It is", "Peak (MB)", "It is")
    columns = [Column(head, numeric=head in (answer, "Time (ms)", "Ratio", "Peak (MB)")) for head in heads]
    grid = Grid("compare", "Changes", columns, rows, [*notes, *TIME_NOTES], keys=3)
    return [grid, *_speed_up_changes(before, after, by_threads)], differing + lost
