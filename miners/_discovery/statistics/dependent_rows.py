"""Tests against chance where rows cannot simply be shuffled: they have weights, or belong to groups."""

import math
from collections.abc import Callable

import numpy as np

from miners._base.arrays import Array
from miners._boxes.climbing.ascent import ascended
from miners._boxes.state.shared import Board, new_board
from miners._discovery.findings import Chance
from miners._discovery.question.objective import Aim
from miners._discovery.searches.simplifying import simplified
from miners._discovery.statistics.monte_carlo import STARTS, Trial
from miners._discovery.statistics.splits import share_of_rows

_TIE = 1e-9
# A simpler pattern carries over to the other half of the groups better.
_TOLERANCE = 0.05


def _by_climbing(trial: Trial, shuffled: Callable[[np.random.Generator], list[Aim]]) -> Chance:
    """A shuffle matches if any of its aims does. They differ in mean and spread, so scores and levels go by those."""
    height = None if trial.level is None else (trial.level - trial.aim.mean()) / (trial.aim.spread() or 1)

    def statistic(aim: Aim, board: Board) -> float:
        gains = aim.gains(None if height is None else aim.mean() + height * aim.spread(), for_proof=False)[0]
        return ascended(trial.space, gains, board, STARTS, aim.weights)[0] / (
            math.hypot(np.linalg.norm(gains.each), _TIE)
        )

    own = new_board()
    (real,) = trial.clock.run([lambda: statistic(trial.aim, own)], [own], trial.deadline)

    def matches(number: int, board: Board) -> bool:
        return any(statistic(aim, board) >= real - _TIE for aim in shuffled(trial.generator(number)))

    return trial.chance(trial.matches(matches))


def chance_with_weights(trial: Trial) -> Chance:
    """Weights may go with the target, as when cases are oversampled, or with the columns. Each has its own shuffle."""

    def shuffled(generator: np.random.Generator) -> list[Aim]:
        moved = trial.aim.take(generator.permutation(trial.space.rows))
        return [moved, Aim(moved.values, trial.aim.weights)]

    return _by_climbing(trial, shuffled)


def chance_with_groups(trial: Trial, groups: Array) -> Chance:
    _, firsts, numbers = np.unique(groups, return_index=True, return_inverse=True)
    by_group = trial.aim.values[firsts]
    if (by_group[numbers] == trial.aim.values).all():
        # Whole groups swap their targets.
        return _by_climbing(trial, lambda random: [Aim(random.permutation(by_group)[numbers], trial.aim.weights)])
    return _on_the_other_half(trial, numbers)


def _on_the_other_half(trial: Trial, groups: Array) -> Chance:
    """Search half of the groups. Each other group then gives one number, for how far it bears the pattern out.

    By chance those are as often negative as positive, so their sum is held against sums with random signs.
    """
    tested = share_of_rows([trial.aim.values], groups, 0.5, trial.seed[0])
    searched = trial.aim.take(~tested)
    if not searched.can_exceed(trial.level):
        return Chance(1.0)
    space = trial.space.for_climbing(~tested)
    gains = searched.gains(trial.level, for_proof=False)[0]
    board = new_board()
    ((_, box),) = trial.clock.run(
        [lambda: ascended(space, gains, board, 4 * STARTS, searched.weights)], [board], trial.deadline
    )
    inside = trial.space.inside(simplified(space, gains, box, _TOLERANCE))[tested]

    aim = trial.aim.take(tested)
    weights = np.ones(len(inside)) if aim.weights is None else aim.weights
    if not weights.any():
        return Chance(1.0)
    agreement = weights * (aim.values - aim.mean()) * (inside - np.average(inside, weights=weights))
    sums = np.bincount(np.unique(groups[tested], return_inverse=True)[1], agreement)
    least = sums.sum() - _TIE * np.abs(sums).sum()
    return trial.chance(trial.matches(lambda n, _: bool(trial.generator(n).choice([-1, 1], len(sums)) @ sums >= least)))
