"""The kind of cell that counts the frequent patterns of a family."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from harness._adapters.base import COUNTED_FAMILIES, ESTIMATED_FAMILIES, Adapter, impossible
from harness._base.numbers import whole
from harness._config.schema import DatasetSpec, Experiment
from harness._config.values import absolute_support
from harness._report.counting_plots import plots
from harness._report.counting_tables import result_tables
from harness._report.counting_tables_summary import agreement_tables, causes_of_mismatches, summary_lines
from harness._report.estimates import estimate_lines, estimate_tables
from harness._report.grid import Grid
from harness._report.plot import Plot
from harness._results.agreement import COUNTING, MOST_CHECKED, judge
from harness._results.journal import Journal, Record
from harness._results.result import Result, Results, sought_by
from harness._run.cell import Cell
from harness._run.cell_dataset import Dataset, Source, digest_of, sampled_rows
from harness._run.counting import CountingCell, setting_text
from harness._run.job import NEEDS_A_SEED
from harness._run.kind import CellKind
from harness._run.pattern_sets import SetCheck
from harness._run.task import Task
from miners._mining.estimates.estimate import rough_count
from miners._mining.narrow.widths import NARROW, Narrowness
from miners._paper.scaling import check_scalable
from miners._tables.gaps import TableWithGaps
from miners._tables.values.assembly import assemble


class Counting(CellKind):
    name = COUNTING
    keys = ("min_support", "max_width", "min_columns")
    hard_axes = ("support", "min_support")
    axes = (*hard_axes, "max_width", "min_columns")
    miner_kinds = (*COUNTED_FAMILIES, *ESTIMATED_FAMILIES)
    answer_key = "count"
    placeholders = ("max_width", "min_columns")
    setting_title = "minSupp"
    answer_title = "count"
    cure_for_other_miners = (
        "a dataset without a target. Give it a target and max_columns, or a miner such as minintchange"
    )

    def mistakes(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if entry.get("min_support") is None and "max_columns" not in entry:
            yield "name", "the key 'min_support' is missing. Add it, or 'target' and 'max_columns' for a best pattern."
        if "min_columns" in entry and entry.get("max_width") is None:
            yield "min_columns", "min_columns is for narrow patterns. Add max_width, or remove it."

    def suits(self, spec: DatasetSpec, adapter: Adapter) -> bool:
        return super().suits(spec, adapter) and (adapter.kind == NARROW) == (spec.max_width is not None)

    def cure_for(self, spec: DatasetSpec, adapter: Adapter) -> str:
        if adapter.kind == NARROW:
            return "a dataset without a max_width. Give it one"
        return (
            "a dataset with a max_width, which is for narrow patterns" if spec.max_width else self.cure_for_other_miners
        )

    def runs_per_miner(self, spec: DatasetSpec) -> int:
        return len(spec.min_support or [])

    def datasets(self, source: Source, spec: DatasetSpec) -> Iterator[Dataset]:
        name, raw, facts = source
        if raw is None:
            yield Dataset(name, None, facts)
            return
        table = assemble(raw, spec.reading, keeps_gaps=spec.max_width is not None)
        if spec.sample:
            table = table.take(sampled_rows(name, table.rows, spec.sample))
        shape = {"rows": table.rows, "attributes": len(table.names), "search_space": _big_number(table.search_space)}
        digest = digest_of([*table.columns, *([table.gaps] if isinstance(table, TableWithGaps) else [])])
        yield Dataset(name, table, {**facts, **shape, "sha256": digest}, description=table.names)

    def cells(self, spec: DatasetSpec, dataset: Dataset, adapter: Adapter, experiment: Experiment) -> Iterator[Cell]:
        if dataset.data and adapter.reads == "fimi" and not adapter.unavailable:
            check_scalable(dataset.data)
        narrowness = None if spec.max_width is None else Narrowness.parse(spec.max_width, spec.min_columns)
        if narrowness and dataset.data:
            narrowness.of_columns(dataset.data)
        for support in spec.min_support or []:
            if dataset.data:
                objects: int | None = absolute_support(support, dataset.data.rows, experiment.rounding)
            else:
                objects = int(support) if support.isdecimal() else None
            yield CountingCell(
                dataset=dataset,
                adapter=adapter,
                experiment=experiment,
                support=support,
                min_support=objects,
                narrowness=narrowness,
            )

    def follow_up(self, cells: list[Cell], journal: Journal) -> Task | None:
        """Compare the patterns of miners that must find the same, and check those of a subset by the definitions."""
        most = cells[0].experiment.agreement.max_patterns
        alike: dict[tuple[str, ...], list[Cell]] = defaultdict(list)
        for cell in cells:
            adapter = cell.adapter
            if adapter.lists_patterns:
                alike[adapter.family, *sought_by(adapter.subset, adapter.params)].append(cell)
        for (family, *subset), members in alike.items():
            smallest = min(journal.runs[cell.key][0]["count"] for cell in members)
            is_due = bool(subset) or (len(members) > 1 and smallest <= most)
            if most and is_due and frozenset(cell.key for cell in members) not in journal.checks:
                title = (
                    f"{members[0]}, checking its patterns"
                    if subset
                    else f"{members[0].place}, comparing the {family} sets"
                )
                limit = max(most, MOST_CHECKED) if subset else 2 * most + 1000
                return SetCheck(title, {cell.key: cell.job() for cell in members}, most_patterns=limit)
        return None

    def describe(self, result: Result) -> None:
        result.setting = setting_text(result.support, result.max_width, result.min_columns)
        result.place = f"{result.dataset} at {result.setting}"
        result.difficulty = f"at support {result.support}"

    def summarise(self, result: Result, planned: Record, journal: Journal) -> None:
        assert journal.plan is not None
        if result.family in ESTIMATED_FAMILIES.values():
            result.estimate, result.estimate_low, result.estimate_high = result.runs[0]["estimate"]
            result.count = result.estimate if result.estimate_low == result.estimate_high else None
            return
        result.count, result.support_sum = result.runs[0]["count"], result.runs[0].get("support_sum")
        rows = journal.plan["datasets"][result.dataset]["rows"]
        if len(counts := sorted({run["count"] for run in result.runs})) > 1:
            result.spoil(
                "mismatch",
                "its repeats counted "
                + " and ".join(f"{count:,}" for count in counts)
                + NEEDS_A_SEED * bool(result.subset),
            )
        elif fault := impossible(counts[0], result.min_support or 0, rows, bool(result.subset or result.max_width)):
            # Runs of format 1 were not checked when they were made.
            result.spoil("failed", fault)

    def judge(self, results: Results, journal: Journal) -> None:
        judge(results, journal.checks)

    def change(self, old: Result, new: Result) -> tuple[str, bool]:
        if new.estimate is not None and new.count is None:
            return f"≈ {rough_count(new.estimate)}", False
        differs = None not in (old.count, new.count) and old.count != new.count
        return f"{whole(old.count)} → {whole(new.count)}" if differs else whole(new.count) or new.status, differs

    def summary(self, results: Results) -> list[str]:
        return summary_lines(results) + estimate_lines(results)

    def tables(self, results: Results) -> list[Grid]:
        return result_tables(results) + estimate_tables(results)

    def plots(self, results: Results) -> list[Plot]:
        return plots(results)

    def advice(self, results: Results) -> list[str]:
        return causes_of_mismatches(results)

    def details(self, results: Results) -> list[Grid]:
        return agreement_tables(results)


def _big_number(number: int) -> str:
    """Write a number as text, because a search space outgrows what JSON readers and Python's own conversion allow."""
    return str(number) if number < 10**100 else f"{Decimal(number):.15e}"
