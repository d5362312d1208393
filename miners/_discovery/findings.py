"""Answer a question: for each target, the best pattern, then the best on the rows that it leaves, and so on."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.resources import all_cores
from miners._boxes.clock import Clock, started
from miners._boxes.optimum import Optimum, Search, load_kernels
from miners._boxes.problem import make_gains
from miners._discovery.chance import Chance, chance_of
from miners._discovery.giveaways import giveaways
from miners._discovery.question import Question
from miners._discovery.settings import SIGNIFICANCE, Settings
from miners._discovery.spaces import space_of
from miners._discovery.targets import Target
from miners._discovery.wording import simplified, worded
from miners._patterns.conditions import Condition, covered
from miners._tables.mixed import MixedTable

# Of the time that is left, a step takes this share unless it is the last.
_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Finding:
    conditions: list[Condition]
    inside: Array  # over the whole table
    new_rows: int  # of those, the ones that no earlier pattern covers
    quality: float
    best: float
    bound: float
    chance: Chance | None

    @property
    def proved(self) -> bool:
        return self.best == self.bound

    @property
    def doubtful(self) -> bool:
        return self.chance is not None and self.chance.p_value > SIGNIFICANCE


@dataclass(eq=False)
class Explanation:
    target: Target
    giveaways: list[str]
    findings: list[Finding] = field(default_factory=list)
    # Why there are no more.
    ending: Literal["top", "chance", "nothing", "time"] = "top"


@dataclass(frozen=True, eq=False)
class Discovery:
    table: MixedTable
    settings: Settings
    held_out: Array
    explanations: list[Explanation]
    interrupted: bool


def discover_patterns(question: Question, settings: Settings) -> Discovery:
    table = question.table
    held_out = _held_out(question, settings)
    if (least := settings.least_rows(int((~held_out).sum()))) >= (~held_out).sum():
        raise InputError(
            f"{settings.spell('min_support')} asks for {least:,} rows, "
            f"and only {(~held_out).sum():,} are searched. Lower it."
        )
    explanations = [Explanation(target, giveaways(table, target)) for target in question.targets]
    load_kernels()
    with started(settings.seconds, settings.threads or all_cores()) as clock:
        for number, explanation in enumerate(explanations):
            deadline = clock.after(1 / (len(explanations) - number))
            _explain(explanation, question, settings, held_out, clock, deadline)
    return Discovery(table, settings, held_out, explanations, clock.interrupted)


def _held_out(question: Question, settings: Settings) -> Array:
    """Evenly through the rows in the order of the target, so that both parts have its distribution."""
    rows = question.table.rows
    share = settings.held_out
    held = np.zeros(rows, bool)
    if share:
        order = stratified_order([target.values for target in question.targets], settings.seed)
        held[order] = np.diff(np.floor(np.arange(rows + 1) * share + 0.5)) > 0
        if not 0 < held.sum() < rows - 1:
            raise InputError(
                f"{settings.spell('holdout')} would hold out {held.sum():,} of {rows:,} rows. "
                "Choose a share that leaves some on each side."
            )
    return held


def stratified_order(targets: list[Array], seed: int) -> Array:
    """Rows by their targets, and at random among equals. A numeric target counts by its tenths."""
    rows = len(targets[0])
    tenths = [np.searchsorted(np.sort(t), t) * 10 // rows if len(np.unique(t)) > 10 else t for t in targets]
    return np.lexsort([np.random.default_rng(seed).random(rows), *tenths])


def _explain(
    explanation: Explanation, question: Question, settings: Settings, held_out: Array, clock: Clock, deadline: float
) -> None:
    table = question.table
    target = explanation.target
    findings = explanation.findings
    uncovered = np.ones(table.rows, bool)
    least = settings.least_rows(int((~held_out).sum()))
    while len(findings) < settings.top:
        rows = np.flatnonzero(uncovered & ~held_out)
        if findings and clock.passed(deadline):
            explanation.ending = "time"
            return
        variables = [variable for variable in table.take(rows).variables if variable.varies]
        if len(rows) <= least or not variables or np.ptp(target.values[rows]) == 0:
            explanation.ending = "nothing"
            return
        space = space_of(variables, settings, least)
        gains, unit = make_gains(-target.values[rows] if settings.low else target.values[rows])
        search = Search(space, gains, clock)
        is_last = len(findings) + 1 == settings.top
        doing = f"{target.name}: pattern {len(findings) + 1}"
        clock.status = partial(_status, doing, search.found)
        found = search.prove(deadline if is_last and not settings.shuffles else clock.after(_SHARE, deadline))
        if not found.score:
            explanation.ending = "nothing" if found.proved else "time"
            return
        chance = None
        if settings.shuffles:
            clock.status = partial(str, f"{doing}, testing it against chance")
            seed = (settings.seed, len(findings))
            until = deadline if is_last else clock.after(_SHARE, deadline)
            chance = chance_of(space, gains, found.score, settings.shuffles, len(question.targets), seed, clock, until)
        box = simplified(space, gains, found.box, found.score * (1 - settings.tolerance))
        conditions = worded(space, variables, box)
        scale = unit / len(rows) ** settings.size_exponent
        inside = covered(table, conditions)
        quality, best, bound = (scale * score for score in (space.score(gains, inside[rows]), found.score, found.bound))
        findings.append(Finding(conditions, inside, int((inside & uncovered).sum()), quality, best, bound, chance))
        uncovered &= ~inside
        if findings[-1].doubtful:
            explanation.ending = "chance"
            return


def _status(doing: str, found: Optimum) -> str:
    return doing + (f", none scores more than {headroom(found.score, found.bound)} higher" if found.score else "")


def headroom(best: float, bound: float) -> str:
    """Rounded up, so that it stays true.

    >>> headroom(1, 1.113), headroom(1, 1.2), headroom(1, 1.0004)
    ('12%', '20%', '1%')
    """
    return f"{max(1, math.ceil(100 * (bound / best - 1) - 1e-4)):,}%"
