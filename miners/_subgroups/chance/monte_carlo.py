"""A sequential Monte Carlo test (Besag and Clifford, 1991), and a bound that often makes it needless."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Gains, Space
from miners._subgroups.boxes.search import Worker, on_workers
from miners._subgroups.discover.findings import Chance
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import SIGNIFICANCE, Settings

# A bound that often shows at once that no shuffle could match a pattern.

# Gains and sizes are taken at so many points. Either makes the bound a little higher, and never too low.
_POINTS = 512
# With more columns in a pattern than this, the boxes on any number of them are counted.
_MAX_COUNTED = 32


def log_boxes(space: Space) -> float:
    sizes = space.sizes.astype(float)
    intervals = 2 * sizes if space.one_sided else sizes * (sizes + 1) / 2
    by_kind = {NUMERIC: intervals, NOMINAL: 2 * sizes + 1, CYCLIC: sizes**2, SETS: 2 ** np.minimum(sizes, 62)}
    conditions = np.select([space.kinds == kind for kind in by_kind], list(by_kind.values())) + 1
    if space.most_columns > _MAX_COUNTED:
        return float(np.log1p(conditions).sum())
    by_columns = np.full(space.most_columns + 1, -np.inf)
    by_columns[0] = 0
    for count in np.log(conditions):
        by_columns[1:] = np.logaddexp(by_columns[1:], by_columns[:-1] + count)
    return float(np.logaddexp.reduce(by_columns))


def _distribution(gains: Array) -> tuple[Array, Array]:
    """Return values and their shares.

    Each gain is split between two points so that its mean stays, which only spreads it.
    """
    points, step = np.linspace(gains.min(), gains.max(), _POINTS, retstep=True)
    place = (gains - points[0]) / (step or 1)
    below = np.minimum(place.astype(np.int64), _POINTS - 2)
    shares = np.bincount(below, below + 1 - place, _POINTS) + np.bincount(below + 1, place - below, _POINTS)
    return points[shares > 0], shares[shares > 0] / len(gains)


def tail_bound(space: Space, gains: Gains, score: float) -> float:
    """Return the number of boxes, times a bound on the chance that any given one scores as much.

    Chernoff's bound holds for drawing without replacement too (Hoeffding, 1963). A box's sum is also the total less
    that of the other rows, which is the better view of a large box.
    """
    possible = np.flatnonzero(gains.top >= (score - 2 * gains.tie) * space.divisor)
    if not len(possible):
        return 0.0
    sizes = np.geomspace(max(1, possible[0]), max(1, possible[-1]), _POINTS).round().astype(np.int64)
    values, shares = _distribution(gains.each)
    rates = np.geomspace(1e-3, 30, 60)[:, None] / np.sqrt(shares @ values**2)
    sums = score * space.divisor[sizes]

    def exponents(sign: int, drawn: Array, needed: Array) -> Array:
        """Return the exponent for each stretch between two sizes.

        It is convex in the size, and so highest at an end.
        """
        log_means = np.logaddexp.reduce(sign * rates * values + np.log(shares), axis=1, keepdims=True)
        at_sizes = drawn * log_means - rates * needed
        return np.maximum(at_sizes[:, :-1], at_sizes[:, 1:]).min(axis=0)

    worst = np.minimum(exponents(1, sizes, sums), exponents(-1, space.rows - sizes, sums - gains.top[-1])).max()
    return math.exp(min(0.0, log_boxes(space) + worst))


# A sequential Monte Carlo test: resample on all threads, and stop once enough match (Besag and Clifford, 1991).

_MIN_MATCHES = 5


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
        return max(_MIN_MATCHES, math.ceil(SIGNIFICANCE * (self.shuffles + 1)))

    def generator(self, number: int) -> np.random.Generator:
        return np.random.default_rng([*self.seed, number])

    def matches(self, method: Callable[[int, Worker], bool]) -> list[bool] | None:
        """Tell for each resample whether it matches, up to the one that rules the pattern out.

        The result is None if time runs out before.
        """
        outcomes: list[bool | None] = [None] * self.total
        numbers = iter(range(self.total))

        def run_resamples(worker: Worker) -> None:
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

        on_workers(self.budget, [run_resamples] * self.budget.threads)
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


# The permutation test for a table with no target: does the same search find as much once each column is shuffled?
#
# Every finding is held against the best score of a whole shuffled table (Westfall and Young's maximum statistic). So
# the chance that a table of independent columns shows anything is at most the level of the test, however long the list.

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
