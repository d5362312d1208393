"""One target on the rows that are searched, with the steps that the list, the ladder and the curve share."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from miners._base.arrays import Array
from miners._base.text import headroom
from miners._boxes.clock import Clock
from miners._boxes.search import Optimum, Search
from miners._discovery.findings import Subgroup
from miners._discovery.question.objective import Aim
from miners._discovery.question.posing import Question
from miners._discovery.question.settings import Settings
from miners._discovery.question.targets import Target
from miners._discovery.searches.search_table import Ground
from miners._patterns.conditions import Condition, covered

# Of the time that is left, a search takes this share unless it is the last.
_SHARE = 0.7
# Under the default limit, the effort that a later pattern or a rung gets for its proof: about a quarter of a second.
EFFORT = 20_000_000


@dataclass(eq=False)
class Study:
    question: Question
    settings: Settings
    target: Target
    held_out: Array
    ground: Ground  # of the rows that are not held out
    clock: Clock
    deadline: float
    is_an_aside: bool = False  # then not even its first pattern is worth a long proof
    # Kept, so that a search that was cut short can go on where time is left over.
    searches: dict[Hashable, tuple[Search, float]] = field(default_factory=dict)

    @property
    def sign(self) -> int:
        return -1 if self.settings.low else 1

    @cached_property
    def aim(self) -> Aim:
        whole = Aim(self.sign * self.target.values, self.target.weights)
        return whole.take(~self.held_out) if self.held_out.any() else whole

    @cached_property
    def groups(self) -> Array | None:
        return None if self.question.groups is None else self.question.groups[~self.held_out]

    @property
    def first_level(self) -> float | None:
        """None is the mean of the rows that are searched."""
        level = self.settings.fixed_level
        return None if level is None else self.sign * level

    def search(
        self, key: Hashable, ground: Ground, aim: Aim, level: float | None, start: Array | None = None
    ) -> tuple[Search, float]:
        """One that has climbed, and what a score of 1 is as a quality."""
        if key not in self.searches:
            gains, unit = aim.gains(level)
            search = Search(ground.space, gains, self.clock)
            search.climb(self.clock.with_grace(self.deadline), aim.weights, start)
            self.searches[key] = search, unit / ground.space.rows**self.settings.size_exponent
        return self.searches[key]

    def prove(
        self, search: Search, doing: str, *, briefly: bool, last: bool = False, needs_bound: bool = True
    ) -> Optimum:
        self.clock.status = partial(_status, f"{self.target.name}: {doing}", search.found)
        if briefly or self.is_an_aside:
            return search.try_to_prove(self.deadline, EFFORT)
        return search.prove(self.deadline if last else self.clock.after(_SHARE, self.deadline))

    def subgroup(self, conditions: list[Condition]) -> Subgroup:
        target = self.target
        inside = covered(self.question.table, conditions)
        rows = np.flatnonzero(inside)
        unseen = rows[self.held_out[rows]]
        return Subgroup(
            conditions, inside, len(rows), target.mean(rows), target.coverage(rows), len(unseen), target.mean(unseen)
        )


def _status(doing: str, found: Optimum) -> str:
    return doing + (f", none scores more than {headroom(found.score, found.bound)} higher" if found.score else "")
