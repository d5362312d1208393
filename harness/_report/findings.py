"""What a reader should know first: the outcome in sentences, and every cell."""

from collections import Counter
from pathlib import Path

from harness._base.numbers import rounded, whole
from harness._cells.grid import Column, Entry, Grid
from harness._cells.result import Results
from harness._kinds.registry import KINDS, setting_title
from harness._report.speed_ups import precision_lines
from miners._base import plural, some


def warnings(results: Results) -> list[str]:
    lines = [*dict.fromkeys(cell.detail for cell in results.cells if cell.status == "unavailable")]
    lines += [f"{cell}: {cell.status}: {cell.detail}." for cell in results.failures]
    for group in results.groups().values():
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
    lines += [line for kind in KINDS.values() for line in kind.summary(results)]
    return lines + precision_lines(results)


def closing_words(results: Results, folder: Path) -> list[str]:
    lines = summary(results) + warnings(results)
    if any(cell.status == "failed" for cell in results.cells):
        lines.append("results.csv has the end of each failed run's output. --retry-failed runs those cells again.")
    return [*lines, f"The report is {folder / 'report.html'}, with results.csv and the other files beside it."]


def all_cells(results: Results) -> Grid:
    shown = [cell for cell in results.cells if cell.status != "unavailable"]

    def number(value: float | None, scale: float = 1) -> Entry:
        return Entry("") if value is None else Entry(rounded(value * scale), value)

    rows = [
        [
            Entry(cell.dataset),
            Entry(cell.setting, cell.min_support),
            *(Entry(word) for word in (cell.miner, cell.status, cell.host)),
            Entry(whole(cell.count), cell.count),
            *(number(value, 1000) for value in (cell.mine_s, cell.mine_min_s, cell.mine_max_s, cell.scale_s)),
            *(number(value) for value in (cell.wall_s, cell.cpu_s, cell.peak_rss_mb)),
            *(Entry(str(value), value) for value in (cell.repeats, cell.threads)),
        ]
        for cell in shown
    ]
    times = ("Median (ms)", "Least (ms)", "Most (ms)", "Scaling (ms)", "Process (s)", "CPU (s)", "Peak (MB)")
    words = ("Dataset", setting_title(cell.kind for cell in results.cells), "Miner", "Status", "Host")
    columns = [*(Column(title, numeric=False) for title in words), *map(Column, ("Count", *times, "Runs", "Threads"))]
    if any(cell.pattern for cell in shown):
        columns.append(Column("Pattern", numeric=False))
        rows = [[*row, Entry(cell.pattern)] for row, cell in zip(rows, shown, strict=True)]
    return Grid("cells", "Every cell", columns, rows)
