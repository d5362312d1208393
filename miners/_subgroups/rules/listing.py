"""The short list of rules: the strongest first, and each thing said once."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Literal

import numpy as np

from miners._base.errors import InputError
from miners._base.resources import all_cores
from miners._subgroups.boxes.budget import open_budget
from miners._subgroups.boxes.loading import load_kernels
from miners._subgroups.boxes.problem import NOMINAL, NUMERIC, make_space
from miners._subgroups.chance.discounting import Marked, discounted
from miners._subgroups.chance.monte_carlo import ShuffledColumns
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.question.dependence import Dependence
from miners._subgroups.rules.pairs import best_rules
from miners._subgroups.rules.rule import EmptyBox, Half, Rule, best_opposite, conclusion_of, worded
from miners._subgroups.rules.search import RuleSearch, log_chance_of_shorter
from miners._subgroups.settings import SIGNIFICANCE, Settings
from miners._tables.mixed import MixedTable

# A third column explains a rule if it leaves at most this share of the expected exceptions to be expected.
_EXPLAINED = 0.6
# For that, an ordered column is taken in so many slices.
_SLICES = 32
# A sliver has less than this share both of the rows and of the first rule's score.
_SLIVER = 0.05
# Where rows belong together, so many candidates are weighed for each rule that may be listed.
_WEIGHED_PER_RULE = 5


@dataclass(eq=False)
class Rules:
    table: MixedTable
    settings: Settings
    dependence: Dependence
    rules: list[Rule] = field(default_factory=list)
    ending: Literal["top", "chance", "untold", "nothing"] = "nothing"  # why there are no more
    interrupted: bool = False
    timed_out: bool = False

    @property
    def columns(self) -> int:
        return len({variable.column for variable in self.table.variables})


def find_rules(table: MixedTable, dependence: Dependence, settings: Settings, penalty: float = 50) -> Rules:
    if not isinstance(penalty, Real) or isinstance(penalty, bool) or not penalty >= 1:
        raise InputError(f"{settings.spell('penalty')} cannot be {penalty!r}. Give a number from 1, such as 50.")
    found = Rules(table, settings, dependence)
    searched = SearchTable.of(table.variables, settings, 1)
    if searched is None or found.columns < 2:
        return found
    # Compiling does not count against the limit.
    example = make_space([np.array([1, 2])], [NUMERIC], 1, 1, 1, False)
    best_rules(example, 0, np.zeros(1, np.int64), 1, 0, np.zeros(1, np.int64))
    if settings.most_columns > 1:
        load_kernels()
    with open_budget(settings.seconds, settings.threads or all_cores()) as budget:
        # No score reaches the number of rows, so any higher penalty forbids exceptions alike.
        search = RuleSearch(searched, min(float(penalty), max(50, table.rows)), budget)
        _List(found, search).fill(search.candidates(has_longer=settings.most_columns > 1 and found.columns > 2))
    found.interrupted, found.timed_out = budget.was_interrupted, budget.has_cut_short
    return found


def _decay(penalty: float) -> float:
    """Return a rate `a` such that one rule reaches a score `t` by chance at most `exp(-a t)` of the time.

    By Chernoff's bound, any `a` up to `1 - exp(-a * penalty)` will do.
    """
    rates = np.linspace(0, 1, 1001)
    return float(rates[rates <= -np.expm1(-rates * penalty)].max())


class _List:
    """Takes the candidates in turn, and passes over those that follow from stronger ones."""

    def __init__(self, found: Rules, search: RuleSearch) -> None:
        self._found = found
        self._search = search
        self._space = search.table.space
        self._linked: dict[int, set[int]] = defaultdict(set)  # by column, those that stronger rules tie it to
        self._lines: list[tuple[EmptyBox, Rule]] = []

    def fill(self, candidates: list[EmptyBox]) -> None:
        found = self._found
        search = self._search
        evidence = self._evidence(candidates)
        # The list is known before it is tested, and so is the lowest score that a shuffle has to be searched for.
        steps = self._steps(sorted(evidence, key=lambda box: -evidence[box][0]))
        floor = max(0.0, min((evidence[box][0] for box, _, _ in steps), default=0) - 1e-6)
        test = ShuffledColumns(found.settings, search.budget, partial(search.best_shuffled_score, floor))
        for box, rule, also in steps:
            worth = evidence[box][0]
            if len(box.premise) > 1:
                log_chance = log_chance_of_shorter(self._space, box) * worth / box.score
                log_bound = search.log_rules(self._space.most_columns) + log_chance
            else:
                log_bound = search.log_rules(1) - _decay(search.penalty) * worth
            p_value = test.p_value(worth, log_bound)
            if p_value > SIGNIFICANCE:
                found.ending = "untold" if evidence[candidates[0]][1] and not found.rules else "chance"
                break
            if also:
                rule.also.append(conclusion_of(search.table, also))
            else:
                rule.p_value = p_value
                found.rules.append(rule)
        found.rules.sort(key=lambda rule: -round(rule.best, 9))

    def _evidence(self, candidates: list[EmptyBox]) -> dict[EmptyBox, tuple[float, bool]]:
        """Return what each candidate's score is worth, and whether nothing can be told of it."""
        dependence, space = self._found.dependence, self._space
        if not self._found.settings.shuffles or (dependence.groups is None and not dependence.timelines):
            return {box: (box.score, False) for box in candidates}
        variables = self._search.table.variables
        evidence = {}
        for box in candidates[: _WEIGHED_PER_RULE * (self._found.settings.top + 1)]:
            premise = Marked(box.inside(space), variables[box.premise[0].column])
            conclusion = Marked(~box.opposite.rows(space), variables[box.opposite.column])
            evidence[box] = discounted(dependence, [premise, conclusion], box.score, len(variables))
        return evidence

    def _steps(self, candidates: list[EmptyBox]) -> list[tuple[EmptyBox, Rule, Half | None]]:
        """Return the candidates that say something new, each with its rule, or with the rule that it adds to."""
        steps: list[tuple[EmptyBox, Rule, Half | None]] = []
        strongest = max((box.score for box in candidates), default=0)
        for box in candidates:
            is_a_pair = len(box.premise) == 1
            if is_a_pair and (self._is_a_sliver(box, strongest) or self._follows(box)):
                pass
            elif is_a_pair and (addition := self._addition(box)):
                steps.append((box, *addition))
            elif len(self._lines) == self._found.settings.top:
                self._found.ending = "top"
                break
            elif line := worded(self._search.table, box, self._search.penalty):
                self._lines.append(line)
                steps.append((box, line[1], None))
            if is_a_pair:
                one, other = self._search.owners[box.columns].tolist()
                self._linked[one].add(other)
                self._linked[other].add(one)
        return steps

    def _is_a_sliver(self, box: EmptyBox, strongest: float) -> bool:
        """Tell whether it is a weak rule on a thin slice of a column. Any loose tie of two columns has such a slice."""
        column, low, high = box.premise[0]
        is_a_slice = self._space.kinds[column] == NUMERIC and low > 1 and high < self._space.sizes[column]
        return bool(is_a_slice and max(box.score / strongest, box.inside(self._space).mean()) < _SLIVER)

    def _follows(self, box: EmptyBox) -> bool:
        """Tell whether stronger rules tie both columns to a third, which alone keeps the box nearly empty."""
        space = self._space
        one, other = self._search.owners[box.columns].tolist()
        between = self._linked[one] & self._linked[other]
        if not between:
            return False
        inside, opposite = box.inside(space), box.opposite.rows(space)
        for column in np.flatnonzero(np.isin(self._search.owners, list(between))):
            slices = space.codes[column]
            if space.kinds[column] != NOMINAL and space.sizes[column] > _SLICES:
                slices = (np.cumsum(np.bincount(slices)) * _SLICES // space.rows + 1)[slices] * (slices > 0)
            shares = np.bincount(slices, opposite) / np.maximum(1, np.bincount(slices))
            if np.bincount(slices, inside) @ shares <= _EXPLAINED * inside.sum() * opposite.mean():
                return True
        return False

    def _addition(self, box: EmptyBox) -> tuple[Rule, Half] | None:
        """Find a listed rule whose premise says as much as this box, with no exception. Return it and the opposite."""
        for line, rule in self._lines:
            for column, other in (box.columns, box.columns[::-1]):
                if line.columns[:-1] == [column] and not self._search.table.variables[other].part:
                    opposite, score = best_opposite(self._space, other, rule.inside, self._space.rows)
                    if score >= box.score - 1e-6:
                        return rule, opposite
        return None
