"""A cell that looks for a best pattern, and its untimed runs on folds."""

import statistics
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from harness._adapters.base import BEST_PATTERN
from harness._base.checksums import checksum
from harness._base.numbers import goal_text
from harness._results.journal import Journal, Record
from harness._run.best_pattern_run import BestPatternRun, Goal, measure_folds
from harness._run.cell import Cell
from harness._run.job import Job
from harness._run.task import Task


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
