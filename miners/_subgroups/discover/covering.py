"""The list of patterns by sequential covering, and the ladder of purer ones under its first."""

import math
from collections.abc import Callable, Hashable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.search import BoxSearch
from miners._subgroups.chance.cross_validation import CLEARLY, CrossValidation, Folded
from miners._subgroups.chance.errors import deviations_above, effective_rows
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.chance.permutation_test import permutation_test
from miners._subgroups.discover.findings import NOT_SEEN, Chance, Explanation, Finding, Point, Unseen
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.discover.target_search import TargetSearch
from miners._subgroups.question.objective import Objective

# Narrower and purer patterns under the first one. Each is the best at the level of the last one's mean.

MAX_RUNGS = 4
# A mean of fewer unseen rows bears nothing out.
_MIN_UNSEEN = 5
# In standard errors, the rise that a rung needs on unseen rows, and the one that needs no further evidence. The folds
# share most of their rows, so chance gives the second in one flat region of a hundred.
_MIN_RISE, _SURE_RISE = 1, 3.3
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
    while len(rungs) < MAX_RUNGS and not target.budget.is_spent:
        level = objective.mean(inside)
        if not objective.can_beat(level):
            break
        earlier = unseen
        unseen = folds.at(level)
        rise = _rise(objective, earlier, unseen)
        if rise < _MIN_RISE or (rise < _SURE_RISE and not _is_uneven(target, inside)):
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
    if math.isnan(later.mean - earlier.mean) or effective_rows(objective, later.rows) < _MIN_UNSEEN:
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


# Sequential covering: the best pattern, then the best on the rows that it leaves, and so on.

# A pattern that will be sought again at the table's mean gets this share of a brief proof.
_GLANCE = 0.25
# The folds share most of their rows, so their mean scatters this many times as much as its standard error says.
_FOLDS_SCATTER = 1.25


class _Rest(NamedTuple):
    """The rows that the earlier patterns leave."""

    earlier: tuple[Hashable, ...]  # their conditions
    rows: Array  # marks them among the rows that are searched
    table: SearchTable
    without_dates: bool


class _Best(NamedTuple):
    search: BoxSearch
    quality_per_score: float
    level: float | None
    box: Array  # simplified


class SequentialCovering:
    def __init__(self, target: TargetSearch) -> None:
        self._target = target
        self._tables: dict[Hashable, SearchTable | None] = {((), False): target.table}
        self._chances: dict[Hashable, tuple[Chance, Unseen]] = {}

    def fill(self, explanation: Explanation, after_the_first: Callable[[SearchTable, BoxSearch], None]) -> None:
        """Make the list of findings anew. Searches and tests that an earlier call began are taken up again."""
        target = self._target
        explanation.findings = findings = list[Finding]()
        explanation.ending = "top"
        explanation.failed_dates = None
        uncovered = np.ones(target.question.table.rows, bool)
        while len(findings) < target.settings.top:
            earlier = tuple(tuple(finding.subgroup.conditions) for finding in findings)
            without_dates = explanation.failed_dates is not None
            if (earlier, without_dates) not in self._tables and target.budget.is_spent:
                explanation.ending = "time"
                return
            rest = self._rest(earlier, uncovered[~target.held_out], without_dates)
            best = self._best_above_the_mean(rest) if rest else None
            if not rest or not best or not best.search.found.score:
                explanation.ending = "time" if best and not best.search.found.proved else "nothing"
                return
            finding = self._finding(best, rest, uncovered)
            if self._hides_others(finding) and self._rest(earlier, rest.rows, without_dates=True):
                explanation.failed_dates = len(findings) + 1, finding
                continue
            findings.append(finding)
            if finding.doubtful:
                explanation.ending = "chance"
                return
            if len(findings) == 1:
                after_the_first(rest.table, best.search)
            uncovered = uncovered & ~finding.subgroup.inside

    def _rest(self, earlier: tuple[Hashable, ...], left: Array, without_dates: bool) -> _Rest | None:
        whole = self._target.table
        if (earlier, without_dates) not in self._tables:
            table = whole.take(left) if left.sum() > whole.space.min_support else None
            if table and without_dates:
                table = table.without([variable.column for variable in whole.variables if variable.kind == "dates"])
            self._tables[earlier, without_dates] = table
        table = self._tables[earlier, without_dates]
        return _Rest(earlier, left, table, without_dates) if table else None

    def _hides_others(self, finding: Finding) -> bool:
        """Tell whether a pattern of dates has failed in a series. A weaker pattern on other columns may still hold."""
        has_failed = finding.chance is not None and finding.doubtful and not finding.chance.timed_out
        table = self._target.question.table
        has_dates = any(table[condition.column].kind == "dates" for condition in finding.subgroup.conditions)
        return has_failed and has_dates and self._target.objective.blocks is not None

    def _best_above_the_mean(self, rest: _Rest) -> _Best | None:
        settings = self._target.settings
        if not rest.earlier or settings.fixed_level is not None:
            return self._best(rest, settings.fixed_level)
        mean = self._target.objective.overall
        if settings.level == "mean":
            return self._best(rest, mean)
        best = self._best(rest, None)
        if best is None or settings.level == "rest" or not best.search.found.score:
            return best
        return best if self._beats_the_table(rest, best.box) else self._best(rest, mean)

    def _beats_the_table(self, rest: _Rest, box: Array) -> bool:
        """Tell whether a box beats the whole table's mean. One that only stands out in the rest explains nothing."""
        objective = self._target.objective
        mean = objective.take(rest.rows).mean(rest.table.space.inside(box))
        return bool(objective.excess(mean, objective.overall) > 1e-12 * np.abs(objective.values).max())

    def _best(self, rest: _Rest, level: float | None) -> _Best | None:
        target = self._target
        settings = target.settings
        budget = target.budget
        objective = target.objective.take(rest.rows) if rest.earlier else target.objective
        if not objective.can_beat(level):
            return None
        key = (rest.earlier, level, "without dates") if rest.without_dates else (rest.earlier, level)
        search, factor = target.start(key, rest.table, objective, level)
        found = search.found
        may_be_sought_again = bool(rest.earlier) and budget.is_auto and level is None and settings.level is None
        if may_be_sought_again and not self._beats_the_table(rest, found.box):
            search.prove(budget.one_attempt(_GLANCE))
        if not may_be_sought_again or self._beats_the_table(rest, rest.table.simplified(search.gains, found.box)):
            number = len(rest.earlier) + 1
            is_last = number == settings.top and not settings.shuffles
            own_budget = budget.for_later_proof(is_last) if rest.earlier else budget.for_main_proof(is_last)
            target.prove(search, f"pattern {number}", own_budget)
        return _Best(search, factor, level, rest.table.simplified(search.gains, found.box))

    def _finding(self, best: _Best, rest: _Rest, uncovered: Array) -> Finding:
        target = self._target
        search = best.search
        space = rest.table.space
        subgroup = target.subgroup(rest.table.conditions_of(best.box))
        new = np.flatnonzero(subgroup.inside & uncovered)
        chance, unseen = self._evidence(best, rest) if target.settings.shuffles else (None, NOT_SEEN)
        return Finding(
            subgroup=subgroup,
            level=target.objective.mean(rest.rows) if best.level is None else best.level,
            quality=best.quality_per_score * space.score(search.gains, space.inside(best.box)),
            best=best.quality_per_score * search.found.score,
            bound=best.quality_per_score * search.found.bound,
            new_rows=len(new),
            new_mean=target.whole_objective.figure(new),
            chance=chance,
            unseen=unseen,
        )

    def _evidence(self, best: _Best, rest: _Rest) -> tuple[Chance, Unseen]:
        target = self._target
        key = rest.earlier, rest.without_dates, best.level, best.search.found.score
        if key not in self._chances:
            target.report(f"pattern {len(rest.earlier) + 1}, testing it against chance")
            test = MonteCarloTest(
                space=rest.table.space,
                objective=target.objective.take(rest.rows),
                level=best.level,
                shuffles=target.settings.shuffles,
                searches=len(target.question.objectives),
                seed=(target.settings.seed, len(rest.earlier)),
                budget=target.budget.with_grace(),
            )
            chance = permutation_test(
                test, best.search.gains, best.search.found.score, rest.table.space.inside(best.box)
            )
            if chance.is_significant and not test.objective.bears_out(rest.table.space.inside(best.box), best.level):
                chance = Chance(1.0)
            is_due = rest.earlier and chance.is_significant
            self._chances[key] = self._on_unseen_rows(best, rest, chance) if is_due else (chance, NOT_SEEN)
        return self._chances[key]

    def _on_unseen_rows(self, best: _Best, rest: _Rest, chance: Chance) -> tuple[Chance, Unseen]:
        """Hold a later pattern to the table's mean on unseen rows. Beating chance shows only that the rest varies."""
        target = self._target
        whole = target.objective
        objective = whole.take(rest.rows)
        folded = CrossValidation(rest.table, objective, target.budget).at(best.level)
        if target.budget.with_grace().is_spent:
            return Chance(math.nan), NOT_SEEN
        covered = np.zeros_like(rest.rows)
        covered[rest.rows] = folded.rows
        level = target.settings.fixed_level
        may_be_lower = target.settings.level == "rest" or (level is not None and whole.excess(level, whole.overall) < 0)
        deviations = deviations_above(whole, covered, rest.rows if may_be_lower else np.ones_like(covered))
        on_folds = Chance(NormalDist().cdf(-deviations / _FOLDS_SCATTER), on_unseen_rows=True)
        return chance if on_folds.is_significant else on_folds, folded.unseen(
            objective, rest.table.space.inside(best.box), luck=float(deviations < CLEARLY)
        )
