"""The searches for one objective, with the steps that the list, the ladder and the curve share."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.text import headroom
from miners._conditions.condition import Condition, covered
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.search import BoxSearch, Optimum
from miners._subgroups.discover.findings import TELLING_HEADROOM, Subgroup
from miners._subgroups.discover.search_table import SearchTable, told_from_twins
from miners._subgroups.question.objective import Objective
from miners._subgroups.question.posing import Question
from miners._subgroups.settings import Settings


class Started(NamedTuple):
    search: BoxSearch
    quality_per_score: float


@dataclass(eq=False)
class TargetSearch:
    question: Question
    settings: Settings
    whole_objective: Objective  # on all rows, for the figures that are reported
    held_out: Array
    table: SearchTable  # of the rows that are not held out
    budget: Budget
    # Kept, so that a search that was cut short can go on where time is left over.
    searches: dict[Hashable, Started] = field(default_factory=dict)

    @cached_property
    def objective(self) -> Objective:
        """Return the objective on the rows that are searched."""
        return self.whole_objective.take(~self.held_out) if self.held_out.any() else self.whole_objective

    def start(
        self, key: Hashable, table: SearchTable, objective: Objective, level: float | None, box: Array | None = None
    ) -> Started:
        """Return the cached search, started from a local optimum, and its score-to-quality factor."""
        if key not in self.searches:
            gains, unit = objective.gains(level)
            search = BoxSearch(table.space, gains)
            search.climb(self.budget.with_grace(), objective.weights, box)
            self.searches[key] = Started(search, unit / table.space.rows**self.settings.size_exponent)
        return self.searches[key]

    def report(self, doing: str) -> None:
        self.budget.report(partial(str, f"{self.objective.name}: {doing}"))

    def prove(self, search: BoxSearch, doing: str, budget: Budget) -> Optimum:
        budget.report(partial(_status, f"{self.objective.name}: {doing}", search.found))
        return search.prove(budget)

    def subgroup(self, conditions: list[Condition]) -> Subgroup:
        whole = self.whole_objective
        # The rows that were searched may have lacked a word's other spelling.
        conditions = [told_from_twins(self.question.table[condition.name], condition) for condition in conditions]
        inside = covered(self.question.table, conditions)
        rows = np.flatnonzero(inside)
        unseen = rows[self.held_out[rows]]
        return Subgroup(
            conditions, inside, len(rows), whole.figure(rows), whole.coverage(rows), len(unseen), whole.figure(unseen)
        )


def _status(doing: str, found: Optimum) -> str:
    is_close = found.bound <= TELLING_HEADROOM * found.score
    return doing + (f", none scores more than {headroom(found.score, found.bound)} higher" if is_close else "")
