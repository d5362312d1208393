"""Tests against chance where rows cannot simply be shuffled: they have weights, or belong to groups."""

import math

import numpy as np

from miners._boxes.search import QUICK_STARTS, THOROUGH_STARTS, Worker, on_a_worker
from miners._discovery.findings import Chance
from miners._discovery.question.objective import Objective, Resampler
from miners._discovery.searches.simplifying import simplified
from miners._discovery.statistics.monte_carlo import MonteCarloTest
from miners._discovery.statistics.splits import share_of_rows

_TIE = 1e-9
# A simpler pattern carries over to the other half of the groups better.
_TOLERANCE = 0.05


def by_climbing(test: MonteCarloTest, resampler: Resampler) -> Chance:
    """Hold the score of a climb against those on resamples, of which a round matches if any of its objectives does.

    Resamples differ in mean and spread, so scores and levels are taken relative to those.
    """
    height = None if test.level is None else (test.level - test.objective.mean()) / (test.objective.spread() or 1)

    def statistic(objective: Objective, worker: Worker) -> float:
        gains = objective.gains(
            None if height is None else objective.mean() + height * objective.spread(), for_proof=False
        )[0]
        return worker.climb(test.space, gains, QUICK_STARTS, objective.weights)[0] / (
            math.hypot(np.linalg.norm(gains.each), _TIE)
        )

    real = on_a_worker(test.budget, lambda worker: statistic(test.objective, worker))

    def matches(number: int, worker: Worker) -> bool:
        return any(statistic(objective, worker) >= real - _TIE for objective in resampler(test.generator(number)))

    return test.chance(test.matches(matches))


def on_the_other_half(test: MonteCarloTest) -> Chance:
    """Search half of the groups. Each other group then gives one number, for how far it bears the pattern out.

    By chance those are as often negative as positive, so their sum is held against sums with random signs.
    """
    groups = test.objective.groups
    assert groups is not None
    tested = share_of_rows([test.objective.excess(test.objective.values)], groups, 0.5, test.seed[0])
    searched = test.objective.take(~tested)
    if not searched.can_beat(test.level):
        return Chance(1.0)
    space = test.space.for_climbing(~tested)
    gains = searched.gains(test.level, for_proof=False)[0]
    box = on_a_worker(test.budget, lambda worker: worker.climb(space, gains, THOROUGH_STARTS, searched.weights)).box
    inside = test.space.inside(simplified(space, gains, box, _TOLERANCE))[tested]

    objective = test.objective.take(tested)
    weights = np.ones(len(inside)) if objective.weights is None else objective.weights
    if not weights.any():
        return Chance(1.0)
    agreement = (
        weights * objective.excess(objective.values, objective.overall) * (inside - np.average(inside, weights=weights))
    )
    sums = np.bincount(np.unique(groups[tested], return_inverse=True)[1], agreement)
    least = sums.sum() - _TIE * np.abs(sums).sum()
    return test.chance(test.matches(lambda n, _: bool(test.generator(n).choice([-1, 1], len(sums)) @ sums >= least)))
