"""Which run comes next. The answer depends only on the plan and the journal, which is what makes it resume."""

import random
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from harness._jobs.best_pattern import BestPatternRun, Goal
from harness._jobs.counting import CountingRun
from harness._jobs.pattern_sets import compare_patterns
from harness._jobs.run import LIMIT_STATUSES, Job
from harness._planning.cell import BestPatternCell, Cell
from harness._planning.plan import Plan
from harness._results.journal import Journal, Record


@dataclass(frozen=True)
class Task:
    """A measured run, or a check of several cells. It carries its data, so it can be done on any machine."""

    title: str
    jobs: dict[str, Job[Any]]
    most_patterns: int | None = None  # None for a run
    fold: Record = field(default_factory=dict)  # which one, for a run with rows held out

    @property
    def kind(self) -> str:
        return "fold" if self.fold else "run" if self.most_patterns is None else "check"

    def perform(self, cancelled: Callable[[], bool] = lambda: False) -> Record:
        if self.most_patterns is not None:
            return compare_patterns(self.jobs, self.most_patterns, cancelled)
        ((key, job),) = self.jobs.items()
        with (BestPatternRun if isinstance(job.table, Goal) else CountingRun)(job, cancelled) as run:
            record = {"cell": key, **run.measure(), **self.fold}
        return record | {"memory": []} if self.fold else record


class Sequence:
    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._experiment, self._journal = plan.experiment, journal
        self._series: dict[tuple[object, ...], list[Cell]] = defaultdict(list)
        for cell in plan.cells:
            self._series[cell.series].append(cell)

    def _runs(self, cell: Cell) -> list[dict[str, Any]]:
        return self._journal.runs.get(cell.key, [])

    def remaining(self, cell: Cell) -> int:
        return sum(self._to_do(cell))

    def _to_do(self, cell: Cell) -> tuple[int, int]:
        """Measured runs, and folds."""
        runs, patience = self._runs(cell), self._experiment.repeat_under
        if cell.unavailable or any(run["status"] != "ok" for run in runs):
            return 0, 0
        if runs and patience is not None and runs[0]["wall_s"] > patience:
            return 0, 0
        for higher in self._series[cell.series]:
            if higher is cell:
                break
            if any(run["status"] in LIMIT_STATUSES for run in self._runs(higher)):
                return 0, 0
        folds = cell.folds if isinstance(cell, BestPatternCell) else 0
        done = self._journal.folds(cell.key, folds, self._experiment.seed)
        folds_left = folds - len(done) if all(fold["status"] == "ok" for fold in done) else 0
        return max(0, self._experiment.repeats - len(runs)), folds_left

    def next_task(self, group: list[Cell]) -> Task | None:
        """Each repeat visits all the miners in a seeded order of its own. Then come folds, or a comparison of sets."""
        if waiting := [cell for cell in group if self._to_do(cell)[0]]:
            cell = min(waiting, key=self._turn)
            return Task(str(cell), {cell.key: cell.job()})
        for cell in group:
            if isinstance(cell, BestPatternCell) and (left := self._to_do(cell)[1]):
                fold = {"fold": cell.folds - left, "folds": cell.folds, "seed": self._experiment.seed}
                return Task(f"{cell}, fold {fold['fold'] + 1}", {cell.key: cell.job(fold["fold"])}, fold=fold)
        most = self._experiment.agreement.max_patterns
        families: dict[str, list[Cell]] = defaultdict(list)
        for cell in group:
            runs = self._runs(cell)
            if cell.adapter.lists_patterns and runs and all(run["status"] == "ok" for run in runs):
                families[cell.adapter.family].append(cell)
        for family, cells in families.items():
            smallest = min(self._runs(cell)[0]["count"] for cell in cells)
            checked = frozenset(cell.key for cell in cells) in self._journal.checks
            if most and len(cells) > 1 and smallest <= most and not checked:
                title = f"{cells[0].dataset.name} at {cells[0].support}, comparing the {family} sets"
                return Task(title, {cell.key: cell.job() for cell in cells}, 2 * most + 1000)
        return None

    def _turn(self, cell: Cell) -> tuple[int, float]:
        repeat = len(self._runs(cell))
        return repeat, random.Random(f"{self._experiment.seed}:{repeat}:{cell}").random()
