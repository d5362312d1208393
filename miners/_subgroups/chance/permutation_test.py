"""The permutation test: the chance that the same search finds as much once the target is shuffled.

Any statistic gives a valid test, if the target and each shuffle get the same one. It is the optimum where that is quick
to tell, and otherwise the score of a climb. So the work is bounded, and the test ends.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.problem import Gains
from miners._subgroups.boxes.search import QUICK_STARTS, Worker, on_a_worker
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.chance.monte_carlo_tail_bound import tail_bound
from miners._subgroups.chance.permutation_test_resampling import Resampling
from miners._subgroups.discover.findings import Chance
from miners._subgroups.question.objective import Objective

# The exact test is used if a trial shuffle, which does not count, takes no more effort than this.
_PILOT_EFFORT = 500_000
# A shuffle that takes more than this counts as a match.
_MOST_EFFORT = 5_000_000
_OUTLIERS, _ROWS_PER_OUTLIER, _MOST_OF_IT = 5, 10, 0.8


def permutation_test(test: MonteCarloTest, gains: Gains, score: float, inside: Array) -> Chance:
    """Return the chance that the best box of a resample does as well as this one, whose rows are `inside`."""
    if not test.objective.is_exchangeable:
        return Resampling(test).chance(inside)
    is_beyond_chance = tail_bound(test.space, gains, score) <= 1 / (test.total + 1)
    shuffled = test.chance([]) if is_beyond_chance else _Shuffling(test, gains, score).chance()
    if test.objective.needs_only_shuffles or not shuffled.is_significant:
        return shuffled
    return Resampling(replace(test, objective=_without_outliers(test.objective))).chance(inside, shuffled)


def _without_outliers(objective: Objective) -> Objective:
    """Pull in a few rows that have most of the variance. Their flips would match any pattern."""
    distances = np.abs(objective.values - np.median(objective.values))
    if len(distances) < _ROWS_PER_OUTLIER * _OUTLIERS:
        return objective
    rising = np.sort(distances)
    squares = (rising / rising[-1]) ** 2
    if not (usual := rising[-_OUTLIERS - 1]) or squares[-_OUTLIERS:].sum() < _MOST_OF_IT * squares.sum():
        return objective
    kept = objective.values[distances <= usual]
    return replace(objective, values=np.clip(objective.values, kept.min(), kept.max()))


class _Shuffling:
    def __init__(self, test: MonteCarloTest, gains: Gains, score: float) -> None:
        self._test = test
        self._gains = gains
        self._least = score - 2 * gains.tie
        self._climbs: dict[int, float] = {}

    def chance(self) -> Chance:
        test = self._test
        is_quick, climbed = on_a_worker(test.budget, self._pilot)
        # Climbing soon finds the shuffles that match. Where they rule the pattern out, they do so for either statistic.
        matches = test.matches(lambda number, worker: self._climb(number, worker) > self._least)
        if matches is None:
            return test.chance(None)
        if is_quick or sum(matches) >= test.enough:
            exact = test.matches(partial(self._matches_exactly, _MOST_EFFORT if is_quick else _PILOT_EFFORT))
            return test.chance(matches if exact is None and sum(matches) >= test.enough else exact)
        return test.chance(test.matches(lambda number, _: self._climbs[number] > climbed - 2 * self._gains.tie))

    def _pilot(self, worker: Worker) -> tuple[bool, float]:
        """Tell whether a shuffle is quickly shown not to match. If not, also return a climb's score on the target."""
        space = self._test.space
        if worker.stopped:
            return False, 0.0
        gains = self._shuffled(self._test.total)
        to_beat = max(self._least, worker.climb(space, gains, QUICK_STARTS)[0])
        is_quick = worker.can_beat(space, gains, to_beat, _PILOT_EFFORT) is not None
        return is_quick, 0.0 if is_quick or worker.stopped else worker.climb(space, self._gains, QUICK_STARTS)[0]

    def _shuffled(self, number: int) -> Gains:
        return self._gains.shuffled(self._test.generator(number))

    def _climb(self, number: int, worker: Worker) -> float:
        if number not in self._climbs:
            score = worker.climb(self._test.space, self._shuffled(number), QUICK_STARTS, enough=self._least)[0]
            self._climbs[number] = score
        return self._climbs[number]

    def _matches_exactly(self, effort: int, number: int, worker: Worker) -> bool:
        if self._climb(number, worker) > self._least:
            return True
        return worker.can_beat(self._test.space, self._shuffled(number), self._least, effort) is not False
