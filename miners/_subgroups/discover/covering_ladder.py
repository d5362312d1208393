"""Narrower and purer patterns under the first one. Each is the best at the level of the last one's mean."""

import math

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.search import BoxSearch
from miners._subgroups.chance.cross_validation import CLEARLY, CrossValidation, Folded
from miners._subgroups.chance.errors import deviations_above, effective_rows
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.chance.permutation_test import permutation_test
from miners._subgroups.discover.findings import NOT_SEEN, Point, Unseen
from miners._subgroups.discover.target_search import TargetSearch
from miners._subgroups.question.objective import Objective

MOST_RUNGS = 4
# A mean of fewer unseen rows bears nothing out.
_LEAST_UNSEEN = 5
# In standard errors, the rise that a rung needs on unseen rows, and the one that needs no further evidence. The folds
# share most of their rows, so chance gives the second in one flat region of a hundred.
_LEAST_RISE, _SURE_RISE = 1, 3.3
# None of so many resamples may match.
_SHUFFLES = 39


def ladder_of(target: TargetSearch, first: BoxSearch, budget: Budget) -> list[Point]:
    """Return the rungs, from the first pattern to where the mean on unseen rows stops rising."""
    objective = target.objective
    if target.budget.is_spent:
        return [_rung(target, first, target.settings.fixed_level, None, 1, 0)[0]]
    folds = CrossValidation(target.table, objective, target.budget)
    unseen = folds.at(target.settings.fixed_level)
    search = first
    rise = deviations_above(objective, unseen.rows, np.ones_like(unseen.rows))
    rung, inside = _rung(target, search, target.settings.fixed_level, unseen, 1, rise)
    rungs = [rung]
    while len(rungs) < MOST_RUNGS and not target.budget.is_spent:
        level = objective.mean(inside)
        if not objective.can_beat(level):
            break
        earlier = unseen
        unseen = folds.at(level)
        rise = _rise(objective, earlier, unseen)
        if rise < _LEAST_RISE or (rise < _SURE_RISE and not _is_uneven(target, inside)):
            break
        search = target.start(("rung", level), target.table, objective, level, search.found.box).search
        found = target.prove(search, "a narrower pattern", budget.for_later_proof())
        rung, inside = _rung(target, search, level, unseen, len(rungs) + 1, rise)
        if not found.score or rung.subgroup.support >= rungs[-1].subgroup.support:
            break
        rungs.append(rung)
    return rungs


def _rung(
    target: TargetSearch, search: BoxSearch, level: float | None, folded: Folded | None, number: int, rise: float
) -> tuple[Point, Array]:
    """Return the rung, and a mark on its rows among those that are searched."""
    found = search.found
    space = target.table.space
    box = target.table.simplified(search.gains, found.box)
    subgroup = target.subgroup(target.table.conditions_of(box))
    # Of the narrower patterns that are tried, few are real, so one that barely gets in owes more to luck.
    luck = 0 if rise >= CLEARLY else 1 if number == 1 else 2
    unseen = folded.unseen(target.objective, space.inside(box), luck) if folded else NOT_SEEN
    point = Point(
        subgroup=subgroup,
        level=target.objective.overall if level is None else level,
        headroom=1 if found.proved else found.bound / (space.score(search.gains, space.inside(box)) or math.nan),
        unseen=Unseen(subgroup.holdout_mean) if target.held_out.any() else unseen,
        totals=target.objective.totals(space.inside(found.box)),
        rung=number,
    )
    return point, space.inside(box)


def _rise(objective: Objective, earlier: Folded, later: Folded) -> float:
    """Return by how many standard errors the mean on unseen rows rises."""
    if math.isnan(later.mean - earlier.mean) or effective_rows(objective, later.rows) < _LEAST_UNSEEN:
        return 0.0
    return deviations_above(objective, later.rows, earlier.rows)


def _is_uneven(target: TargetSearch, rows: Array) -> bool:
    """Tell whether some pattern within the marked rows beats chance, so that they are no flat region."""
    table = target.table.take(rows)
    objective = target.objective.take(rows)
    if table is None or not objective.can_beat(None):
        return False
    budget = target.budget.with_grace()
    search = BoxSearch(table.space, objective.gains(None)[0])
    found = search.climb(budget, objective.weights)
    seed = (target.settings.seed, int(rows.sum()))
    test = MonteCarloTest(
        space=table.space, objective=objective, level=None, shuffles=_SHUFFLES, seed=seed, budget=budget
    )
    return permutation_test(test, search.gains, found.score, table.space.inside(found.box)) == test.chance([])
