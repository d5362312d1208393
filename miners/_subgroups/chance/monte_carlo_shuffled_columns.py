"""The permutation test for a table with no target: does the same search find as much once each column is shuffled?

Every finding is held against the best score of a whole shuffled table (Westfall and Young's maximum statistic). So the
chance that a table of independent columns shows anything is at most the level of the test, however long the list.
"""

import math
from collections.abc import Callable

import numpy as np

from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.search import Worker
from miners._subgroups.chance.monte_carlo import SequentialTest
from miners._subgroups.settings import Settings

_TIE = 1e-9


class ShuffledColumns:
    def __init__(
        self, settings: Settings, budget: Budget, best_score: Callable[[np.random.Generator, Worker], float]
    ) -> None:
        """Prepare the test. `best_score` shuffles the table with the generator, and searches it."""
        self._test = SequentialTest(shuffles=settings.shuffles, seed=(settings.seed, 1), budget=budget.with_grace())
        self._best_score = best_score
        self._scores: dict[int, float] = {}

    def p_value(self, score: float, log_bound: float) -> float:
        """Return the chance of so high a score, or NaN if there was no test or it did not end.

        `log_bound` is the logarithm of an upper bound on that chance. Where it is low enough, nothing is shuffled.
        """
        test = self._test
        if not test.shuffles:
            return math.nan
        if log_bound <= -math.log(test.total + 1):
            return 1 / (test.total + 1)
        test.budget.report(lambda: "Testing against shuffled columns")
        return test.chance(test.matches(lambda number, worker: self._score(number, worker) >= score - _TIE)).p_value

    def _score(self, number: int, worker: Worker) -> float:
        if number not in self._scores:
            score = self._best_score(self._test.generator(number), worker)
            if worker.stopped:
                return score
            self._scores[number] = score
        return self._scores[number]
