"""What a search at some level is worth on rows that it did not see, from five folds."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._boxes.climbing.ascent import ascended
from miners._boxes.search import STARTS
from miners._boxes.state.shared import Board, new_board
from miners._discovery.searches.simplifying import simplified
from miners._discovery.searches.target_search import Study
from miners._discovery.statistics.splits import fold_numbers

_FOLDS = 5


class Unseen(NamedTuple):
    mean: float  # NaN where there is no such row, or time ran out
    rows: Array  # true for those that their own fold's pattern covers


class Folds:
    """Each fold climbs from its own last box, since at a high level no single column leads anywhere."""

    def __init__(self, study: Study) -> None:
        self._study = study
        numbers = fold_numbers(study.aim.values, study.groups, _FOLDS, study.settings.seed)
        self._held = [numbers == fold for fold in range(_FOLDS)]
        self._spaces = [study.ground.space.for_climbing(~held) for held in self._held]
        self._aims = [study.aim.take(~held) for held in self._held]
        self._boxes: list[Array | None] = [None] * _FOLDS

    def forget(self) -> None:
        self._boxes = [None] * _FOLDS

    def at(self, level: float | None) -> Unseen:
        study = self._study
        board = new_board()
        deadline = study.clock.with_grace(study.deadline)
        calls = [partial(self._covered, fold, level, board) for fold in range(_FOLDS)]
        rows = np.any(study.clock.run(calls, [board], deadline), axis=0)
        return Unseen(math.nan if study.clock.passed(deadline) else study.aim.mean(rows), rows)

    def _covered(self, fold: int, level: float | None, board: Board) -> Array:
        space = self._spaces[fold]
        aim = self._aims[fold]
        held = self._held[fold]
        if board.stop[0] or not aim.can_exceed(level):
            return np.zeros_like(held)
        gains = aim.gains(level, for_proof=False)[0]
        start = self._boxes[fold]
        score, box = ascended(space, gains, board, STARTS if start is None else 2, aim.weights, start)
        if score <= gains.tie:
            return np.zeros_like(held)
        self._boxes[fold] = box
        return held & self._study.ground.space.inside(simplified(space, gains, box, self._study.settings.tolerance))
