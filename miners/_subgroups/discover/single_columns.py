"""Searches on one column at a time: each column's best condition, and the stand-ins for a pattern's conditions."""

from dataclasses import replace
from functools import partial

import numpy as np

from miners._conditions.condition import covered
from miners._conditions.text import by_column
from miners._subgroups.boxes.problem import make_gains
from miners._subgroups.boxes.search import BoxSearch, Worker, on_a_worker
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.chance.permutation_test import Resampling
from miners._subgroups.discover.findings import Explanation, Finding, StandIn
from miners._subgroups.discover.target_search import TargetSearch

# A stand-in differs in at most this share of a condition's rows, and of the other rows.
_MAX_DIFFERENT = 0.2
_MAX_STAND_INS = 2


def rank_columns(target: TargetSearch, explanation: Explanation) -> None:
    """List each column's best condition. Each is held against the best that any column gets by chance."""
    objective, settings = target.objective, target.settings
    level = settings.fixed_level
    explanation.ending = "nothing"
    if not objective.can_beat(level):
        return
    gains, unit = objective.gains(level)
    factor = unit / target.table.space.rows**settings.size_exponent
    space = target.table.space._replace(most_columns=1)
    budget = target.budget.with_grace()
    resampling = Resampling(
        MonteCarloTest(
            space=space,
            objective=objective,
            level=level,
            shuffles=settings.shuffles,
            searches=len(target.question.objectives),
            seed=(settings.seed, 0),
            budget=budget,
        )
    )
    for column in range(len(target.table.variables)):
        if column and target.budget.is_spent:
            explanation.ending = "time"
            break
        table = target.table.only(column)
        search = BoxSearch(table.space, gains)
        climbed = search.climb(budget, objective.weights).score
        found = target.prove(search, table.variables[0].name, target.budget)
        box = table.simplified(gains, found.box)
        if not found.score or not table.space.columns_of(box):
            continue
        inside = table.space.inside(box)
        subgroup = target.subgroup(table.conditions_of(box))
        finding = Finding(
            subgroup=subgroup,
            level=objective.overall if level is None else level,
            quality=factor * table.space.score(gains, inside),
            best=factor * found.score,
            bound=factor * found.bound,
            new_rows=subgroup.support,
            new_mean=subgroup.mean,
            chance=resampling.chance(inside, score=climbed) if settings.shuffles else None,
        )
        explanation.findings.append(finding)
    explanation.findings.sort(key=lambda finding: -finding.best)


def stand_ins(target: TargetSearch, explanation: Explanation) -> list[StandIn]:
    """Return conditions on other columns that select nearly the same rows as one of the first pattern's.

    The search has to choose one of the two, and the reader may find the other the better explanation.
    """
    first = explanation.findings[0].subgroup.conditions
    others = target.table.without({*(condition.column for condition in first), *explanation.leaks})
    if others is None:
        return []
    others = replace(
        others, space=others.space._replace(most_columns=1, min_support=1, divisor=np.ones(others.space.rows + 1))
    )
    found = []
    for conditions in by_column(first).values():
        rows = covered(target.question.table, conditions)[~target.held_out]
        # At a level of a half, the best box is the one that differs in the fewest rows.
        gains = make_gains(rows * 1.0, 0.5, for_proof=False)[0]
        climb = partial(Worker.climb, space=others.space, gains=gains, starts=1)
        box = on_a_worker(target.budget.with_grace(), climb).box
        different = int((others.space.inside(box) != rows).sum())
        if others.space.columns_of(box) and different <= _MAX_DIFFERENT * min(rows.sum(), (~rows).sum()):
            found.append(StandIn(conditions, others.conditions_of(box), different))
    return sorted(found, key=lambda stand_in: stand_in.different)[:_MAX_STAND_INS]
