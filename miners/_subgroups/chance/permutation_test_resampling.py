"""The test against chance for rows that cannot simply be shuffled: they differ in spread or weight, or belong together.

It works on *units*, which are single rows, groups, or blocks of time. A pattern has to beat two kinds of resample:

    moves   Each unit takes the gains of another. That keeps their skew, and is exact where the units are all alike.
    flips   Each unit keeps its residuals, with a random sign. That keeps their spread wherever it is.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.search import QUICK_STARTS, Worker, on_a_worker
from miners._subgroups.chance.discounting import deviations_of_changes, share_between
from miners._subgroups.chance.errors import across_blocks
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.chance.monte_carlo_tail_bound import log_boxes
from miners._subgroups.discover.findings import Chance

# A score stands out if it exceeds so many resamples by this factor, and their mean by so many standard deviations.
_GLANCES, _FAR_ABOVE, _DEVIATIONS = 12, 1.5, 8
# That shows a p-value of 0.01, and no lower one.
_MOST_SHUFFLES_FOR_A_GLANCE = 99
# A pattern tells units apart, and not the rows within them, if this much of its variance lies between them.
_BETWEEN_UNITS = 0.25
# Neighbouring blocks of time are still a little alike, which flips undo. Their residuals are widened to make up for it.
_ACROSS_BLOCKS = 1.1
# Flips also take the skew out of single rows, which thins the tail where the spread is unequal as well.
_FOR_SKEW = 1.03
# A pattern holds in any series if the target changes with it by so many standard errors. With more patterns to choose
# from, it takes this share of the number that would bound them all.
_LEAST_DEVIATIONS, _OF_THE_BOUND = 4.5, 0.65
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
            if deviations_of_changes(objective, inside) >= max(_LEAST_DEVIATIONS, least):
                return highest
            if objective.is_adrift and share_between(objective.blocks, inside) >= _BETWEEN_ADRIFT:
                return Chance(1.0, cannot_be_told=True)
        for name, draw in self._kinds(inside).items():
            own = shuffled if shuffled and name == "moves" else self._chance_under(name, draw, score or self._real)
            if not own.is_significant:
                return own
            highest = max(highest, own)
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
                own = self._climb(draw(test.generator(number)), worker)
                if worker.stopped:
                    return False
                self._scores[name, number] = own
            return self._scores[name, number] >= score - self._gains.tie

        if _GLANCES < test.shuffles <= _MOST_SHUFFLES_FOR_A_GLANCE:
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
