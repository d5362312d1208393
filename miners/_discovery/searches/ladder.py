"""Narrower and purer patterns under the first one. Each is the best at the level of the last one's mean."""

import math

import numpy as np

from miners._base.arrays import Array
from miners._boxes.budget import Budget
from miners._boxes.search import BoxSearch
from miners._discovery.findings import Point
from miners._discovery.question.objective import Objective
from miners._discovery.searches.target_search import TargetSearch
from miners._discovery.statistics.cross_validation import CrossValidation, Unseen

MOST_RUNGS = 4
# A mean of fewer unseen rows bears nothing out.
_LEAST_UNSEEN = 5


def ladder_of(target: TargetSearch, first: BoxSearch, budget: Budget) -> list[Point]:
    """Return the rungs, from the first pattern to where the mean on unseen rows stops rising."""
    objective = target.objective
    if target.budget.is_spent:
        return [_rung(target, first, target.settings.fixed_level, math.nan, 1)[0]]
    folds = CrossValidation(target)
    unseen = folds.at(target.settings.fixed_level)
    search = first
    rung, inside = _rung(target, search, target.settings.fixed_level, unseen.mean, 1)
    rungs = [rung]
    while len(rungs) < MOST_RUNGS and not target.budget.is_spent:
        level = objective.mean(inside)
        if not objective.can_beat(level):
            break
        earlier = unseen
        unseen = folds.at(level)
        if not _rises(objective, earlier, unseen):
            break
        search = target.start(("rung", level), target.table, objective, level, search.found.box).search
        found = target.prove(search, "a narrower pattern", budget.for_later_proof())
        rung, inside = _rung(target, search, level, unseen.mean, len(rungs) + 1)
        if not found.score or rung.subgroup.support >= rungs[-1].subgroup.support:
            break
        rungs.append(rung)
    return rungs


def _rung(
    target: TargetSearch, search: BoxSearch, level: float | None, unseen: float, number: int
) -> tuple[Point, Array]:
    """Return the rung, and a mark on its rows among those that are searched."""
    found = search.found
    space = target.table.space
    box = target.table.simplified(search.gains, found.box)
    subgroup = target.subgroup(target.table.conditions_of(box))
    point = Point(
        subgroup=subgroup,
        level=target.objective.overall if level is None else level,
        headroom=1 if found.proved else found.bound / (space.score(search.gains, space.inside(box)) or math.nan),
        unseen=subgroup.holdout_mean if target.held_out.any() else unseen,
        totals=target.objective.totals(space.inside(found.box)),
        rung=number,
    )
    return point, space.inside(box)


def _rises(objective: Objective, earlier: Unseen, later: Unseen) -> bool:
    """Tell whether the mean rises by more than a standard error. Any subset would rise a little half of the time."""
    groups = objective.groups
    rise = objective.excess(later.mean, earlier.mean)
    units = later.rows.sum() if groups is None else len(np.unique(groups[later.rows]))
    if units < _LEAST_UNSEEN or not rise > 0:
        return False
    spread = max(objective.take(rows).spread() for rows in (earlier.rows, later.rows))
    return bool(rise > spread / math.sqrt(units))
