"""What a reader should know first: the outcome in sentences, agreement and every cell."""

from collections import Counter
from pathlib import Path

from harness._base.numbers import rounded, whole
from harness._report.grid import Column, Entry, Grid
from harness._report.speed_ups import precision_lines
from harness._results.cells import Result, Results
from harness._results.optimum import PROVED, contests
from harness._results.races import clear_winner
from miners._base import plural, some

_AGREEMENT = {
    "patterns": "same patterns and supports",
    "counts": "same count",
    "alone": "no second miner finished",
    "differs": "MISMATCH",
}


def warnings(results: Results) -> list[str]:
    lines = [*dict.fromkeys(cell.detail for cell in results.cells if cell.status == "unavailable")]
    lines += [f"{cell}: {cell.status}: {cell.detail}." for cell in results.failures]
    for group in (results.groups() | results.groups(with_target=True)).values():
        if len(hosts := {run["host"] for cell in group.values() for run in cell.runs} - {""}) > 1:
            lines.append(
                f"{next(iter(group.values())).place} ran on {some(sorted(hosts))}. "
                "Compare its times with care, or use a new folder."
            )
    return lines


def summary(results: Results) -> list[str]:
    statuses = Counter(cell.status.replace("_", " ") for cell in results.cells if cell.status != "unavailable")
    outcomes = ", ".join(f"{n:,} {status}" for status, n in statuses.most_common())
    lines = [f"{plural(statuses.total(), 'cell')}: {outcomes}." if statuses else "Nothing could run."]
    levels = Counter(cell.agreement for cell in results.cells)
    if agreed := levels["patterns"] + levels["counts"]:
        sets = f", and for {levels['patterns']:,} of them every pattern and its support" if levels["patterns"] else ""
        lines.append(f"Another miner confirms the count of {plural(agreed, 'cell')}{sets}.")
    if checked := [cell for cell in results.cells if cell.status == "ok" and cell.published is not None]:
        equal = sum(cell.count == cell.published for cell in checked)
        misprinted = f", and {len(checked) - equal} differ only by a known misprint" if equal < len(checked) else ""
        lines.append(f"{equal} of {len(checked)} counts equal the published ones{misprinted}.")
    for family in ("FCIP", "FIPG", "FISG"):
        races = [
            [c for c in group.values() if c.family == family and c.status == "ok"]
            for group in results.groups().values()
        ]
        contested = sum(len(race) > 1 for race in races)
        winners = Counter(winner.miner for race in races if (winner := clear_winner(results, race)))
        for miner, wins in winners.most_common(1):
            lines.append(
                f"{miner} was clearly the fastest for {family} in {wins} of {plural(contested, 'comparison')}."
            )
    if groups := contests(results):
        proved = sum(any(cell.optimum == PROVED for cell in group.values()) for group in groups)
        lines.append(f"The optimum is proved for {proved:,} of {plural(len(groups), 'task')}.")
        reached = Counter(cell.miner for cell in results.cells if cell.share_of_optimum == 1)
        lines += [
            f"The best quality was reached by {', '.join(f'{m} on {n}' for m, n in reached.most_common())}."
        ] * bool(reached)
    return lines + precision_lines(results)


def closing_words(results: Results, folder: Path) -> list[str]:
    lines = summary(results) + warnings(results)
    if any(cell.status == "failed" for cell in results.cells):
        lines.append("results.csv has the end of each failed run's output. --retry-failed runs those cells again.")
    return [*lines, f"The report is {folder / 'report.html'}, with results.csv and the other files beside it."]


def _keys(cell: Result) -> list[Entry]:
    return [Entry(cell.dataset), Entry(cell.setting, cell.min_support)]


def _columns(*titles: str, text: int) -> list[Column]:
    """Dataset and support, then `text` columns of words, then numbers."""
    return [Column("Dataset", False), Column("minSupp"), *(Column(title, i >= text) for i, title in enumerate(titles))]


def agreement(results: Results) -> Grid:
    rows = []
    for group in results.groups().values():
        answers: dict[tuple[str, str, int | None], list[str]] = {}
        for cell in group.values():
            if cell.agreement:
                answers.setdefault((cell.family, cell.agreement, cell.count), []).append(cell.miner)
        for (family, level, count), miners in answers.items():
            words = [Entry(family), Entry(", ".join(miners)), Entry(_AGREEMENT[level], bold=level == "differs")]
            rows.append([*_keys(group[miners[0]]), *words, Entry(whole(count), count)])
    most = results.plan["config"]["agreement"]["max_patterns"]
    notes = [f"Whole sets are compared in an untimed pass, up to {most:,} patterns. Beyond that, counts are."]
    return Grid("agreement", "Agreement", _columns("Family", "Miners", "Outcome", "Count", text=3), rows, notes)


def all_cells(results: Results) -> Grid:
    shown = [cell for cell in results.cells if cell.status != "unavailable"]

    def number(value: float | None, scale: float = 1) -> Entry:
        return Entry("") if value is None else Entry(rounded(value * scale), value)

    rows = [
        [
            *_keys(cell),
            *(Entry(word) for word in (cell.miner, cell.status, cell.host)),
            Entry(whole(cell.count), cell.count),
            *(number(value, 1000) for value in (cell.mine_s, cell.mine_min_s, cell.mine_max_s, cell.scale_s)),
            *(number(value) for value in (cell.wall_s, cell.cpu_s, cell.peak_rss_mb)),
            *(Entry(str(value), value) for value in (cell.repeats, cell.threads)),
        ]
        for cell in shown
    ]
    times = ("Median (ms)", "Least (ms)", "Most (ms)", "Scaling (ms)", "Process (s)", "CPU (s)", "Peak (MB)")
    columns = _columns("Miner", "Status", "Host", "Count", *times, "Runs", "Threads", text=3)
    if any(cell.target for cell in results.cells):
        columns[1] = Column("Setting", numeric=False)
        columns.append(Column("Pattern", numeric=False))
        rows = [[*row, Entry(cell.pattern)] for row, cell in zip(rows, shown, strict=True)]
    return Grid("cells", "Every cell", columns, rows)
