"""A cell that looks for a best pattern, and its runs."""

import pickle
import statistics
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from harness._adapters.base import BEST_PATTERN, INPUTS, Layout, Pattern
from harness._adapters.listings import AnswerError
from harness._base.checksums import checksum
from harness._base.numbers import goal_text
from harness._base.process import Finished
from harness._results.journal import Journal, Record
from harness._run.cell import Cell
from harness._run.job import Job, MeasuredRun, write_table
from harness._run.task import Task
from miners import InputError
from miners._base.arrays import Array
from miners._base.text import number_text
from miners._conditions.condition import Condition, covered
from miners._conditions.text import as_condition, parse_pattern, pattern_text
from miners._tables.mixed import MixedTable, Variable

# A run that looks for a best pattern. The miner gives conditions, and the harness works out what they are worth.

# Of the time limit, a tool that can stop early is told of this share, less its start.
_SHARE, _START_SECONDS = 0.8, 2


@dataclass(frozen=True, eq=False)
class Goal:
    table: MixedTable
    target: Array  # already negated where low values are sought
    max_columns: int
    size_exponent: float
    level: float | None = None  # likewise. None is the mean of the rows
    sets: bool = False
    unseen: "Goal | None" = None
    folds: "Sequence[Goal]" = ()  # if there are any, they are searched in its place

    @property
    def rows(self) -> int:
        return self.table.rows

    def fold(self, number: int, folds: int, seed: int) -> "Goal":
        """Return the rows outside a fold, with the fold as `unseen`. Each fold has the target's distribution."""
        from miners._subgroups.chance.splits import stratified_order

        held = np.zeros(self.rows, bool)
        held[stratified_order([self.target], seed)[number::folds]] = True
        seen, unseen = (
            replace(self, table=self.table.take(np.flatnonzero(rows)), target=self.target[rows])
            for rows in (~held, held)
        )
        return replace(seen, unseen=unseen)

    def quality(self, conditions: list[Condition]) -> float:
        """Compute a pattern's quality. An answer with no conditions is no finding, and so loses nothing."""
        from miners._subgroups.question.objective import Objective

        inside = covered(self.table, conditions)
        if inside.all() and (self.level is None or (not conditions and self.level > self.target.mean())):
            return 0.0
        return Objective("target", self.target).quality(inside, self.size_exponent, self.level)


def _cells(variable: Variable) -> tuple[str, list[Any]]:
    """Return a column's NumPy type and its cells. Words are objects, and a gap is NaN."""
    if variable.nominal:
        return "object", np.array([np.nan, *variable.values], object)[variable.codes].tolist()
    if variable.values.dtype.kind in "iu" and variable.codes.all():
        return variable.values.dtype.str, variable.values[variable.codes - 1].tolist()
    return "float64", variable.numbers().tolist()


def _columns(goal: Goal) -> dict[str, tuple[str, list[Any]]]:
    from miners._subgroups.discover.single import as_numbers

    return {variable.name: _cells(as_numbers(variable)) for variable in goal.table.variables}


def _write_csv(goal: Goal, path: Path, layout: Layout) -> None:
    columns = _columns(goal)
    name = "target"
    while name in columns:
        name += "_"
    rows = zip(*(cells for _, cells in columns.values()), (goal.target + 0.0).tolist(), strict=True)
    texts = (
        [cell if isinstance(cell, str) else number_text(cell) if cell == cell else "" for cell in row] for row in rows
    )
    write_table(path, layout, [*columns, name], texts)


class BestPatternRun(MeasuredRun[Goal]):
    def __init__(self, job: Job[Goal], cancelled: Callable[[], bool] = lambda: False) -> None:
        super().__init__(job, cancelled)
        goal = job.table
        self._seconds = max(job.limits.seconds * _SHARE - _START_SECONDS, job.limits.seconds / 4)
        placeholders = {
            "max_columns": str(goal.max_columns),
            "size_exponent": str(goal.size_exponent),
            "level": str(float(goal.target.mean()) if goal.level is None else goal.level),
            "sets": str(goal.sets).lower(),
            "seconds": f"{self._seconds:g}",
        }
        self._request = replace(self._request, action="find", placeholders=placeholders)

    @staticmethod
    def answer_text(record: dict[str, Any]) -> str:
        return f"quality {record['quality']:.4g}"

    def _write_input(self) -> None:
        job, goal = self._job, self._job.table
        path = self.folder / INPUTS[job.adapter.reads]
        if job.adapter.reads == "csv":
            _write_csv(goal, path, job.adapter.layout)
            return
        task = {
            "tables": [(_columns(part), part.target.tolist()) for part in goal.folds or [goal]],
            "timed": not goal.folds,
            "arguments": (goal.max_columns, goal.size_exponent, self._seconds),
            "keywords": {"level": goal.level, "sets": goal.sets},
            "alarm": job.limits.seconds if job.adapter.import_seconds else 0,
        }
        path.write_bytes(pickle.dumps(task))

    def _answer(self, finished: Finished) -> dict[str, Any]:
        goal, given = self._job.table, self._job.adapter.best_patterns(finished)
        if goal.folds:
            return {"answers": [_judged(*pair) for pair in zip(goal.folds, given, strict=True)]}
        return _judged(goal, given[0])


def _judged(goal: Goal, given: Pattern) -> dict[str, Any]:
    from miners._subgroups.discover.single import breach, in_own_terms

    try:
        conditions = (
            parse_pattern(given, goal.table.names) if isinstance(given, str) else list(map(as_condition, given))
        )
    except InputError as error:
        raise AnswerError("its answer {} is no pattern", str(given) or " ") from error
    conditions = list(dict.fromkeys(conditions))
    fault = breach(goal.table, conditions, goal.max_columns, goal.sets)
    if fault:
        raise AnswerError(f"its pattern '{pattern_text(conditions)[:200]}' breaks the limits: {fault}")
    try:
        conditions = in_own_terms(goal.table, conditions)
        quality = goal.quality(conditions)
    except InputError as error:
        raise AnswerError(f"its pattern does not fit the table: {error}".removesuffix(".")) from error
    answer = {"pattern": pattern_text(conditions), "conditions": len(conditions), "quality": quality}
    return answer | ({"holdout_quality": goal.unseen.quality(conditions)} if goal.unseen else {})


def measure_folds(job: Job[Goal], cancelled: Callable[[], bool]) -> list[dict[str, Any]]:
    """Measure the first of the goal's folds, or all of them where a tool in Python can do so in one process.

    They are not timed, and starting a process would take longer than most searches.
    """
    folds = job.table.folds
    if job.adapter.reads == "frame":
        job = replace(job, grace_seconds=(len(folds) - 1) * job.limits.seconds)
    else:
        job = replace(job, table=folds[0])
    with BestPatternRun(job, cancelled) as run:
        record: dict[str, Any] = run.measure() | {"memory": []}
    return [record | answer for answer in record.pop("answers", [{}])]


# A cell that looks for a best pattern, and its untimed runs on folds.


class Folds(Task):
    record_type = "fold"

    def _records(self, cancelled: Callable[[], bool]) -> list[Record]:
        (job,) = self.jobs.values()
        return measure_folds(job, cancelled)

    def outcome(self, records: list[Record]) -> str:
        return f"quality {statistics.mean(record['holdout_quality'] for record in records):.4g} held out"


@dataclass(frozen=True, kw_only=True)
class BestPatternCell(Cell):
    """Its dataset's data are a table and the values of the target."""

    kind = BEST_PATTERN
    max_columns: int | None  # unknown for all columns of an unavailable dataset
    size_exponent: float
    level: str  # as the config gives it; empty for the mean
    level_value: float | None  # negated where low values are sought
    sets: bool
    folds: int

    @property
    def unavailable(self) -> str:
        return super().unavailable or self._beyond_the_miner()

    def _beyond_the_miner(self) -> str:
        adapter = self.adapter
        if adapter.linear_only and self.size_exponent != 1:
            return f"{adapter.name} takes only a size_exponent of 1."
        if self.level and not adapter.takes_level:
            return f"{adapter.name} takes no level. Give its command {{level}}, or its function the keyword level."
        if adapter.all_numbers_only and self.dataset.data:
            variables = self.dataset.data[0].variables
            if self.max_columns != len(variables) or any(v.nominal or not v.codes.all() for v in variables):
                return f"{adapter.name} takes only numbers with no gaps, and a max_columns of all."
        return ""

    @cached_property
    def key(self) -> str:
        """Leave out the options that are at their defaults, so that the keys of format 2 stay the same."""
        options = [self.level_value, self.sets] if self.level or self.sets else []
        goal = (self.dataset.target, self.max_columns, float(self.size_exponent), *options)
        return checksum(self._basis(), *goal)[:20]

    @property
    def series(self) -> tuple[object, ...]:
        return *super().series, self.dataset.target, self.size_exponent, self.level, self.sets

    def record(self) -> dict[str, Any]:
        facts = {name: self.dataset.facts.get(name) for name in ("name", "rows", "attributes", "share")}
        goal = {"target": self.dataset.target, "max_columns": self.max_columns, "size_exponent": self.size_exponent}
        return super().record() | goal | {"level": self.level, "sets": self.sets, "folds": self.folds, "facts": facts}

    def job(self, folds: Sequence[int] = ()) -> Job[Goal]:
        """Return the job on all rows, or on some folds. The time of folds is not reported, so they are not looped."""
        assert self.dataset.data is not None and self.max_columns is not None
        table, target = self.dataset.data
        goal = Goal(table, target, self.max_columns, self.size_exponent, self.level_value, self.sets)
        if not folds:
            return Job(BestPatternRun, self.adapter, goal, 1, self.limits, self.threads, self.experiment.loop)
        parts = [goal.fold(fold, self.folds, self.experiment.seed) for fold in folds]
        return Job(BestPatternRun, self.adapter, replace(goal, folds=parts), 1, self.limits, self.threads)

    @property
    def setting(self) -> str:
        return goal_text(self.dataset.target, self.max_columns, self.size_exponent, self.level, self.sets)

    @property
    def place(self) -> str:
        return f"{self.dataset.name}, {self.setting}"

    @property
    def group(self) -> Hashable:
        return self.dataset.target, self.max_columns, self.size_exponent, self.level_value, self.sets

    @property
    def hardness(self) -> int:
        return self.max_columns or 10**9

    def untimed_runs_left(self, journal: Journal) -> int:
        done = journal.folds(self.key, self.folds, self.experiment.seed)
        return self.folds - len(done) if all(fold["status"] == "ok" for fold in done) else 0

    def remaining_folds(self, journal: Journal) -> Folds:
        folds = range(self.folds - self.untimed_runs_left(journal), self.folds)
        labels = [{"cell": self.key, "fold": fold, "folds": self.folds, "seed": self.experiment.seed} for fold in folds]
        return Folds(f"{self}, folds", {self.key: self.job(folds)}, labels)
