"""A sequential Monte Carlo test: resample on all threads, and stop once enough match (Besag and Clifford, 1991)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.problem import Space
from miners._subgroups.boxes.search import Worker, on_workers
from miners._subgroups.discover.findings import Chance
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import SIGNIFICANCE

_LEAST_MATCHES = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class SequentialTest:
    """With several `searches`, one for each value of a target, the p-value allows for all (Bonferroni)."""

    shuffles: int
    searches: int = 1
    seed: tuple[int, ...]
    budget: Budget

    @property
    def total(self) -> int:
        return (self.shuffles + 1) * self.searches - 1

    @property
    def enough(self) -> int:
        """Return the number of matches that rule a pattern out."""
        return max(_LEAST_MATCHES, math.ceil(SIGNIFICANCE * (self.shuffles + 1)))

    def generator(self, number: int) -> np.random.Generator:
        return np.random.default_rng([*self.seed, number])

    def matches(self, method: Callable[[int, Worker], bool]) -> list[bool] | None:
        """Tell for each resample whether it matches, up to the one that rules the pattern out.

        The result is None if time runs out before.
        """
        outcomes: list[bool | None] = [None] * self.total
        numbers = iter(range(self.total))

        def toil(worker: Worker) -> None:
            count = seen = 0
            for number in numbers:
                while (earlier := outcomes[seen]) is not None:
                    count += earlier
                    seen += 1
                if count >= self.enough or worker.stopped:
                    return
                outcome = method(number, worker)
                if worker.stopped:
                    return
                outcomes[number] = outcome

        on_workers(self.budget, [toil] * self.budget.threads)
        counted = []
        count = 0
        for outcome in outcomes:
            if outcome is None:
                return None
            counted.append(outcome)
            count += outcome
            if count == self.enough:
                break
        return counted

    def chance(self, matches: list[bool] | None) -> Chance:
        if matches is None:
            return Chance(math.nan)
        count = sum(matches)
        share = count / len(matches) if count >= self.enough else (count + 1) / (self.total + 1)
        return Chance(min(1.0, self.searches * share))


@dataclass(frozen=True, eq=False, kw_only=True)
class MonteCarloTest(SequentialTest):
    """The test of the best box for an objective."""

    space: Space
    objective: Objective
    level: float | None
