"""The patterns that are best at some level: the corners of the upper convex hull of their (weight, sum).

Two neighbours tie at the level that is the slope between them. A search at that level finds a new corner above their
*edge*, or proves it. The hull starts at the origin, whose edge is proved when no pattern has a higher mean.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from miners._base.arrays import Array
from miners._boxes.climbing.ascent import ascended, climbed
from miners._boxes.search import STARTS, Search
from miners._boxes.state.shared import Board, new_board
from miners._boxes.state.workspace import new_work
from miners._discovery.searches.target_search import EFFORT, Study

# A first round of proofs gives each edge this much, so that a hard one does not keep the easy ones waiting.
_FIRST_EFFORT = EFFORT // 10


@dataclass(frozen=True, eq=False)
class Corner:
    weight: float
    total: float
    box: Array | None  # the origin has none


class Edge(NamedTuple):
    pure: Corner
    broad: Corner

    @property
    def level(self) -> float:
        return (self.broad.total - self.pure.total) / (self.broad.weight - self.pure.weight)


class Hull:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._space = study.ground.space
        self._lowest = float(study.aim.counting.min())
        # As in the search, sums that differ by less are equal.
        gains, unit = study.aim.gains(None, for_proof=False)
        self._tie = gains.tie * unit * study.aim.totals()[0] / self._space.rows
        self._corners = [Corner(0, 0, None)]
        self._add(self._space.whole_box())
        self._climbed: set[Edge] = set()
        self._searches: dict[Edge, Search] = {}
        self._works = [new_work(self._space) for _ in range(study.clock.threads)]
        self.proved: set[Edge] = set()

    @property
    def edges(self) -> list[Edge]:
        """The purest first. Below the lowest target, any row more is a gain, and there is nothing to choose."""
        edges = map(Edge._make, pairwise(self._corners))
        return [
            edge for edge in edges if (edge.level - self._lowest) * (edge.broad.weight - edge.pure.weight) > self._tie
        ]

    def is_proved(self, edge: Edge) -> bool:
        return edge in self.proved

    def next_level(self, edge: Edge) -> float:
        """Where the edge's broad corner gives way to the next."""
        following = next((later for later in self.edges if later.pure is edge.broad), None)
        return following.level if following else self._lowest

    def _add(self, box: Array) -> bool:
        """Whether it has become a corner."""
        new = Corner(*self._study.aim.totals(self._space.inside(box)), box)
        if any(corner.weight == new.weight and corner.total >= new.total - self._tie for corner in self._corners):
            return False
        others = (corner for corner in self._corners if corner.weight != new.weight)
        corners: list[Corner] = []
        for corner in sorted([*others, new], key=lambda corner: corner.weight):
            while len(corners) > 1 and not self._is_above(corners[-1], Edge(corners[-2], corner)):
                corners.pop()
            corners.append(corner)
        if new in corners:
            self._corners = corners
        return new in corners

    def _is_above(self, corner: Corner, edge: Edge) -> bool:
        return corner.total - edge.pure.total - edge.level * (corner.weight - edge.pure.weight) > self._tie

    def climb(self) -> None:
        """Find the whole curve, or nearly, before any of it is proved."""
        clock = self._study.clock
        board = new_board()
        clock.status = partial(str, f"{self._study.target.name}: climbing along the curve")
        clock.run([partial(self._climb, board)], [board], clock.with_grace(self._study.deadline))

    def _climb(self, board: Board) -> None:
        while edges := [edge for edge in self.edges if edge not in self._climbed]:
            # Each round halves every stretch, so that a curve that is cut short is thin and not lopsided.
            for edge in edges:
                self._climbed.add(edge)
                for box in self._climbs(edge, board):
                    self._add(box)
                if board.stop[0]:
                    return

    def _climbs(self, edge: Edge, board: Board) -> Iterator[Array]:
        aim = self._study.aim
        if not aim.can_exceed(edge.level):
            return
        gains = aim.gains(edge.level, for_proof=False)[0]
        starts = [corner.box for corner in edge if corner.box is not None and self._space.columns_of(corner.box)]
        results = [climbed(self._space, gains, board, 0, start) for start in starts]
        if len(starts) < 2:
            results.append(ascended(self._space, gains, board, STARTS, aim.weights))
        yield from (box for score, box in results if score > gains.tie)

    def prove(self, deadline: float) -> None:
        """From the broad end, which is the easy one."""
        clock = self._study.clock
        tried: set[Edge] = set()
        while not clock.passed(deadline):
            waiting = [edge for edge in reversed(self.edges) if edge not in self.proved]
            if not waiting:
                return
            clock.status = partial(str, f"{self._study.target.name}: {len(waiting)} stretches of the curve to prove")
            edge = next((edge for edge in waiting if edge not in tried), waiting[0])
            self._prove(edge, deadline, math.inf if edge in tried else _FIRST_EFFORT)
            tried.add(edge)

    def _prove(self, edge: Edge, deadline: float, effort: float) -> None:
        aim = self._study.aim
        if not aim.can_exceed(edge.level):
            self.proved.add(edge)
            return
        if edge not in self._searches:
            self._searches[edge] = Search(self._space, aim.gains(edge.level)[0], self._study.clock, self._works)
            self._searches[edge].offer(edge.broad.box)
        found = self._searches[edge].beat(deadline, effort)
        is_new = found.score > 0 and self._add(found.box)
        if is_new or found.proved:
            del self._searches[edge]
        if found.proved and not is_new:
            self.proved.add(edge)
