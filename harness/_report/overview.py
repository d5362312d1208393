"""The tables of the datasets, and of the miners' own metrics."""

from dataclasses import replace
from decimal import Decimal

from harness._base.numbers import rounded, whole
from harness._report.grid import Column, Entry, Grid
from harness._results.result import Result, Results
from harness._run.kinds import setting_title


def dataset_tables(results: Results) -> list[Grid]:
    cells = {cell.dataset: cell for cell in results.cells if cell.rows is not None}
    rows = []
    for name, cell in cells.items():
        space = results.plan["datasets"][name].get("search_space")
        size = Entry(f"{Decimal(space):.1e}", float(space)) if space else Entry("–")
        rows.append(
            [Entry(cell.dataset_label), *(Entry(whole(own), own) for own in (cell.rows, cell.attributes)), size]
        )
    columns = [Column("Dataset", numeric=False), *map(Column, ("Objects", "Attributes", "Interval patterns"))]
    grid = Grid("datasets", "Datasets", columns, rows, keys=1)
    if all(row[-1].value is None for row in rows):
        grid = grid.only([1, 2], grid.title)
    return [grid] if rows else []


def _metric(cell: Result | None, name: str) -> Entry:
    if cell is None or (value := cell.metrics.get(name)) is None:
        return Entry("" if cell is None else "–")
    text = whole(value) if isinstance(value, int) else "−" * (value < 0) + rounded(abs(value))
    return Entry(text, value, mark="!" * (cell.status != "ok"))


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
    notes = ["As each miner reports them. Where repeats differ, the median.", "! The cell is not ok; see results.csv."]
    grid = Grid("metrics", "The miners' own metrics", columns, rows, notes)
    return [replace(grid, notes=grid.notes_for(grid))] if rows else []
