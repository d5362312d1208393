"""What a reader should know first: the outcome in sentences, and every cell."""

from collections import Counter
from decimal import Decimal
from pathlib import Path

from harness._base.numbers import rounded, whole
from harness._report.grid import NOT_OK, Column, Entry, Grid, Note
from harness._report.kinds import REPORT_KINDS
from harness._report.speed_ups import baseline_lines, precision_lines
from harness._results.kinds import setting_title
from harness._results.records import conditions
from harness._results.result import STARVED, Result, Results
from miners._base.errors import some
from miners._base.text import plural
from miners._mining.estimates.estimate import rough_count


def warnings(results: Results) -> list[str]:
    lines = [*dict.fromkeys(cell.detail for cell in results.cells if cell.status == "unavailable")]
    lines += [f"{cell}: {cell.status}: {cell.detail}." for cell in results.failures]
    lines += [line for kind in REPORT_KINDS for line in kind.advice(results)]
    starved = [cell for cell in results.cells if cell.was_starved]
    if starved:
        least = min(starved, key=lambda cell: cell.cpu_share or 0)
        lines.append(
            f"The machine was busy, or the miners waited for something: {plural(len(starved), 'cell')} got less than "
            f"{STARVED:.0%} of a core, down to {least.cpu_share:.0%} for {least}. Tables mark those times with §. "
            "To measure them afresh, use another --out on a quiet machine."
        )
    changed = {name for cell in results.cells for run in cell.runs for name in run.get("changed_files", [])}
    if changed:
        lines.append(f"{some(sorted(changed))} changed while the experiment ran. The same command repeats those runs.")
    unprinted = ((cell.label, name) for cell in results.cells for name, value in cell.metrics.items() if value is None)
    for (label, name), count in Counter(unprinted).items():
        lines.append(
            f"{label} gave no number for its metric {name!r} in {plural(count, 'cell')}. Check what it prints."
        )
    for group in results.groups().values():
        hosts = {run["host"] for cell in group.values() for run in cell.runs} - {""}
        if len(hosts) > 1:
            lines.append(
                f"{next(iter(group.values())).place} ran on {some(sorted(hosts))}. "
                "Compare its times with care, or use a new folder."
            )
    return lines


def summary(results: Results) -> list[str]:
    statuses = Counter(cell.status.replace("_", " ") for cell in results.cells if cell.status != "unavailable")
    outcomes = ", ".join(f"{n:,} {status}" for status, n in statuses.most_common())
    lines = [f"{plural(statuses.total(), 'cell')}: {outcomes}." if statuses else "Nothing could run."]
    lines += [line for kind in REPORT_KINDS for line in kind.summary(results)]
    return lines + baseline_lines(results) + precision_lines(results)


def condition_lines(results: Results) -> list[str]:
    commit, vectors, load = conditions(results).values()
    lines = [f"The config's folder is at the git commit {commit}."] if commit else []
    lines += [f"intervalbench's kernels were compiled with {' and with '.join(vectors)}."] if vectors else []
    return lines + (
        [f"The load average was {load['median']:.1f} in the median, and {load['most']:.1f} at most."] if load else []
    )


def closing_words(results: Results, folder: Path) -> list[str]:
    lines = summary(results) + warnings(results)
    if any(cell.status == "failed" for cell in results.cells):
        lines.append("results.csv has the end of each failed run's output. --retry-failed runs those cells again.")
    return [*lines, f"The report is {folder / 'report.html'}, with results.csv and the other files beside it."]


def _count_entry(cell: Result) -> Entry:
    if cell.count is None and cell.estimate is not None:
        return Entry(f"≈ {rough_count(cell.estimate)}", cell.estimate)
    return Entry(whole(cell.count), cell.count)


def all_cells(results: Results) -> Grid:
    shown = [cell for cell in results.cells if cell.status != "unavailable"]

    def number(value: float | None, scale: float = 1) -> Entry:
        return Entry("") if value is None else Entry(rounded(value * scale), value)

    rows = [
        [
            Entry(cell.dataset_label),
            Entry(cell.setting, cell.min_support),
            *(Entry(word) for word in (cell.title, cell.status, cell.host)),
            _count_entry(cell),
            *(number(value, 1000) for value in (cell.mine_s, cell.mine_min_s, cell.mine_max_s, cell.scale_s)),
            *(number(value) for value in (cell.wall_s, cell.cpu_s)),
            Entry(f"≤ {number(cell.peak_rss_mb).text}") if cell.peak_is_bound else number(cell.peak_rss_mb),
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


# The tables of the datasets, and of the miners' own metrics.


def dataset_tables(results: Results) -> list[Grid]:
    cells = {cell.dataset: cell for cell in results.cells if cell.rows is not None}
    rows = []
    for name, cell in cells.items():
        space = results.plan["datasets"][name].get("search_space")
        size = Entry(f"{Decimal(space):.1e}", float(space)) if space else Entry("–")
        rows.append(
            [Entry(cell.dataset_label), *(Entry(whole(size), size) for size in (cell.rows, cell.attributes)), size]
        )
    columns = [Column("Dataset", numeric=False), *map(Column, ("Objects", "Attributes", "Interval patterns"))]
    grid = Grid("datasets", "Datasets", columns, rows, keys=1)
    if all(row[-1].value is None for row in rows):
        grid = grid.only([1, 2], grid.title)
    return [grid] if rows else []


def _metric(cell: Result | None, name: str) -> Entry:
    if cell is None or (value := cell.metrics.get(name)) is None:
        return Entry("" if cell is None else "–")
    text = whole(value) if isinstance(value, int) else (("−") if value < 0 else "") + rounded(abs(value))
    return Entry(text, value, mark=(("!") if cell.status != "ok" else ""))


def metric_tables(results: Results) -> list[Grid]:
    """Return one table, with a column for each metric of each miner."""
    variants = results.variants(cell for cell in results.cells if cell.metrics)
    pairs = dict.fromkeys((name, cell.variant) for cell in results.cells for name in cell.metrics)
    names = [name for name, _ in pairs]
    shown = sorted(pairs, key=lambda pair: (names.index(pair[0]), list(variants).index(pair[1])))
    groups = [group for group in results.groups().values() if variants.keys() & group]
    rows = []
    for group in groups:
        first = next(iter(group.values()))
        figures = (_metric(group.get(variant), name) for name, variant in shown)
        rows.append([Entry(first.dataset_label), Entry(first.setting), *figures])
    setting = setting_title(cell.kind for cell in variants.values())
    columns = [Column("Dataset", numeric=False), Column(setting, numeric=setting == "minSupp")]
    columns += [Column(variants[variant].title, unit=name) for name, variant in shown]
    notes: list[str | Note] = ["As each miner reports them. Where repeats differ, the median.", NOT_OK]
    grid = Grid("metrics", "The miners' own metrics", columns, rows, notes)
    return [grid] if rows else []
