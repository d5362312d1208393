"""Answer a question: share the time among its targets, and give each its list, its ladder or its curve."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.resources import all_cores
from miners._boxes.clock import started
from miners._boxes.loading import load_kernels
from miners._boxes.search import Search
from miners._discovery.cautions.advice import add_cautions, advise_sets, warn_of_outliers
from miners._discovery.findings import Discovery, Explanation
from miners._discovery.question.posing import Question
from miners._discovery.question.settings import DEFAULT_LIMIT, Settings
from miners._discovery.searches.covering import Lister
from miners._discovery.searches.curve import curve_of
from miners._discovery.searches.hull import Hull
from miners._discovery.searches.ladder import ladder_of
from miners._discovery.searches.search_table import Ground
from miners._discovery.searches.target_search import Study
from miners._discovery.statistics.splits import share_of_rows

# With less than this share of a named limit left, it is not worth taking up the open proofs again.
_LAST_SHARE = 0.03


def discover_patterns(question: Question, settings: Settings, with_ladder: bool = False) -> Discovery:
    return _answer(question, settings, partial(_list, with_ladder and settings.size_exponent > 0))


def trade_off(question: Question, settings: Settings, only_ladder: bool = False) -> Discovery:
    settings.check_for_tradeoff(only_ladder)
    return _answer(question, settings, _ladder if only_ladder else _curve)


def _answer(question: Question, settings: Settings, explain: Callable[[Study, Explanation], None]) -> Discovery:
    for target in question.targets:
        settings.check_level(
            target.name, target.values if target.weights is None else target.values[target.weights > 0]
        )
    table = question.table
    held_out = _held_out(question, settings)
    searched = int((~held_out).sum())
    if (least := settings.least_rows(searched)) >= searched:
        raise InputError(
            f"{settings.spell('min_support')} asks for {least:,} rows, and only {searched:,} are searched. Lower it."
        )
    ground = Ground.of((table.take(~held_out) if held_out.any() else table).variables, settings, least)
    explanations = [Explanation(target, ending="time" if ground else "nothing") for target in question.targets]
    load_kernels()
    with started(settings.seconds, settings.threads or all_cores()) as clock:
        for number, explanation in enumerate(explanations):
            if ground is None or (number and clock.passed(clock.with_grace(clock.end))):
                break
            deadline = clock.after(1 / (len(explanations) - number))
            study = Study(question, settings, explanation.target, held_out, ground, clock, deadline)
            add_cautions(study, explanation)
            explain(study, explanation)
            warn_of_outliers(explanation)
    return Discovery(table, settings, held_out, explanations, clock.interrupted, clock.has_cut_short)


def _held_out(question: Question, settings: Settings) -> Array:
    rows = question.table.rows
    if not settings.held_out:
        return np.zeros(rows, bool)
    targets = [target.values for target in question.targets]
    held = share_of_rows(targets, question.groups, settings.held_out, settings.seed)
    if not 0 < held.sum() < rows - 1:
        raise InputError(
            f"{settings.spell('holdout')} would hold out {held.sum():,} of {rows:,} rows. "
            "Choose a share that leaves some on each side."
        )
    return held


def _until_proved(study: Study, attempt: Callable[[], bool]) -> None:
    """A limit that the user names is used in full. Each attempt takes the open searches up where they stopped."""
    last_moment = study.clock.after(1 - _LAST_SHARE, study.deadline)
    while not attempt():
        if study.settings.hurried or math.isinf(study.deadline) or study.clock.passed(last_moment):
            return


def _list(with_ladder: bool, study: Study, explanation: Explanation) -> None:
    lister = Lister(study)

    def add_ladder(first: Search) -> None:
        if with_ladder:
            # With no limit at all, the list should not wait for the pure end.
            explanation.ladder = ladder_of(study, first, briefly=study.settings.hurried or math.isinf(study.deadline))
            if explanation.giveaways and not (study.is_an_aside or explanation.without_giveaways):
                explanation.without_giveaways = _without_giveaways(study, explanation)

    def attempt() -> bool:
        lister.fill(explanation, add_ladder)
        proved = all(finding.proved for finding in explanation.findings) and explanation.ending != "time"
        return proved and all(rung.proved for rung in explanation.ladder)

    _until_proved(study, attempt)
    advise_sets(study, explanation)


def _without_giveaways(study: Study, explanation: Explanation) -> Explanation | None:
    """An answer that only restates the target is of no use, so the one that its reader will want next comes along."""
    used = {condition.column for rung in explanation.ladder for condition in rung.subgroup.conditions}
    ground = study.ground.without(explanation.giveaways)
    if ground is None or used.isdisjoint(explanation.giveaways) or study.clock.passed(study.deadline):
        return None
    settings = replace(study.settings, top=1, time_limit=DEFAULT_LIMIT)
    other = Explanation(explanation.target)
    _list(True, replace(study, ground=ground, settings=settings, searches={}, is_an_aside=True), other)
    warn_of_outliers(other)
    return other if other.findings and not other.findings[0].doubtful else None


def _ladder(study: Study, explanation: Explanation, briefly: bool = False) -> None:
    def attempt() -> bool:
        search = study.search("first", study.ground, study.aim, study.first_level)[0]
        if study.prove(search, "the first pattern", briefly=briefly).score:
            explanation.ladder = ladder_of(study, search, briefly=briefly or study.settings.hurried)
        return briefly or (search.found.proved and all(rung.proved for rung in explanation.ladder))

    explanation.ending = "nothing"
    if study.aim.can_exceed(study.first_level):
        _until_proved(study, attempt)


def _curve(study: Study, explanation: Explanation) -> None:
    explanation.ending = "nothing"
    if study.aim.can_exceed(None):
        hull = Hull(study)
        hull.climb()
        # The curve's own proofs cover the rungs.
        _ladder(study, explanation, briefly=True)
        explanation.curve = curve_of(study, hull, explanation.ladder)
