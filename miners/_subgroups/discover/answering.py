"""Answer a question: share the time among its objectives, and give each its list, its ladder or its curve."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.resources import all_cores
from miners._subgroups.boxes.budget import Budget, open_budget
from miners._subgroups.boxes.loading import load_kernels
from miners._subgroups.boxes.search import BoxSearch, Worker, on_a_worker
from miners._subgroups.chance.errors import in_blocks
from miners._subgroups.chance.splits import latest_rows, share_of_rows
from miners._subgroups.discover.cautions import advise_sets, find_leaks, warn_of_a_low_level, warn_of_outliers
from miners._subgroups.discover.covering import SequentialCovering, ladder_of
from miners._subgroups.discover.curve import Hull, curve_of
from miners._subgroups.discover.findings import Discovery, Explanation
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.discover.single_columns import rank_columns, stand_ins
from miners._subgroups.discover.target_search import TargetSearch
from miners._subgroups.question.objective import Objective
from miners._subgroups.question.posing import Question
from miners._subgroups.settings import Settings


def discover_patterns(question: Question, settings: Settings, with_ladder: bool = False) -> Discovery:
    if settings.each_column:
        return _answer(question, settings, rank_columns)
    return _answer(question, settings, partial(_list, with_ladder))


def trade_off(question: Question, settings: Settings, only_ladder: bool = False) -> Discovery:
    settings.check_for_tradeoff(only_ladder)
    return replace(_answer(question, settings, _ladder if only_ladder else _curve), is_curve=True)


def _answer(question: Question, settings: Settings, explain: Callable[[TargetSearch, Explanation], None]) -> Discovery:
    for objective in question.objectives:
        settings = settings.with_level_for(objective.name, objective.seconds_per_unit)
        settings.check_level(objective.name, objective.counted_values, bool(objective.outcome.classes))
    whole = question.table
    held_out = _held_out(question, settings)
    searched = int((~held_out).sum())
    least = settings.least_rows(searched)
    if least >= searched:
        raise InputError(
            f"{settings.spell('min_support')} asks for {least:,} rows, and only {searched:,} are searched. Lower it."
        )
    table = SearchTable.of((whole.take(~held_out) if held_out.any() else whole).variables, settings, least)
    explanations = [Explanation(objective, ending="time" if table else "nothing") for objective in question.objectives]
    load_kernels()
    with open_budget(settings.seconds, settings.threads or all_cores()) as budget:
        for number, explanation in enumerate(explanations):
            if table is None or (number and budget.with_grace().is_spent):
                break
            own_share = budget.share(1 / (len(explanations) - number))
            find_leaks(question, settings, explanation)
            searched_table = table.without(explanation.set_aside) if explanation.set_aside else table
            if searched_table is None:
                explanation.ending = "nothing"
                continue
            target = TargetSearch(question, settings, explanation.objective, held_out, searched_table, own_share)
            warn_of_a_low_level(target, explanation)
            target = in_blocks_of_time(target, explanation)
            explain(target, explanation)
            warn_of_outliers(explanation)
    return Discovery(
        whole, settings, held_out, explanations, budget.was_interrupted, budget.has_cut_short, question.asked
    )


def _held_out(question: Question, settings: Settings) -> Array:
    rows = question.table.rows
    if not settings.held_out:
        return np.zeros(rows, bool)
    targets = [objective.values for objective in question.objectives]
    if settings.time is None:
        held = share_of_rows(targets, question.objectives[0].groups, settings.held_out, settings.seed)
    else:
        held = latest_rows(question.dependence.timelines[str(settings.time)], settings.held_out)
    if not 0 < held.sum() < rows - 1:
        raise InputError(
            f"{settings.spell('holdout')} would hold out {held.sum():,} of {rows:,} rows. "
            "Choose a share that leaves some on each side."
        )
    return held


def _list(with_ladder: bool, target: TargetSearch, explanation: Explanation) -> None:
    covering = SequentialCovering(target)

    def add_ladder(table: SearchTable, first: BoxSearch) -> None:
        if with_ladder and target.settings.size_exponent > 0:
            explanation.ladder = ladder_of(replace(target, table=table), first, target.budget.for_extras())

    def is_all_proved() -> bool:
        """Take the open searches up where they stopped."""
        covering.fill(explanation, add_ladder)
        proved = all(finding.proved for finding in explanation.findings) and explanation.ending != "time"
        return proved and all(rung.proved for rung in explanation.ladder)

    target.budget.repeat_until(is_all_proved)
    advise_sets(target, explanation)
    is_shown = explanation.findings and not explanation.findings[0].doubtful
    if with_ladder and is_shown and not target.budget.is_spent:
        explanation.stand_ins = stand_ins(target, explanation)


def _ladder(target: TargetSearch, explanation: Explanation, own_budget: Budget | None = None) -> None:
    budget = own_budget or target.budget
    level = target.settings.fixed_level

    def is_all_proved() -> bool:
        search = target.start(((), level), target.table, target.objective, level).search
        if target.prove(search, "the first pattern", budget.for_main_proof()).score:
            explanation.ladder = ladder_of(target, search, budget)
        return search.found.proved and all(rung.proved for rung in explanation.ladder)

    explanation.ending = "nothing"
    if target.objective.can_beat(level):
        budget.repeat_until(is_all_proved)


def _curve(target: TargetSearch, explanation: Explanation) -> None:
    explanation.ending = "nothing"
    if target.objective.can_beat(None):
        hull = Hull(target)
        hull.climb()
        # The curve's own proofs cover the rungs.
        _ladder(target, explanation, target.budget.brief())
        explanation.curve = curve_of(target, hull, explanation.ladder)


# Find out whether the target depends on its own past, and if so, give its objective blocks of time.
#
# That is judged on what a first pattern leaves unexplained, or a plain run of failures would hide itself.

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
