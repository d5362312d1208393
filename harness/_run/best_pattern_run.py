"""A run that looks for a best pattern. The miner gives conditions, and the harness works out what they are worth."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from harness._adapters.base import INPUTS, AnswerError, Layout, Pattern
from harness._base.process import Finished
from harness._run.job import Job, MeasuredRun
from harness._run.job_input_table import write_table
from miners import InputError
from miners._base.arrays import Array
from miners._base.text import number_text
from miners._conditions.condition import Condition, covered
from miners._conditions.text import as_condition, parse_pattern, pattern_text
from miners._tables.mixed import MixedTable, Variable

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
    from miners._subgroups.discover.single_ranks import as_numbers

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
    from miners._subgroups.discover.single import breach
    from miners._subgroups.discover.single_ranks import in_own_terms

    try:
        conditions = (
            parse_pattern(given, goal.table.names) if isinstance(given, str) else list(map(as_condition, given))
        )
    except InputError as error:
        raise AnswerError("its answer {} is no pattern", str(given) or " ") from error
    conditions = list(dict.fromkeys(conditions))
    if fault := breach(goal.table, conditions, goal.max_columns, goal.sets):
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
