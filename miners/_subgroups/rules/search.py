"""The best rule for each set of columns, on the table itself and on shuffled ones."""

import math
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import BRIEF_EFFORT, Budget
from miners._subgroups.boxes.problem import Space
from miners._subgroups.boxes.search import Worker, on_workers
from miners._subgroups.chance.monte_carlo_tail_bound import log_boxes
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.rules.pairs import best_rules
from miners._subgroups.rules.rule import EmptyBox, Half
from miners._subgroups.rules.search_longer import LongerSearch, log_chance_of_shorter

# From so many rows on, every pair gets a good rule before any gets a proof, in case the time runs out.
_MANY_ROWS = 100_000
# Of the rules that conclude on one column, so many are kept beyond the length of the list.
_SPARE_RULES = 50
# Under the automatic limit, the proof of a longer premise is given up after so many searches of this effort.
_BRIEF_SEARCHES, _BRIEF_SEARCH_EFFORT = 200, BRIEF_EFFORT // 20
_NO_LIMIT = 2**62
# A longer premise must beat its shorter ones at this level, which allows for all the rules that there are.
_LEVEL_FOR_LONGER = 0.01
_TIE = 1e-9


class RuleSearch:
    def __init__(self, table: SearchTable, penalty: float, budget: Budget) -> None:
        self.table = table
        self.penalty = penalty
        self.budget = budget
        names = [variable.column for variable in table.variables]
        # By variable, the number of its column. The cycles of a date belong to that date.
        self.owners = np.array([*map({name: number for number, name in enumerate(dict.fromkeys(names))}.get, names)])
        self._concluding = [number for number, variable in enumerate(table.variables) if not variable.part]

    def log_rules(self, most_columns: int) -> float:
        """Return the logarithm of a number that the rules with such premises do not exceed."""
        space = self.table.space
        return log_boxes(space._replace(most_columns=most_columns)) + math.log(2 * (space.sizes + 1).sum())

    def _concluding_on(self, column: int, exact: bool, worker: Worker) -> list[EmptyBox]:
        premises = np.flatnonzero(self.owners != self.owners[column])
        best, proved = best_rules(self.table.space, column, premises, self.penalty, 0, worker.stop, exact)
        kept = np.argsort(-best["score"], kind="stable")[: self.table.settings.top + _SPARE_RULES]
        return [
            EmptyBox((Half(premise, low, high),), Half(column, *opposite), score, proved)
            for premise, (score, low, high, *opposite) in zip(kept.tolist(), best[kept].tolist(), strict=True)
            if score > _TIE
        ]

    def candidates(self, has_longer: bool) -> list[EmptyBox]:
        """Return the best rule for each set of columns, the strongest first."""
        self.budget.report(lambda: "Searching each pair of columns")
        boxes: list[EmptyBox] = []
        for exact in [False] * (self.table.space.rows >= _MANY_ROWS) + [True]:
            calls = [partial(self._concluding_on, column, exact) for column in self._concluding]
            boxes += [box for own in on_workers(self.budget, calls) for box in own]
        if self.budget.has_cut_short:
            # The best rule of a pair may conclude on the column whose search did not end.
            ended = {box.opposite.column for box in boxes if box.proved}
            owners = set(self.owners[list(ended)].tolist())
            boxes = [box._replace(proved=box.proved and self.owners[box.columns[0]] in owners) for box in boxes]
        best: dict[frozenset[int], EmptyBox] = {}
        for box in sorted([*boxes, *(self._longer(boxes) if has_longer else [])], key=_rank):
            best.setdefault(frozenset(self.owners[box.columns].tolist()), box)
        return list(best.values())

    def _longer(self, pairs: list[EmptyBox]) -> list[EmptyBox]:
        space = self.table.space
        searches = [LongerSearch(self.table, column, self.penalty) for column in self._concluding]
        self.budget.report(lambda: "Searching longer premises")
        on_workers(self.budget.share(0.7), [search.climb for search in searches])
        least = math.log(_LEVEL_FOR_LONGER) - self.log_rules(space.most_columns)

        def earns_its_length(box: EmptyBox) -> bool:
            shorter = (own.score for own in pairs if set(own.columns) <= set(box.columns))
            is_stronger = len(box.premise) > 1 and box.score > max(shorter, default=0) + _TIE
            return is_stronger and log_chance_of_shorter(space, box) <= least

        limits = (_BRIEF_SEARCHES, _BRIEF_SEARCH_EFFORT) if self.budget.is_auto else (math.inf, _NO_LIMIT)
        self.budget.report(lambda: "Proving longer premises")
        proofs = [partial(search.prove, most_searches=limits[0], effort=limits[1]) for search in searches]
        on_workers(self.budget.share(0.8), proofs)
        return [search.best for search in searches if search.best and earns_its_length(search.best)]

    def best_shuffled_score(self, floor: float, generator: np.random.Generator, worker: Worker) -> float:
        """Return the best score of any pair of shuffled columns, or 0 if that is below the floor."""
        space = _shuffled(self.table.space, self.owners, generator)
        best = 0.0
        for column in self._concluding:
            premises = np.flatnonzero(self.owners != self.owners[column])
            scores = best_rules(space, column, premises, self.penalty, max(floor, best), worker.stop)[0]["score"]
            best = max(best, float(scores.max()))
        return best


def _rank(box: EmptyBox) -> tuple[float, bool, list[int], list[int]]:
    return -round(box.score, 9), not box.proved, sorted(box.columns), box.columns


def _shuffled(space: Space, owners: Array, generator: np.random.Generator) -> Space:
    codes, order = np.empty_like(space.codes), np.empty_like(space.order)
    for owner in range(owners.max() + 1):
        moved = generator.permutation(space.rows)
        for column in np.flatnonzero(owners == owner):
            codes[column, moved] = space.codes[column]
            order[column] = moved[space.order[column]]
    return space._replace(codes=codes, order=order)
