"""The kinds of cell, as a run makes them: their datasets, their cells, and the untimed work that follows."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np

from harness._adapters.base import ANY_PATTERNS, BEST_PATTERN, Adapter
from harness._config.schema import DatasetSpec, Experiment
from harness._config.values import absolute_support
from harness._results.agreement import COUNTING, MAX_CHECKED
from harness._results.journal import Journal
from harness._results.result import sought_by
from harness._run.best_pattern import BestPatternCell
from harness._run.cell import Cell, Dataset, Facts, Source, digest_of
from harness._run.counting import CountingCell
from harness._run.pattern_sets import SetCheck
from harness._run.sweeps import variations
from harness._run.task import Task
from miners import InputError
from miners._mining.narrow.widths import Narrowness
from miners._paper.scaling import check_scalable
from miners._tables.raw import RawTable
from miners._tables.table import TableWithGaps
from miners._tables.values.assembly import assemble


class RunKind(ABC):
    """The three steps of a kind, in the order of their calls. The first two make the plan."""

    @abstractmethod
    def datasets(self, source: Source, spec: DatasetSpec) -> Iterator[Dataset]:
        """Turn what was read into the data that miners get."""

    @abstractmethod
    def cells(self, spec: DatasetSpec, dataset: Dataset, adapter: Adapter, experiment: Experiment) -> Iterator[Cell]:
        """Yield a miner's cell for each setting that the entry asks for."""

    @abstractmethod
    def follow_up(self, cells: list[Cell], journal: Journal) -> Task | None:
        """Return the next untimed task for those cells of a group whose measured runs are done and ok."""


class CountingRuns(RunKind):
    def datasets(self, source: Source, spec: DatasetSpec) -> Iterator[Dataset]:
        name, raw, facts = source
        if raw is None:
            yield Dataset(name, None, facts)
            return
        whole = assemble(raw, spec.reading, keeps_gaps=spec.max_width is not None)
        for variation in variations(spec):
            table = variation.of_table(name, whole)
            shape = {
                "rows": table.rows,
                "attributes": len(table.names),
                "search_space": _big_number(table.search_space),
            }
            digest = digest_of([*table.columns, *([table.gaps] if isinstance(table, TableWithGaps) else [])])
            known = {**facts, **variation.facts(name, spec), **shape, "sha256": digest}
            yield Dataset(variation.name(name, spec), table, known, description=table.names)

    def cells(self, spec: DatasetSpec, dataset: Dataset, adapter: Adapter, experiment: Experiment) -> Iterator[Cell]:
        if dataset.data and adapter.reads == "fimi" and not adapter.unavailable:
            check_scalable(dataset.data)
        if experiment.task == "list" or adapter.kind == ANY_PATTERNS:
            adapter = replace(adapter, is_timed_writing=True)
        widths: list[Narrowness | None] = [Narrowness.parse(width, spec.min_columns) for width in spec.max_width or []]
        for narrowness, support in product(widths or [None], spec.min_support or []):
            if narrowness and dataset.data:
                narrowness.of_columns(dataset.data)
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
            if adapter.lists_patterns and adapter.kind != ANY_PATTERNS:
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
                limit = max(most, MAX_CHECKED) if subset else 2 * most + 1000
                return SetCheck(title, {cell.key: cell.job() for cell in members}, most_patterns=limit)
        return None


def _big_number(number: int) -> str:
    """Write a number as text, because a search space outgrows what JSON readers and Python's own conversion allow."""
    return str(number) if number < 10**100 else f"{Decimal(number):.15e}"


class BestPatternRuns(RunKind):
    def datasets(self, source: Source, spec: DatasetSpec) -> Iterator[Dataset]:
        name, raw, facts = source
        if raw is None:
            yield Dataset(name, None, facts, spec.target or "")
        else:
            yield from _to_explain(name, raw, spec, spec.target or "", facts)

    def cells(self, spec: DatasetSpec, dataset: Dataset, adapter: Adapter, experiment: Experiment) -> Iterator[Cell]:
        available = dataset.facts.get("attributes")
        for level, limit in product(spec.level, spec.max_columns or []):
            value = _level_value(level, spec, dataset)
            yield BestPatternCell(
                dataset=dataset,
                adapter=adapter,
                experiment=experiment,
                max_columns=available if limit == "all" else min(int(limit), available or int(limit)),
                size_exponent=spec.size_exponent,
                level="" if value is None else level,
                level_value=value,
                sets=spec.sets,
                folds=spec.folds or 0,
            )

    def follow_up(self, cells: list[Cell], journal: Journal) -> Task | None:
        waiting = (cell for cell in cells if isinstance(cell, BestPatternCell) and cell.untimed_runs_left(journal))
        return next((cell.remaining_folds(journal) for cell in waiting), None)


def _to_explain(name: str, raw: RawTable, spec: DatasetSpec, wanted: str, facts: Facts) -> Iterator[Dataset]:
    from miners._subgroups.question.posing import pose
    from miners._subgroups.settings import Settings

    settings = Settings(where=spec.where, given=spec.given, compare=spec.compare)
    question = pose(raw, spec.reading, wanted, settings=settings)
    asked = {"where": spec.where, "given": ", ".join(spec.given or []), "comparing": spec.compare}
    qualifiers = "".join(f" {word} {text}" for word, text in asked.items() if text)
    for variation, target in product(variations(spec), question.objectives):
        rows = variation.kept_rows(name, question.table.rows)
        whole = question.table.take(rows)
        first = variation.columns or len(whole.variables)
        if first > len(whole.variables) or (spec.folds or 1) > len(rows):
            raise InputError(
                f"{name!r} has {len(rows):,} rows and {len(whole.variables)} columns to use. "
                "Ask for no more folds or first_columns."
            )
        table = replace(whole, variables=tuple(map(variation.of_variable, whole.variables[:first])))
        values = target.values[rows] * (-1 if spec.low else 1)
        parts = [
            np.array(table.names, object),
            values,
            *(part for v in table.variables for part in (v.values, v.codes)),
        ]
        known = {**facts, "name": name, "rows": table.rows, "attributes": first, "sha256": digest_of(parts)}
        known |= {} if getattr(target, "value", None) is None else {"share": float(target.values[rows].mean())}
        known |= variation.facts(name, spec)
        label = variation.name(name, spec)
        described = [(v.kind, v.labels, v.offsets is not None and digest_of([v.offsets])) for v in table.variables]
        yield Dataset(
            label, (table, values), known, (("low ") if spec.low else "") + target.name + qualifiers, described
        )


def _level_value(level: str, spec: DatasetSpec, dataset: Dataset) -> float | None:
    from miners._subgroups.settings import Settings

    settings = Settings(level=level, low=spec.low)
    value = settings.fixed_level
    if value is None:
        return None
    sign = -1 if spec.low else 1
    if dataset.data:
        settings.check_level(dataset.target.removeprefix(("low ") if spec.low else ""), sign * dataset.data[1])
    return sign * value


RUN_KINDS: dict[str, RunKind] = {COUNTING: CountingRuns(), BEST_PATTERN: BestPatternRuns()}
