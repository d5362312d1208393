"""Find out whether the target depends on its own past, and if so, give its objective blocks of time.

That is judged on what a first pattern leaves unexplained, or a plain run of failures would hide itself.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.search import Worker, on_a_worker
from miners._subgroups.chance.errors_time_blocks import in_blocks
from miners._subgroups.discover.findings import Explanation
from miners._subgroups.discover.target_search import TargetSearch
from miners._subgroups.question.objective import Objective

_TRIMMINGS = 2


def _residuals(objective: Objective, *patterns: Array) -> Array:
    """Return the target less the mean of the rows that are inside just the same patterns."""
    cells = sum(inside * 2**number for number, inside in enumerate(patterns))
    weights = np.ones(len(objective.values)) if objective.weights is None else objective.weights
    totals = np.bincount(cells, weights)
    means = np.bincount(cells, weights * objective.values) / np.where(totals, totals, 1)
    return (objective.values - means[cells]) * weights


def _first_patterns(target: TargetSearch) -> tuple[Array, Array]:
    """Return the rows of a first pattern, as it is and trimmed to fit by least squares.

    At the table's mean, any stray failure stretches a pattern beyond the run that it is about. The level that fits
    best lies midway between the means inside and outside.
    """
    objective, space, level = target.objective, target.table.space, target.settings.fixed_level
    box = target.start(((), level), target.table, objective, level).search.found.box
    first = space.inside(box)
    for _ in range(_TRIMMINGS):
        inside = space.inside(box)
        midway = (objective.mean(inside) + objective.mean(~inside)) / 2
        if objective.can_beat(midway):
            gains = objective.gains(midway, for_proof=False)[0]
            trim = partial(Worker.climb, space=space, gains=gains, starts=0, start=box)
            box = on_a_worker(target.budget.with_grace(), trim).box
    return first, space.inside(box)


def in_blocks_of_time(target: TargetSearch, explanation: Explanation) -> TargetSearch:
    """Return the search with blocks of time in its objective, if the target calls for them. Say what is allowed for."""
    dependence = target.question.dependence
    timeline = None
    if dependence.timelines and target.objective.can_beat(target.settings.fixed_level):
        residuals = _residuals(target.objective, *_first_patterns(target))
        explanation.objective, timeline = in_blocks(
            target.whole_objective, dependence.timelines, residuals, ~target.held_out
        )
    explanation.allowed_for = dependence.sentence(timeline)
    return target if timeline is None else replace(target, whole_objective=explanation.objective)
