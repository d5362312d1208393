"""The list of findings: the best pattern, then the best on the rows that it leaves, and so on."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._boxes.search import Search
from miners._discovery.findings import Chance, Explanation, Finding
from miners._discovery.searches.search_table import Ground
from miners._discovery.searches.target_search import EFFORT, Study
from miners._discovery.statistics.monte_carlo import Trial
from miners._discovery.statistics.permutation_test import chance_of


class _Best(NamedTuple):
    key: Hashable
    search: Search
    scale: float
    level: float | None
    box: Array  # simplified


class Lister:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._grounds: dict[Hashable, Ground | None] = {(): study.ground}
        self._chances: dict[Hashable, Chance] = {}

    def fill(self, explanation: Explanation, after_the_first: Callable[[Search], None]) -> None:
        study = self._study
        explanation.findings = findings = list[Finding]()
        explanation.ending = "top"
        uncovered = np.ones(study.question.table.rows, bool)
        while len(findings) < study.settings.top:
            earlier = tuple(tuple(finding.subgroup.conditions) for finding in findings)
            left = uncovered[~study.held_out]
            if earlier not in self._grounds:
                if study.clock.passed(study.deadline):
                    explanation.ending = "time"
                    return
                enough_rows = left.sum() > study.ground.space.min_support
                self._grounds[earlier] = study.ground.take(left) if enough_rows else None
            ground = self._grounds[earlier]
            best = ground and self._best_above_the_mean(earlier, ground, left)
            if not ground or not best or not best.search.found.score:
                explanation.ending = "time" if best and not best.search.found.proved else "nothing"
                return
            findings.append(self._finding(best, ground, left, uncovered, len(findings)))
            if findings[-1].doubtful:
                explanation.ending = "chance"
                return
            if len(findings) == 1:
                after_the_first(best.search)
            uncovered = uncovered & ~findings[-1].subgroup.inside

    def _best_above_the_mean(self, earlier: tuple[Hashable, ...], ground: Ground, left: Array) -> _Best | None:
        study = self._study
        if not earlier or study.settings.fixed_level is not None:
            return self._best(earlier, ground, left, study.first_level)
        mean = study.aim.mean()
        if study.settings.level == "mean":
            return self._best(earlier, ground, left, mean)
        best = self._best(earlier, ground, left, None)
        if best is None or study.settings.level == "rest" or not best.search.found.score:
            return best
        return best if self._is_above(ground, left, best.box) else self._best(earlier, ground, left, mean)

    def _is_above(self, ground: Ground, left: Array, box: Array) -> bool:
        """What stands out among the rows that are left may still be below the table's mean, and explains nothing."""
        aim = self._study.aim
        return aim.take(left).mean(ground.space.inside(box)) > aim.mean() + 1e-12 * np.abs(aim.values).max()

    def _best(self, earlier: tuple[Hashable, ...], ground: Ground, left: Array, level: float | None) -> _Best | None:
        study = self._study
        settings = study.settings
        aim = study.aim.take(left) if earlier else study.aim
        if not aim.can_exceed(level):
            return None
        search, scale = study.search((earlier, level), ground, aim, level)
        is_last = len(earlier) + 1 == settings.top and not settings.shuffles
        doing = f"pattern {len(earlier) + 1}"
        briefly = bool(earlier) and settings.hurried
        found = search.found
        # A pattern that will be sought again at the table's mean is not worth much work.
        may_fall = briefly and level is None and settings.level is None
        if may_fall and not self._is_above(ground, left, found.box):
            search.glance(study.deadline, EFFORT // 4)
        if not may_fall or self._is_above(ground, left, ground.simplified(search.gains, found.box)):
            study.prove(search, doing, briefly=briefly, last=is_last)
        return _Best((earlier, level), search, scale, level, ground.simplified(search.gains, found.box))

    def _finding(self, best: _Best, ground: Ground, left: Array, uncovered: Array, number: int) -> Finding:
        study = self._study
        search = best.search
        subgroup = study.subgroup(ground.worded(best.box))
        new = np.flatnonzero(subgroup.inside & uncovered)
        return Finding(
            subgroup=subgroup,
            level=study.sign * (study.aim.mean(left) if best.level is None else best.level),
            quality=best.scale * ground.space.score(search.gains, ground.space.inside(best.box)),
            best=best.scale * search.found.score,
            bound=best.scale * search.found.bound,
            new_rows=len(new),
            new_mean=study.target.mean(new),
            chance=self._chance(best, ground, left, number) if study.settings.shuffles else None,
        )

    def _chance(self, best: _Best, ground: Ground, left: Array, number: int) -> Chance:
        study = self._study
        key = best.key, best.search.found.score
        if key not in self._chances:
            study.clock.status = partial(str, f"{study.target.name}: pattern {number + 1}, testing it against chance")
            trial = Trial(
                space=ground.space,
                aim=study.aim.take(left),
                level=best.level,
                groups=None if study.groups is None else study.groups[left],
                shuffles=study.settings.shuffles,
                searches=len(study.question.targets),
                seed=(study.settings.seed, number),
                clock=study.clock,
                deadline=study.clock.with_grace(study.deadline),
            )
            self._chances[key] = chance_of(trial, best.search.gains, best.search.found.score)
        return self._chances[key]
