"""Which run comes next. The answer depends only on the plan and the journal, which is what makes it resume."""

import random
import secrets
from collections import defaultdict
from typing import Any

from harness._results.journal import Journal
from harness._run.cell import Cell
from harness._run.job import LIMIT_STATUSES
from harness._run.kinds import KINDS
from harness._run.plan import Plan
from harness._run.sequence_precision import imprecise, longest_in_rounds
from harness._run.task import Round, Task, is_starved
from harness._run.turns import turns_for

# A cell that is too long for close turns needs so many runs for its ratio to have an interval.
_LEAST_REPEATS_FOR_A_BASELINE = 3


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
        """Return the numbers of measured runs and of untimed ones that are left."""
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
        repeats = self._experiment.repeats
        if self._experiment.baseline and runs and runs[0]["wall_s"] > longest_in_rounds(self._experiment):
            repeats = max(repeats, _LEAST_REPEATS_FOR_A_BASELINE)
        return max(0, repeats - len(runs)), cell.untimed_runs_left(self._journal)

    def next_task(self, group: list[Cell]) -> Task | None:
        return self._next_repeat(group) or self._next_round(group) or self._next_follow_up(group)

    def _next_repeat(self, group: list[Cell]) -> Task | None:
        """Return the next measured run. Each repeat visits all the miners in a seeded order of its own."""
        if not (waiting := [cell for cell in group if self._to_do(cell)[0]]):
            return None
        cell = min(waiting, key=self._turn)
        label = {"cell": cell.key, "stamp": cell.stamp, "round": f"{self._invocation}:{len(self._runs(cell))}"}
        return Task(str(cell), {cell.key: cell.job()}, [label])

    def _next_round(self, group: list[Cell]) -> Task | None:
        runs = {cell.key: self._runs(cell) for cell in group if self._is_ok(cell)}
        if not (cells := imprecise(group, runs, self._experiment)):
            return None
        number = 1 + len({run["round"] for cell in group for run in self._runs(cell) if "turns" in run})
        jobs = {cell.key: cell.job() for cell in cells}
        labels = [
            {"cell": cell.key, "stamp": cell.stamp, "round": f"{self._invocation}:close {number}"} for cell in cells
        ]
        turns = {key: turns_for(job, runs[key][0]["mine_s"]) for key, job in jobs.items()}
        waiting = frozenset(key for key in jobs if is_starved(runs[key][0]))
        return Round(f"{cells[0].place}, round {number}", jobs, labels, turns=turns, always_starved=waiting)

    def _next_follow_up(self, group: list[Cell]) -> Task | None:
        # A cell that is too slow to be repeated is too slow for further runs of its own.
        cells = [
            cell
            for cell in group
            if self._is_ok(cell) and self._to_do(cell)[1] == cell.untimed_runs_left(self._journal)
        ]
        return KINDS[cells[0].kind].follow_up(cells, self._journal) if cells else None

    def _is_ok(self, cell: Cell) -> bool:
        return {run["status"] for run in self._runs(cell)} == {"ok"} and not cell.unavailable

    def _turn(self, cell: Cell) -> tuple[int, float]:
        repeat = len(self._runs(cell))
        return repeat, random.Random(f"{self._experiment.seed}:{repeat}:{cell}").random()
