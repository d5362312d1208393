"""Which run comes next. The answer depends only on the plan and the journal, which is what makes it resume."""

import random
import secrets
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from harness._adapters.base import UNRACED_FAMILIES
from harness._config.schema import Experiment
from harness._results.intervals import Runs, Spread, differences, time_ratio
from harness._results.journal import Journal
from harness._results.races import fastest_of, race_of
from harness._results.result import LIMIT_STATUSES
from harness._run.cell import Cell
from harness._run.kinds import RUN_KINDS
from harness._run.plan import Plan
from harness._run.task import Round, Task, is_starved
from harness._run.turns import turns_for

# A cell that is too long for close turns needs so many runs for its ratio to have an interval.
_MIN_REPEATS_FOR_A_BASELINE = 3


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
            repeats = max(repeats, _MIN_REPEATS_FOR_A_BASELINE)
        return max(0, repeats - len(runs)), cell.untimed_runs_left(self._journal)

    def next_task(self, group: list[Cell]) -> Task | None:
        return self._next_repeat(group) or self._next_round(group) or self._next_follow_up(group)

    def _next_repeat(self, group: list[Cell]) -> Task | None:
        """Return the next measured run. Each repeat visits all the miners in a seeded order of its own."""
        waiting = [cell for cell in group if self._to_do(cell)[0]]
        if not waiting:
            return None
        cell = min(waiting, key=self._turn)
        label = {"cell": cell.key, "stamp": cell.stamp, "round": f"{self._invocation}:{len(self._runs(cell))}"}
        return Task(str(cell), {cell.key: cell.job()}, [label])

    def _next_round(self, group: list[Cell]) -> Task | None:
        runs = {cell.key: self._runs(cell) for cell in group if self._is_ok(cell)}
        cells = imprecise(group, runs, self._experiment)
        if not cells:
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
        return RUN_KINDS[cells[0].kind].follow_up(cells, self._journal) if cells else None

    def _is_ok(self, cell: Cell) -> bool:
        return {run["status"] for run in self._runs(cell)} == {"ok"} and not cell.unavailable

    def _turn(self, cell: Cell) -> tuple[int, float]:
        repeat = len(self._runs(cell))
        return repeat, random.Random(f"{self._experiment.seed}:{repeat}:{cell}").random()


# Which cells of a group need another round before their speed-ups are known well enough.

# Fewer pairs say too little about their own spread.
MIN_ROUNDS = 4


def imprecise(group: list[Cell], runs: Mapping[str, Runs], experiment: Experiment) -> list[Cell]:
    """Return the cells that need another round, with the baseline and the fastest cell of their race.

    `runs` has the cells that are ok.
    """
    precision = experiment.sought_precision
    spent = {run["round"]: run["round_s"] for of_cell in runs.values() for run in of_cell if "round_s" in run}
    if precision is None or sum(spent.values()) >= precision.budget:
        return []
    longest = longest_in_rounds(experiment)
    races: dict[str, dict[str, Runs]] = defaultdict(dict)
    for cell in group:
        if cell.key in runs and runs[cell.key][0]["wall_s"] <= longest:
            # A baseline is set against the miners of every family.
            is_against_all = experiment.baseline and cell.adapter.kind not in UNRACED_FAMILIES
            races["" if is_against_all else race_of(cell.adapter.family)][cell.key] = runs[cell.key]
    baselines = {cell.key for cell in group if experiment.baseline and cell.adapter.name == experiment.baseline}
    wanted: set[str] = set()
    for race in races.values():
        for leader in {fastest_of(race), *(baselines & race.keys())}:
            wanted |= _unsettled(race, leader, precision.within)
    return [cell for cell in group if cell.key in wanted]


def longest_in_rounds(experiment: Experiment) -> float:
    """Return the seconds beyond which a cell is too long for rounds of close turns."""
    if experiment.repeat_under is not None:
        return experiment.repeat_under
    precision = experiment.sought_precision
    return precision.budget / MIN_ROUNDS if precision else 0


def _unsettled(race: dict[str, Runs], leader: str, within: float) -> set[str]:
    unsettled = {key for key, runs in race.items() if key != leader and not _is_known(runs, race[leader], within)}
    return unsettled and unsettled | {leader}


def _is_known(slower: Runs, fastest: Runs, within: float) -> bool:
    """Tell whether the interval was narrow twice in a row.

    Stopping at the first would keep those that are narrow by luck.
    """
    if len(differences(slower, fastest, close_only=True)) < MIN_ROUNDS:
        return False
    return all(time_ratio(runs, fastest, Spread()).is_within(within) for runs in (slower, slower[:-1]))
