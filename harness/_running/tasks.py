"""Which run comes next. The answer depends only on the plan and the journal, which is what makes it resume."""

import random
import secrets
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from harness._jobs.best_pattern import BestPatternRun, Goal, measure_folds
from harness._jobs.counting import CountingRun
from harness._jobs.pattern_sets import compare_patterns
from harness._jobs.run import LIMIT_STATUSES, Job, MeasuredRun
from harness._jobs.turns import play_round, turns_for
from harness._planning.cell import BestPatternCell, Cell
from harness._planning.plan import Plan
from harness._results.journal import Journal, Record
from harness._running.precision import imprecise


@dataclass(frozen=True)
class Task:
    """Some work on the cells of a group. It carries its data, so it can be done on any machine."""

    title: str
    kind: str  # the type of its records: run, fold or check
    jobs: dict[str, Job[Any]]  # by cell
    labels: list[Record] = field(default_factory=list)  # what each of its records says of its cell and round or fold
    turns: dict[str, int] = field(default_factory=dict)  # by cell, in a round of close turns
    most_patterns: int = 0  # in a check

    def perform(self, cancelled: Callable[[], bool] = lambda: False) -> list[Record]:
        if self.kind == "check":
            return [compare_patterns(self.jobs, self.most_patterns, cancelled)]
        job = next(iter(self.jobs.values()))
        if self.turns:
            records = self._round(cancelled)
        elif self.kind == "fold":
            records = measure_folds(job, cancelled)
        else:
            with _run_of(job, cancelled) as run:
                records = [run.measure()]
        # Folds end at the first that fails.
        return [label | record for label, record in zip(self.labels, records, strict=False)]

    def _round(self, cancelled: Callable[[], bool]) -> list[Record]:
        start = time.monotonic()
        records = play_round(self.jobs, self.turns, self.title, _run_of, cancelled)
        seconds = time.monotonic() - start
        return [records[key] | {"turns": self.turns[key], "round_s": seconds} for key in self.jobs]


def _run_of(job: Job[Any], cancelled: Callable[[], bool]) -> MeasuredRun[Any]:
    return (BestPatternRun if isinstance(job.table, Goal) else CountingRun)(job, cancelled)


class Sequence:
    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._experiment, self._journal = plan.experiment, journal
        # Part of each round's name, since runs of two invocations are not paired in time.
        self._invocation = secrets.token_hex(4)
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
        return self._next_repeat(group) or self._next_round(group) or self._next_folds(group) or self._next_check(group)

    def _next_repeat(self, group: list[Cell]) -> Task | None:
        """Each repeat visits all the miners in a seeded order of its own."""
        if not (waiting := [cell for cell in group if self._to_do(cell)[0]]):
            return None
        cell = min(waiting, key=self._turn)
        label = {"cell": cell.key, "round": f"{self._invocation}:{len(self._runs(cell))}"}
        return Task(str(cell), "run", {cell.key: cell.job()}, [label])

    def _next_round(self, group: list[Cell]) -> Task | None:
        runs = {cell.key: self._runs(cell) for cell in group if self._is_ok(cell)}
        if not (cells := imprecise(group, runs, self._experiment)):
            return None
        number = 1 + len({run["round"] for cell in group for run in self._runs(cell) if "turns" in run})
        jobs = {cell.key: cell.job() for cell in cells}
        labels = [{"cell": key, "round": f"{self._invocation}:close {number}"} for key in jobs]
        turns = {key: turns_for(job, runs[key][0]["mine_s"]) for key, job in jobs.items()}
        return Task(f"{cells[0].place}, round {number}", "run", jobs, labels, turns)

    def _next_folds(self, group: list[Cell]) -> Task | None:
        for cell in group:
            if isinstance(cell, BestPatternCell) and (left := self._to_do(cell)[1]):
                folds = range(cell.folds - left, cell.folds)
                division = {"folds": cell.folds, "seed": self._experiment.seed}
                labels = [{"cell": cell.key, "fold": fold, **division} for fold in folds]
                return Task(f"{cell}, folds", "fold", {cell.key: cell.job(folds)}, labels)
        return None

    def _is_ok(self, cell: Cell) -> bool:
        return {run["status"] for run in self._runs(cell)} == {"ok"} and not cell.unavailable

    def _next_check(self, group: list[Cell]) -> Task | None:
        most = self._experiment.agreement.max_patterns
        families: dict[str, list[Cell]] = defaultdict(list)
        for cell in group:
            if cell.adapter.lists_patterns and self._is_ok(cell):
                families[cell.adapter.family].append(cell)
        for family, cells in families.items():
            smallest = min(self._runs(cell)[0]["count"] for cell in cells)
            checked = frozenset(cell.key for cell in cells) in self._journal.checks
            if most and len(cells) > 1 and smallest <= most and not checked:
                title = f"{cells[0].place}, comparing the {family} sets"
                return Task(title, "check", {cell.key: cell.job() for cell in cells}, most_patterns=2 * most + 1000)
        return None

    def _turn(self, cell: Cell) -> tuple[int, float]:
        repeat = len(self._runs(cell))
        return repeat, random.Random(f"{self._experiment.seed}:{repeat}:{cell}").random()
