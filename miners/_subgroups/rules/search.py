"""The best rule for each set of columns, on the table itself and on shuffled ones."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._base.statistics import log_lower_tail
from miners._subgroups.boxes.budget import BRIEF_EFFORT, Budget
from miners._subgroups.boxes.problem import EXCEPT, NOMINAL, Gains, Space, make_gains
from miners._subgroups.boxes.search import QUICK_STARTS, Worker, on_workers
from miners._subgroups.chance.monte_carlo import log_boxes
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.rules.pairs import best_rules
from miners._subgroups.rules.rule import EmptyBox, Half, best_opposite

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
        for exact in (([False]) if self.table.space.rows >= _MANY_ROWS else []) + [True]:
            calls = [partial(self._concluding_on, column, exact) for column in self._concluding]
            boxes += [box for boxes in on_workers(self.budget, calls) for box in boxes]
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
            shorter = (pair.score for pair in pairs if set(pair.columns) <= set(box.columns))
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


# Rules whose premise has several columns. The box search finds the premise, and a bound rules conclusions out.

# Climbs start from the conclusions at so many quantiles of each side, or with so many of the commonest values.
_STARTS = 6
_MAX_TURNS = 3


class LongerSearch:
    """The search for the best rule that concludes on one column, with a premise on any of the others."""

    def __init__(self, table: SearchTable, column: int, penalty: float) -> None:
        self._space = table.space
        self._column = column
        self._penalty = penalty
        source = table.variables[column].column
        self._others = [number for number, variable in enumerate(table.variables) if variable.column != source]
        self._table = table
        self.best: EmptyBox | None = None

    def _premises(self) -> Space:
        """Return the space of the other columns. It is made anew for each search, so memory stays that of a few."""
        others = self._table.without([self._table.variables[self._column].column])
        assert others is not None
        return others.space

    def _gains(self, share: float, exceptions: Array, for_proof: bool) -> tuple[Gains, float]:
        return make_gains(-self._penalty * exceptions, -share, for_proof=for_proof)

    def _offer(self, premises: Space, box: Array) -> Half | None:
        """Give a premise its best conclusion, and keep the rule if it is the best so far. Return the opposite."""
        columns = premises.columns_of(box)
        if not columns:
            return None
        opposite, score = best_opposite(self._space, self._column, premises.inside(box), self._penalty)
        if score > (self.best.score if self.best else 0) + 1e-9:
            premise = tuple(Half(self._others[column], *box[column].tolist()) for column in columns)
            self.best = EmptyBox(premise, opposite, score, proved=False)
        return opposite

    def climb(self, worker: Worker) -> None:
        """Give a conclusion its best premise and that its best conclusion, in turns."""
        premises = self._premises()
        tried: set[Half | None] = {None}
        opposite: Half | None
        for opposite in self._starts():
            for _ in range(_MAX_TURNS):
                if opposite is None or opposite in tried or worker.stopped:
                    break
                tried.add(opposite)
                rows = opposite.rows(self._space)
                climbed = worker.climb(premises, self._gains(rows.mean(), rows, False)[0], QUICK_STARTS)
                opposite = self._offer(premises, climbed.box)

    def _starts(self) -> Iterator[Half]:
        column, size = self._column, int(self._space.sizes[self._column])
        counts = np.bincount(self._space.codes[column])[1:]
        yield from [Half(column, 0, 0), Half(column, 1, size)] if self._space.gaps[column] else []
        if self._space.kinds[column] == NOMINAL:
            for code in (np.argsort(-counts, kind="stable")[:_STARTS] + 1).tolist():
                yield from [Half(column, code, code)] + (([Half(column, code, EXCEPT)]) if size > 2 else [])
        elif size > 1:
            cuts = np.searchsorted(np.cumsum(counts), counts.sum() * np.arange(1, _STARTS) / _STARTS) + 1
            for cut in np.minimum(cuts, size - 1).tolist():
                yield from (Half(column, 1, cut), Half(column, cut + 1, size))

    def _ranges(self) -> list[tuple[Half, Half]]:
        """Return all opposites, in ranges from the one that fewest rows meet to the one that most do."""
        column, size = self._column, int(self._space.sizes[self._column])
        single = [Half(column, 0, 0), Half(column, 1, size)] if self._space.gaps[column] else []
        if self._space.kinds[column] == NOMINAL:
            single += [
                Half(column, code, high)
                for code in range(1, size + 1)
                for high in [code] + (([EXCEPT]) if size > 2 else [])
            ]
        ranges = [(half, half) for half in single]
        if self._space.kinds[column] != NOMINAL and size > 1:
            ranges += [
                (Half(column, 1, 1), Half(column, 1, size - 1)),
                (Half(column, size, size), Half(column, 2, size)),
            ]
        return ranges

    def prove(self, worker: Worker, most_searches: float, effort: int) -> None:
        """Search every conclusion exactly, unless that takes more searches, or one of them more effort."""
        premises = self._premises()
        waiting = self._ranges()
        searches = 0
        while waiting:
            fewest, most = waiting.pop()
            share = float(most.rows(self._space).mean())
            gains, unit = self._gains(share, fewest.rows(self._space), True)
            to_beat = max(gains.tie, (self.best.score if self.best else 0) / unit)
            swept = worker.search(premises, gains, to_beat, effort, first_only=fewest != most)
            if swept.box is not None:
                self._offer(premises, swept.box)
            searches += 1
            if not swept.finished or searches > most_searches or worker.stopped:
                return
            if swept.box is not None and fewest != most:
                waiting += _halves(fewest, most)
        self.best = self.best and self.best._replace(proved=True)


def _halves(fewest: Half, most: Half) -> list[tuple[Half, Half]]:
    if fewest.low == most.low:
        middle = (fewest.high + most.high) // 2
        return [(fewest, fewest._replace(high=middle)), (most._replace(high=middle + 1), most)]
    middle = (fewest.low + most.low) // 2
    return [(fewest, fewest._replace(low=middle + 1)), (most._replace(low=middle), most)]


def log_chance_of_shorter(space: Space, box: EmptyBox) -> float:
    """Return the logarithm of the chance of so few exceptions, if one condition of the premise were idle.

    The premise's rows would then be a random draw from those of the shorter premise. Of the conditions, the one counts
    whose case is weakest.
    """
    opposite = box.opposite.rows(space)
    inside = box.inside(space)
    exceptions = int((inside & opposite).sum())
    chances = []
    for half in box.premise:
        shorter = box._replace(premise=tuple(other for other in box.premise if other != half)).inside(space)
        chances.append(
            log_lower_tail(exceptions, int(shorter.sum()), int((shorter & opposite).sum()), int(inside.sum()))
        )
    return max(chances)
