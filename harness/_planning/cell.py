"""One miner on one dataset, at a support or for a target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from harness._adapters.base import Adapter
from harness._base.checksums import checksum
from harness._base.numbers import goal_text
from harness._config.schema import Experiment
from harness._jobs.best_pattern import Goal
from harness._jobs.run import Job
from harness._measure.process import Limits
from harness._planning.datasets import Dataset


@dataclass(frozen=True)
class Cell:
    dataset: Dataset
    support: str  # as the config gives it
    min_support: int | None  # unknown for a share of an unavailable dataset
    adapter: Adapter
    experiment: Experiment

    @property
    def threads(self) -> int:
        return self.experiment.threads if self.adapter.threaded else 1

    @property
    def unavailable(self) -> str:
        return self.dataset.facts.get("unavailable") or self.adapter.unavailable

    @cached_property
    def key(self) -> str:
        """Changes with whatever could change the result, and with nothing else."""
        return self._basis()

    def _basis(self) -> str:
        limits, data = self.experiment.limits, self.dataset.facts.get("sha256")
        parts = (self.dataset.name, data, self.min_support, self.adapter.fingerprint, self.threads)
        return checksum(*parts, limits.time, limits.memory)[:20]

    @property
    def limits(self) -> Limits:
        return Limits(self.experiment.limits.time, self.experiment.limits.memory)

    @property
    def series(self) -> tuple[object, ...]:
        """Shared by the cells that differ only in how hard they are. A limit at one spares the later ones."""
        return self.dataset.name, self.adapter.name

    def record(self) -> dict[str, Any]:
        place = {
            "key": self.key,
            "dataset": self.dataset.name,
            "support": self.support,
            "min_support": self.min_support,
        }
        return place | {"miner": self.adapter.name, "threads": self.threads, "unavailable": self.unavailable}

    def job(self) -> Job[Any]:
        assert self.dataset.table is not None and self.min_support is not None
        return Job(self.adapter, self.dataset.table, self.min_support, self.limits, self.threads, self.experiment.loop)

    @property
    def place(self) -> str:
        return f"{self.dataset.name} at {self.support}"

    def __str__(self) -> str:
        return f"{self.place}, {self.adapter.name}"


@dataclass(frozen=True, kw_only=True)
class BestPatternCell(Cell):
    """Its `support` is empty."""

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
        if adapter.all_numbers_only and self.dataset.explained:
            variables = self.dataset.explained[0].variables
            if self.max_columns != len(variables) or any(v.nominal or not v.codes.all() for v in variables):
                return f"{adapter.name} takes only numbers with no gaps, and a max_columns of all."
        return ""

    @cached_property
    def key(self) -> str:
        """Options at their defaults are left out, so that the keys of format 2 stay the same."""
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
        """The time of folds is not reported, so they are not looped."""
        assert self.dataset.explained is not None and self.max_columns is not None
        goal = Goal(*self.dataset.explained, self.max_columns, self.size_exponent, self.level_value, self.sets)
        if not folds:
            return Job(self.adapter, goal, 1, self.limits, self.threads, self.experiment.loop)
        parts = [goal.fold(fold, self.folds, self.experiment.seed) for fold in folds]
        return Job(self.adapter, replace(goal, folds=parts), 1, self.limits, self.threads)

    @property
    def goal(self) -> str:
        return goal_text(self.dataset.target, self.max_columns, self.size_exponent, self.level, self.sets)

    @property
    def place(self) -> str:
        return f"{self.dataset.name}, {self.goal}"
