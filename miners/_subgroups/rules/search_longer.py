"""Rules whose premise has several columns. The box search finds the premise, and a bound rules conclusions out."""

from collections.abc import Iterator

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.problem import EXCEPT, NOMINAL, Gains, Space, make_gains
from miners._subgroups.boxes.search import QUICK_STARTS, Worker
from miners._subgroups.chance.discounting_hypergeometric import log_lower_tail
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.rules.rule import EmptyBox, Half, best_opposite

# Climbs start from the conclusions at so many quantiles of each side, or with so many of the commonest values.
_STARTS = 6
_MOST_TURNS = 3


class LongerSearch:
    """The search for the best rule that concludes on one column, with a premise on any of the others."""

    def __init__(self, table: SearchTable, column: int, penalty: float) -> None:
        self._space = table.space
        self._column = column
        self._penalty = penalty
        own = table.variables[column].column
        self._others = [number for number, variable in enumerate(table.variables) if variable.column != own]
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
        if not (columns := premises.columns_of(box)):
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
            for _ in range(_MOST_TURNS):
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
                yield from [Half(column, code, code)] + [Half(column, code, EXCEPT)] * (size > 2)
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
                Half(column, code, high) for code in range(1, size + 1) for high in [code] + [EXCEPT] * (size > 2)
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
        shorter = box._replace(premise=tuple(own for own in box.premise if own != half)).inside(space)
        chances.append(
            log_lower_tail(exceptions, int(shorter.sum()), int((shorter & opposite).sum()), int(inside.sum()))
        )
    return max(chances)
