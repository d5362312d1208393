"""Find out whether the target depends on its own past, and if so, give its objective blocks of time.

That is judged on what a first pattern leaves unexplained, or a plain run of failures would hide itself.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._boxes.search import Worker, on_a_worker
from miners._discovery.findings import Explanation
from miners._discovery.question.objective import Objective
from miners._discovery.question.settings import ROW_ORDER
from miners._discovery.searches.target_search import TargetSearch
from miners._discovery.statistics.errors import deviations_above
from miners._discovery.statistics.time_blocks import block_numbers, find_blocks

# A pattern that was searched for needs about so many standard errors to be safe.
_SAFE_DEVIATIONS = 4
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
    """Return the search with blocks of time in its objective, if the target calls for them."""
    timelines = target.question.timelines
    if not timelines or not target.objective.can_beat(target.settings.fixed_level):
        return target
    residuals = _residuals(target.objective, *_first_patterns(target))
    judged = {name: find_blocks(times[~target.held_out], residuals) for name, times in timelines.items()}
    found = {name: blocks for name, blocks in judged.items() if blocks}
    if not found:
        return target
    name = max(found, key=found.__getitem__)
    numbers = block_numbers(timelines[name], found[name])
    order = "the order of the rows" if name == ROW_ORDER else repr(name)
    explanation.cautions.append(
        f"{explanation.objective.name} is alike at nearby times, so tests and unseen figures use "
        f"{len(np.unique(numbers[~target.held_out])):,} blocks of time, by {order}."
    )
    explanation.objective = replace(target.whole_objective, blocks=numbers)
    return replace(target, whole_objective=explanation.objective)


def warn_of_row_order(target: TargetSearch, explanation: Explanation) -> None:
    """Warn where a finding would be in doubt if the rows stood in the order of time. Nothing tells whether they do."""
    objective = target.whole_objective
    first = explanation.findings[0] if explanation.findings else None
    is_settled = target.question.timelines or objective.units or explanation.has_subjects
    if is_settled or not first or not first.chance or first.doubtful:
        return
    steps = np.sign(np.diff(objective.values))
    # Files often come sorted by the target, or in a run for each of its classes.
    if min((steps > 0).sum(), (steps < 0).sum()) < 3:
        return
    inside = first.subgroup.inside
    order = np.arange(1, len(inside) + 1)
    if blocks := find_blocks(order, _residuals(objective, inside)):
        in_blocks = replace(objective, blocks=block_numbers(order, blocks))
        if deviations_above(in_blocks, inside, np.ones_like(inside)) < _SAFE_DEVIATIONS:
            explanation.cautions.append(
                f"Neighbouring rows are alike in {objective.name}. If they are a series in time, this may be chance: "
                f"use {target.settings.spell('time', [ROW_ORDER])}."
            )
