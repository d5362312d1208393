"""The permutation test: the chance that the same search finds as much once the target is shuffled.

Any statistic gives a valid test, if the target and each shuffle get the same one. It is the optimum where that is quick
to tell, and otherwise the score of a climb. So the work is bounded, and the test ends.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.problem import Gains
from miners._subgroups.boxes.search import QUICK_STARTS, Worker, on_a_worker
from miners._subgroups.chance.discounting import deviations_of_changes, share_between
from miners._subgroups.chance.errors import across_blocks
from miners._subgroups.chance.monte_carlo import MonteCarloTest, log_boxes, tail_bound
from miners._subgroups.discover.findings import Chance
from miners._subgroups.question.objective import Objective

# The exact test is used if a trial shuffle, which does not count, takes no more effort than this.
_PILOT_EFFORT = 500_000
# A shuffle that takes more than this counts as a match.
_MAX_EFFORT = 5_000_000
_OUTLIERS, _ROWS_PER_OUTLIER, _MAX_OF_IT = 5, 10, 0.8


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
    usual = rising[-_OUTLIERS - 1]
    if not usual or squares[-_OUTLIERS:].sum() < _MAX_OF_IT * squares.sum():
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
            exact = test.matches(partial(self._matches_exactly, _MAX_EFFORT if is_quick else _PILOT_EFFORT))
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


# The test against chance for rows that cannot simply be shuffled: they differ in spread or weight, or belong together.
#
# It works on *units*, which are single rows, groups, or blocks of time. A pattern has to beat two kinds of resample:
#
#     moves   Each unit takes the gains of another. That keeps their skew, and is exact where the units are all alike.
#     flips   Each unit keeps its residuals, with a random sign. That keeps their spread wherever it is.

# A score stands out if it exceeds so many resamples by this factor, and their mean by so many standard deviations.
_GLANCES, _FAR_ABOVE, _DEVIATIONS = 12, 1.5, 8
# That shows a p-value of 0.01, and no lower one.
_MAX_SHUFFLES_FOR_A_GLANCE = 99
# A pattern tells units apart, and not the rows within them, if this much of its variance lies between them.
_BETWEEN_UNITS = 0.25
# Neighbouring blocks of time are still a little alike, which flips undo. Their residuals are widened to make up for it.
_ACROSS_BLOCKS = 1.1
# Flips also take the skew out of single rows, which thins the tail where the spread is unequal as well.
_FOR_SKEW = 1.03
# A pattern holds in any series if the target changes with it by so many standard errors. With more patterns to choose
# from, it takes this share of the number that would bound them all.
_MIN_DEVIATIONS, _OF_THE_BOUND = 4.5, 0.65
# Where the target drifts, nothing else can be told of a pattern with so much of its variance between blocks.
_BETWEEN_ADRIFT = 0.15


class Resampling:
    """Any statistic gives a valid test, if the target and each resample get the same one. Here it is a climb."""

    def __init__(self, test: MonteCarloTest) -> None:
        self._test = test
        objective = test.objective
        self._gains, unit = objective.gains(test.level, for_proof=False)
        residuals, own_unit = objective.gains(None, for_proof=False)
        self._residuals = residuals.each * (own_unit / unit)
        weights = np.ones(len(objective.values)) if objective.weights is None else objective.weights
        self._weights = weights / weights.mean()
        self._scores: dict[tuple[str, int], float] = {}

    def chance(self, inside: Array, shuffled: Chance | None = None, score: float | None = None) -> Chance:
        """Return the p-value of the pattern whose rows are `inside`. It is the highest of all kinds of resample.

        Where the rows have been `shuffled` already, that stands for their moves. A `score` is that of a climb on fewer
        columns, for a pattern that is not the best.
        """
        highest = shuffled or self._test.chance([])
        objective = self._test.objective
        if objective.blocks is not None:
            least = _OF_THE_BOUND * math.sqrt(2 * (log_boxes(self._test.space) + math.log(self._test.total + 1)))
            if deviations_of_changes(objective, inside) >= max(_MIN_DEVIATIONS, least):
                return highest
            if objective.is_adrift and share_between(objective.blocks, inside) >= _BETWEEN_ADRIFT:
                return Chance(1.0, cannot_be_told=True)
        for name, draw in self._kinds(inside).items():
            chance = shuffled if shuffled and name == "moves" else self._chance_under(name, draw, score or self._real)
            if not chance.is_significant:
                return chance
            highest = max(highest, chance)
        return highest

    def _kinds(self, inside: Array) -> dict[str, Callable[[np.random.Generator], Array]]:
        objective = self._test.objective
        kinds: dict[str, Callable[[np.random.Generator], Array]] = {}
        for name, numbers in objective.units.items():
            units = np.unique(numbers, return_inverse=True)[1]
            if share_between(units, inside) >= _BETWEEN_UNITS:
                kinds[f"moves of {name}"] = partial(self._moved, units)
            widening = 1.0
            if name == "blocks":
                unexplained = self._residuals - np.where(inside, self._mean_of(inside), self._mean_of(~inside))
                widening = max(_ACROSS_BLOCKS, across_blocks(units, unexplained))
            kinds[f"flips of {name}"] = partial(self._flipped, units, widening)
        if not any(name.startswith("moves") for name in kinds):
            kinds["moves"] = lambda generator: generator.permutation(self._gains.each)
        if not objective.units and not objective.needs_only_shuffles:
            kinds["flips"] = partial(self._flipped, np.arange(len(inside)), _FOR_SKEW)
        return kinds

    def _mean_of(self, rows: Array) -> float:
        return float(self._residuals[rows].sum() / max(1, rows.sum()))

    @cached_property
    def _real(self) -> float:
        return on_a_worker(self._test.budget, partial(self._climb, self._gains.each))

    def _climb(self, each: Array, worker: Worker) -> float:
        return worker.climb(self._test.space, self._gains._replace(each=each), QUICK_STARTS).score

    def _chance_under(self, name: str, draw: Callable[[np.random.Generator], Array], score: float) -> Chance:
        test = self._test

        def matches(number: int, worker: Worker) -> bool:
            if (name, number) not in self._scores:
                climbed = self._climb(draw(test.generator(number)), worker)
                if worker.stopped:
                    return False
                self._scores[name, number] = climbed
            return self._scores[name, number] >= score - self._gains.tie

        if _GLANCES < test.shuffles <= _MAX_SHUFFLES_FOR_A_GLANCE:
            glance = replace(test, shuffles=_GLANCES, searches=1).matches(matches)
            if glance is not None and not any(glance):
                seen = np.array([self._scores[name, number] for number in range(_GLANCES)])
                if score > max(_FAR_ABOVE * seen.max(), seen.mean() + _DEVIATIONS * seen.std(ddof=1)):
                    return test.chance([])
        return test.chance(test.matches(matches))

    def _moved(self, units: Array, generator: np.random.Generator) -> Array:
        """Deal each unit's gains out to the rows of another, round and round, so that its total stays whole."""
        sizes = np.bincount(units)
        starts = np.cumsum(sizes) - sizes
        mixed = generator.permutation(len(units))
        rows = mixed[np.argsort(units[mixed], kind="stable")]
        turns = np.arange(len(units)) - np.repeat(starts, sizes)
        hosts = np.repeat(generator.permutation(len(sizes)), sizes)
        seats = np.argsort(units, kind="stable")[starts[hosts] + turns % sizes[hosts]]
        return np.bincount(seats, self._gains.each[rows], len(units))

    def _flipped(self, units: Array, widening: float, generator: np.random.Generator) -> Array:
        count = int(units.max()) + 1
        # Taking the mean off a second time would lose one unit's share of the variance.
        size = widening * math.sqrt(count / max(1, count - 1))
        residuals = self._residuals * generator.choice([-size, size], count)[units]
        residuals -= residuals.mean() * self._weights
        each = self._gains.each - self._residuals + residuals
        if self._test.level is None:
            return each
        # A level far from the mean seeks the target's extremes, and a flip must invent none beyond them.
        counted = self._weights > 0
        plain = self._gains.each[counted] / self._weights[counted]
        if self._gains.each.sum() < 0:
            return np.minimum(each, plain.max() * self._weights)
        return np.maximum(each, plain.min() * self._weights)
