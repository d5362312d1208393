"""Five-fold cross-validation: what a search at some level is worth on rows that it did not see."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.search import QUICK_STARTS, THOROUGH_STARTS, Worker, on_workers
from miners._subgroups.chance.errors import standard_error
from miners._subgroups.chance.splits import fold_numbers
from miners._subgroups.discover.findings import Unseen
from miners._subgroups.discover.search_table import SearchTable, simplified
from miners._subgroups.question.objective import Objective

_FOLDS = 5
# The folds have found the same pattern, if their rows and its own have this share in common.
_MIN_OVERLAP = 0.5
# As multiples of the objective's tolerance: the widest standard error that is stated, and the most flattery.
_WIDEST, _MAX_FLATTERY = 2, 0.6
# A pattern that earned its place by fewer standard errors than this had luck too.
CLEARLY = 4.5


class Folded(NamedTuple):
    """What the folds found at one level."""

    mean: float  # of the rows below. NaN where there is no such row, or time ran out
    rows: Array  # true for those that their own fold's pattern covers
    fitted_mean: float  # of the folds' patterns, on the rows that they were found on

    def unseen(self, objective: Objective, inside: Array, luck: float) -> Unseen:
        """Return the figure for a pattern with these rows, which `luck` may flatter by so many standard errors.

        It is uncertain if it scatters widely, if that flattery is large, or if the folds found other patterns.
        """
        if math.isnan(self.mean):
            return Unseen(math.nan)
        tolerance = objective.tolerance(self.mean)
        error = standard_error(objective, self.rows)
        scatters = error > _WIDEST * tolerance or luck * error > _MAX_FLATTERY * tolerance
        overlap = (self.rows & inside).sum() / (self.rows | inside).sum()
        is_of_others = overlap < _MIN_OVERLAP or abs(self.fitted_mean - objective.figure(inside)) > tolerance
        return Unseen(self.mean, bool(scatters or is_of_others))


class CrossValidation:
    """Each fold climbs from its own last box, since at a high level no single column leads anywhere."""

    def __init__(self, table: SearchTable, objective: Objective, budget: Budget) -> None:
        self._table = table
        self._objective = objective
        self._budget = budget
        kept_whole = next(iter(objective.units.values()), None)
        numbers = fold_numbers(objective.excess(objective.values), kept_whole, _FOLDS, table.settings.seed)
        self._held = [numbers == fold for fold in range(_FOLDS)]
        self._spaces = [table.space.for_climbing(~held) for held in self._held]
        self._objectives = [objective.take(~held) for held in self._held]
        self._boxes: list[Array | None] = [None] * _FOLDS

    def forget(self) -> None:
        self._boxes = [None] * _FOLDS

    def at(self, level: float | None) -> Folded:
        budget = self._budget.with_grace()
        covered = on_workers(budget, [partial(self._covered, fold, level) for fold in range(_FOLDS)])
        folds = list(zip(covered, self._held, strict=True))
        rows = np.any([rows & held for rows, held in folds], axis=0)
        fitted = np.concatenate([np.flatnonzero(rows & ~held) for rows, held in folds])
        return Folded(
            math.nan if budget.is_spent else self._objective.figure(rows), rows, self._objective.figure(fitted)
        )

    def _covered(self, fold: int, level: float | None, worker: Worker) -> Array:
        """Mark all rows that the fold's pattern covers, also those that it did not see."""
        space = self._spaces[fold]
        objective = self._objectives[fold]
        held = self._held[fold]
        if worker.stopped or held.all() or not objective.can_beat(level):
            return np.zeros_like(held)
        gains = objective.gains(level, for_proof=False)[0]
        start = self._boxes[fold]
        score, box = worker.climb(
            space, gains, THOROUGH_STARTS if start is None else QUICK_STARTS, objective.weights, start
        )
        if score <= gains.tie:
            return np.zeros_like(held)
        self._boxes[fold] = box
        return self._table.space.inside(simplified(space, gains, box, self._table.settings.tolerance))
