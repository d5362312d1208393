"""Five-fold cross-validation: what a search at some level is worth on rows that it did not see."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._boxes.search import QUICK_STARTS, THOROUGH_STARTS, Worker, on_workers
from miners._discovery.searches.simplifying import simplified
from miners._discovery.searches.target_search import TargetSearch
from miners._discovery.statistics.splits import fold_numbers

_FOLDS = 5


class Unseen(NamedTuple):
    mean: float  # NaN where there is no such row, or time ran out
    rows: Array  # true for those that their own fold's pattern covers


class CrossValidation:
    """Each fold climbs from its own last box, since at a high level no single column leads anywhere."""

    def __init__(self, target: TargetSearch) -> None:
        self._target = target
        objective = target.objective
        numbers = fold_numbers(objective.excess(objective.values), objective.groups, _FOLDS, target.settings.seed)
        self._held = [numbers == fold for fold in range(_FOLDS)]
        self._spaces = [target.table.space.for_climbing(~held) for held in self._held]
        self._objectives = [target.objective.take(~held) for held in self._held]
        self._boxes: list[Array | None] = [None] * _FOLDS

    def forget(self) -> None:
        self._boxes = [None] * _FOLDS

    def at(self, level: float | None) -> Unseen:
        """Return the rows that each fold's pattern at this level covers in the rows that it did not see."""
        budget = self._target.budget.with_grace()
        rows = np.any(on_workers(budget, [partial(self._covered, fold, level) for fold in range(_FOLDS)]), axis=0)
        return Unseen(math.nan if budget.is_spent else self._target.objective.mean(rows), rows)

    def _covered(self, fold: int, level: float | None, worker: Worker) -> Array:
        space = self._spaces[fold]
        objective = self._objectives[fold]
        held = self._held[fold]
        if worker.stopped or not objective.can_beat(level):
            return np.zeros_like(held)
        gains = objective.gains(level, for_proof=False)[0]
        start = self._boxes[fold]
        score, box = worker.climb(
            space, gains, THOROUGH_STARTS if start is None else QUICK_STARTS, objective.weights, start
        )
        if score <= gains.tie:
            return np.zeros_like(held)
        self._boxes[fold] = box
        return held & self._target.table.space.inside(simplified(space, gains, box, self._target.settings.tolerance))
