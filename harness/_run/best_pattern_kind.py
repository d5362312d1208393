"""The kind of cell that looks for the best pattern for a target."""

import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from harness._adapters.base import BEST_PATTERN, Adapter
from harness._base.numbers import goal_text
from harness._config.schema import DatasetSpec, Experiment
from harness._report.best_pattern import best_pattern_tables
from harness._report.best_pattern_plots import best_pattern_plots
from harness._report.grid import Grid
from harness._report.plot import Plot
from harness._results.journal import Journal, Record
from harness._results.optimum import CLOSE, PROVED, contests, judge_best_patterns
from harness._results.result import Result, Results
from harness._run.best_pattern import BestPatternCell
from harness._run.cell import Cell
from harness._run.cell_dataset import Dataset, Facts, Source, digest_of, sampled_rows
from harness._run.job import LIMIT_STATUSES
from harness._run.kind import CellKind
from harness._run.task import Task
from miners import InputError
from miners._base.text import plural
from miners._tables.options import KIND_OPTIONS
from miners._tables.raw import RawTable


class BestPattern(CellKind):
    name = BEST_PATTERN
    keys = (
        "target",
        "where",
        "given",
        "compare",
        "max_columns",
        "low",
        "level",
        "sets",
        "size_exponent",
        "folds",
        "first_columns",
        *KIND_OPTIONS,
    )
    axes = ("target", "size_exponent", "level", "sets", "max_columns")
    hard_axes = ("max_columns",)
    miner_kinds = (BEST_PATTERN,)
    answer_key = "pattern"
    placeholders = ("max_columns", "size_exponent", "level", "sets", "seconds")
    setting_title = "Setting"
    answer_title = "quality"
    cure_for_other_miners = "a dataset with a target. Give it a miner such as exact"

    def mistakes(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if "min_support" in entry:
            yield "min_support", "with a target, max_columns takes the place of min_support. Use an entry for each."
        elif entry.get("max_columns") is None:
            yield "target", "the key 'max_columns' is missing. Add it, as in max_columns: [1, 2, 3]."

    def runs_per_miner(self, spec: DatasetSpec) -> int:
        return len(spec.max_columns or []) * len(spec.level) * (1 + (spec.folds or 0)) * len(spec.first_columns or [0])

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

    def describe(self, result: Result) -> None:
        result.setting = goal_text(result.target, result.max_columns, result.size_exponent, result.level, result.sets)
        result.place = f"{result.dataset}, {result.setting}"
        result.difficulty = f"with max_columns {result.max_columns}"

    def summarise(self, result: Result, planned: Record, journal: Journal) -> None:
        assert journal.plan is not None
        folds = journal.folds(result.key, planned["folds"], journal.plan["config"]["seed"])
        _summarise_answers(result, folds, planned["folds"])

    def judge(self, results: Results, journal: Journal) -> None:
        judge_best_patterns(results)

    def change(self, old: Result, new: Result) -> tuple[str, bool]:
        """Compare two qualities. A heuristic may change its answer, and a proved optimum may not."""
        if old.quality is None or new.quality is None:
            return new.status, False
        if abs(old.quality - new.quality) <= CLOSE * abs(old.quality):
            return f"{new.quality:.6g}", False
        are_proved = all(cell.optimum == PROVED and cell.share_of_optimum == 1 for cell in (old, new))
        return f"{old.quality:.6g} → {new.quality:.6g}", are_proved

    def summary(self, results: Results) -> list[str]:
        lines = []
        if groups := contests(results):
            proved = sum(any(cell.optimum == PROVED for cell in group.values()) for group in groups)
            lines.append(f"The optimum is proved for {proved:,} of {plural(len(groups), 'task')}.")
            reached = Counter(cell.title for cell in results.cells if cell.share_of_optimum == 1)
            lines += [
                f"The best quality was reached by {', '.join(f'{m} on {n}' for m, n in reached.most_common())}."
            ] * bool(reached)
        return lines

    def tables(self, results: Results) -> list[Grid]:
        return best_pattern_tables(results)

    def plots(self, results: Results) -> list[Plot]:
        return best_pattern_plots(results)


def _to_explain(name: str, raw: RawTable, spec: DatasetSpec, wanted: str, facts: Facts) -> Iterator[Dataset]:
    from miners._subgroups.question.posing import pose
    from miners._subgroups.settings import Settings

    settings = Settings(where=spec.where, given=spec.given, compare=spec.compare)
    question = pose(raw, spec.reading, wanted, settings=settings)
    asked = {"where": spec.where, "given": ", ".join(spec.given or []), "comparing": spec.compare}
    qualifiers = "".join(f" {word} {text}" for word, text in asked.items() if text)
    rows = sampled_rows(name, question.table.rows, spec.sample) if spec.sample else np.arange(question.table.rows)
    whole = question.table.take(rows)
    if max(spec.first_columns or [0]) > len(whole.variables) or (spec.folds or 1) > len(rows):
        raise InputError(
            f"{name!r} has {len(rows):,} rows and {len(whole.variables)} columns to use. "
            "Ask for no more folds or first_columns."
        )
    for first, target in product(spec.first_columns or [len(whole.variables)], question.objectives):
        table, values = replace(whole, variables=whole.variables[:first]), target.values[rows] * (-1 if spec.low else 1)
        parts = [
            np.array(table.names, object),
            values,
            *(part for v in table.variables for part in (v.values, v.codes)),
        ]
        own = {**facts, "name": name, "rows": table.rows, "attributes": first, "sha256": digest_of(parts)}
        own |= {} if getattr(target, "value", None) is None else {"share": float(target.values[rows].mean())}
        label = f"{name} (first {first})" if spec.first_columns else name
        described = [(v.kind, v.labels, v.offsets is not None and digest_of([v.offsets])) for v in table.variables]
        yield Dataset(label, (table, values), own, "low " * spec.low + target.name + qualifiers, described)


def _level_value(level: str, spec: DatasetSpec, dataset: Dataset) -> float | None:
    from miners._subgroups.settings import Settings

    settings = Settings(level=level, low=spec.low)
    if (value := settings.fixed_level) is None:
        return None
    sign = -1 if spec.low else 1
    if dataset.data:
        settings.check_level(dataset.target.removeprefix("low " * spec.low), sign * dataset.data[1])
    return sign * value


def _summarise_answers(cell: Result, folds: list[Record], wanted: int) -> None:
    """Show a tool that answers differently each time by its middle answer."""
    middle = sorted(cell.runs, key=lambda run: run["quality"])[(len(cell.runs) - 1) // 2]
    cell.quality, cell.conditions, cell.pattern = middle["quality"], middle["conditions"], middle["pattern"]
    if bad := next((fold for fold in folds if fold["status"] != "ok"), None):
        status = "ok" if bad["status"] in LIMIT_STATUSES else bad["status"]
        cell.spoil(status, f"on fold {bad['fold'] + 1} of {wanted}, {bad['detail']}")
        cell.output = bad.get("output", "")
    elif folds and len(folds) == wanted:
        cell.holdout_quality = statistics.mean(fold["holdout_quality"] for fold in folds)
        cell.holdout_conditions = statistics.mean(float(fold["conditions"]) for fold in folds)
