"""What a reader should know first: the outcome in sentences, speed-ups, agreement and every cell."""

from collections import Counter
from pathlib import Path

from harness._base.numbers import rounded, whole
from harness._report.grid import Column, Entry, Grid
from harness._results.cells import Result, Results
from harness._results.optimum import PROVED, contests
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
    if noisy := [str(cell) for cell in results.cells if cell.noisy]:
        lines.append(
            f"Noisy times in {plural(len(noisy), 'cell')} ({some((f'[{name}]' for name in noisy), 3)}): the repeats "
            "vary by over 10%. Close other programs, or raise repeats."
        )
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
        winners = Counter(min(race, key=lambda cell: cell.mine_s or 0).miner for race in races if len(race) > 1)
        for miner, wins in winners.most_common(1):
            lines.append(f"{miner} was the fastest for {family} in {wins} of {plural(winners.total(), 'comparison')}.")
    if groups := contests(results):
        proved = sum(any(cell.optimum == PROVED for cell in group.values()) for group in groups)
        lines.append(f"The optimum is proved for {proved:,} of {plural(len(groups), 'task')}.")
        reached = Counter(cell.miner for cell in results.cells if cell.share_of_optimum == 1)
        lines += [
            f"The best quality was reached by {', '.join(f'{m} on {n}' for m, n in reached.most_common())}."
        ] * bool(reached)
    return lines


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


def speed_ups(results: Results) -> Grid:
    rows = []
    for group in results.groups().values():
        done = [cell for cell in group.values() if cell.status == "ok" and cell.mine_s]
        for topic in (("FCIP",), ("FIPG", "FISG")):
            cells = sorted((cell for cell in done if cell.family in topic), key=lambda cell: cell.mine_s or 0)
            for cell in cells[1:]:
                factor = (cell.mine_s or 0) / (cells[0].mine_s or 1)
                mark = "†" * ("process" in (cell.timing, cells[0].timing)) + "~" * (cell.noisy or cells[0].noisy)
                names = [Entry(f"{c.miner} ({c.family})") for c in (cells[0], cell)]
                rows.append([*_keys(cell), *names, Entry(f"{rounded(factor)}×", factor, mark=mark)])
    notes = ["The ratio of median mining times. † One of the two is a whole-process time. ~ One of the two is noisy."]
    return Grid("speed-ups", "Speed-ups", _columns("Fastest", "Against", "Speed-up", text=2), rows, notes)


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
