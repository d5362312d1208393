"""Narrower and purer patterns under the first one. Each is the best at the level of the last one's mean."""

import math

import numpy as np

from miners._base.arrays import Array
from miners._boxes.search import Search
from miners._discovery.findings import Point
from miners._discovery.question.objective import Aim
from miners._discovery.searches.target_search import Study
from miners._discovery.statistics.cross_validation import Folds, Unseen

MOST_RUNGS = 4
# A mean of fewer unseen rows bears nothing out.
_LEAST_UNSEEN = 5


def ladder_of(study: Study, first: Search, briefly: bool) -> list[Point]:
    """It ends where the mean on unseen rows stops rising. With `briefly`, a rung that is far from a proof gets none."""
    ground = study.ground
    aim = study.aim
    if study.clock.passed(study.deadline):
        return [_rung(study, first, study.first_level, math.nan, 1)[0]]
    folds = Folds(study)
    unseen = folds.at(study.first_level)
    search = first
    rung, inside = _rung(study, search, study.first_level, unseen.mean, 1)
    rungs = [rung]
    while len(rungs) < MOST_RUNGS and not study.clock.passed(study.deadline):
        level = aim.mean(inside)
        if not aim.can_exceed(level):
            break
        earlier = unseen
        unseen = folds.at(level)
        if not _rises(aim, earlier, unseen, study.groups):
            break
        search = study.search(("rung", level), ground, aim, level, search.found.box)[0]
        found = study.prove(search, "a narrower pattern", briefly=briefly)
        rung, inside = _rung(study, search, level, unseen.mean, len(rungs) + 1)
        if not found.score or rung.subgroup.support >= rungs[-1].subgroup.support:
            break
        rungs.append(rung)
    return rungs


def _rung(study: Study, search: Search, level: float | None, unseen: float, number: int) -> tuple[Point, Array]:
    """Also its rows among those that are searched."""
    found = search.found
    space = study.ground.space
    box = study.ground.simplified(search.gains, found.box)
    subgroup = study.subgroup(study.ground.worded(box))
    point = Point(
        subgroup=subgroup,
        level=study.sign * (study.aim.mean() if level is None else level),
        headroom=1 if found.proved else found.bound / (space.score(search.gains, space.inside(box)) or math.nan),
        unseen=subgroup.holdout_mean if study.held_out.any() else study.sign * unseen,
        totals=study.aim.totals(space.inside(found.box)),
        rung=number,
    )
    return point, space.inside(box)


def _rises(aim: Aim, earlier: Unseen, later: Unseen, groups: Array | None) -> bool:
    """By more than a standard error. Any part of the earlier rows would be above their mean half of the time."""
    units = later.rows.sum() if groups is None else len(np.unique(groups[later.rows]))
    if units < _LEAST_UNSEEN or not later.mean > earlier.mean:
        return False
    spread = max(aim.take(rows).spread() for rows in (earlier.rows, later.rows))
    return bool(later.mean - earlier.mean > spread / math.sqrt(units))
