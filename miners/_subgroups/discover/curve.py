"""The trade-off between broad and pure, as patterns with their figures.

The patterns that are best at some level: the corners of the upper convex hull of their (weight, sum).

Two neighbours tie at the level that is the slope between them. A search at that level finds a new corner above their
*edge*, or proves it. The hull starts at the origin, whose edge is proved when no pattern has a higher mean.

Below, `3 ≤ x ≤ 4` has 2 rows with a sum of 2, and `x ≥ 3` has 4 with a sum of 3. The slope between them is 0.5, so the
first is best at higher levels and the second at lower ones. `3 ≤ x ≤ 5` lies below their edge, and is never best.

>>> import miners
>>> curve = miners.tradeoff({"x": [1, 2, 3, 4, 5, 6], "y": [0, 0, 1, 1, 0, 1]}, "y", simplify=0)
>>> curve[["pattern", "support", "level"]].to_numpy().tolist()
[['x ≥ 3', 4, 0.5], ['3 ≤ x ≤ 4', 2, 0.75]]
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from miners._base.arrays import Array
from miners._subgroups.boxes.budget import Budget
from miners._subgroups.boxes.search import THOROUGH_STARTS, BoxSearch, Worker, Workspaces, on_a_worker
from miners._subgroups.chance.cross_validation import CrossValidation
from miners._subgroups.discover.findings import NOT_SEEN, Point, Unseen
from miners._subgroups.discover.target_search import TargetSearch

# The patterns that are best at some level: the corners of the upper convex hull of their (weight, sum).

# At first each edge gets this share of a brief proof, so that a hard one does not keep the easy ones waiting.
_FIRST_ATTEMPT = 0.1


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
    def __init__(self, target: TargetSearch) -> None:
        self._target = target
        self._space = target.table.space
        self._objective = target.objective
        self._excess = target.objective.excess
        self._worst = target.objective.worst
        # As in the search, sums that differ by less are equal.
        gains, unit = target.objective.gains(None, for_proof=False)
        self._tie = gains.tie * unit * target.objective.totals()[0] / self._space.rows
        self._corners = [Corner(0, 0, None)]
        self._add(self._space.whole_box())
        self._climbed: set[Edge] = set()
        self._searches: dict[Edge, BoxSearch] = {}
        self._workspaces = Workspaces(self._space)
        self.proved: set[Edge] = set()

    @property
    def edges(self) -> list[Edge]:
        """Return the edges, purest first. Beyond the worst target any further row is a gain, so the list ends there."""
        edges = map(Edge._make, pairwise(self._corners))
        return [
            edge
            for edge in edges
            if self._excess(edge.level, self._worst) * (edge.broad.weight - edge.pure.weight) > self._tie
        ]

    def is_proved(self, edge: Edge) -> bool:
        return edge in self.proved

    def next_level(self, edge: Edge) -> float:
        """Return where the edge's broad corner gives way to the next."""
        following = next((later for later in self.edges if later.pure is edge.broad), None)
        return following.level if following else self._worst

    def _add(self, box: Array) -> bool:
        """Tell whether it has become a corner."""
        new = Corner(*self._objective.totals(self._space.inside(box)), box)
        if any(
            corner.weight == new.weight and self._excess(new.total, corner.total) <= self._tie
            for corner in self._corners
        ):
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
        return bool(
            self._excess(corner.total - edge.pure.total, edge.level * (corner.weight - edge.pure.weight)) > self._tie
        )

    def climb(self) -> None:
        """Find the whole curve, or nearly, before any of it is proved."""
        self._target.report("climbing along the curve")
        on_a_worker(self._target.budget.with_grace(), self._climb)

    def _climb(self, worker: Worker) -> None:
        while edges := [edge for edge in self.edges if edge not in self._climbed]:
            # Each round halves every stretch, so that a curve that is cut short is thin and not lopsided.
            for edge in edges:
                self._climbed.add(edge)
                for box in self._climbs(edge, worker):
                    self._add(box)
                if worker.stopped:
                    return

    def _climbs(self, edge: Edge, worker: Worker) -> Iterator[Array]:
        objective = self._objective
        if not objective.can_beat(edge.level):
            return
        gains = objective.gains(edge.level, for_proof=False)[0]
        starts = [corner.box for corner in edge if corner.box is not None and self._space.columns_of(corner.box)]
        results = [worker.climb(self._space, gains, 0, start=start) for start in starts]
        if len(starts) < 2:
            results.append(worker.climb(self._space, gains, THOROUGH_STARTS, objective.weights))
        yield from (box for score, box in results if score > gains.tie)

    def prove(self, budget: Budget) -> None:
        """Prove the edges from the broad end on, which is the easy one."""
        tried: set[Edge] = set()
        while not budget.is_spent:
            waiting = [edge for edge in reversed(self.edges) if edge not in self.proved]
            if not waiting:
                return
            self._target.report(f"{len(waiting)} stretches of the curve to prove")
            edge = next((edge for edge in waiting if edge not in tried), waiting[0])
            self._prove(edge, budget.one_attempt(math.inf if edge in tried else _FIRST_ATTEMPT))
            tried.add(edge)

    def _prove(self, edge: Edge, budget: Budget) -> None:
        objective = self._objective
        if not objective.can_beat(edge.level):
            self.proved.add(edge)
            return
        if edge not in self._searches:
            self._searches[edge] = BoxSearch(
                self._space, objective.gains(edge.level)[0], self._workspaces, breaks_ties=False
            )
            if edge.broad.box is not None:
                self._searches[edge].offer(edge.broad.box)
        found = self._searches[edge].prove(budget)
        is_new = found.score > 0 and self._add(found.box)
        if is_new or found.proved:
            del self._searches[edge]
        if found.proved and not is_new:
            self.proved.add(edge)


# The trade-off between broad and pure, as patterns with their figures.

# Of the time that is left after climbing, proofs take this share. The rest is for wording and for the unseen rows.
_PROVING_SHARE = 0.7


def curve_of(target: TargetSearch, hull: Hull, ladder: list[Point]) -> list[Point]:
    """Return the curve's points, broadest first. Call `hull.climb()` before this."""
    hull.prove(target.budget.share(_PROVING_SHARE))
    edges = hull.edges
    following = dict(pairwise(edges))
    points = []
    for edge in reversed(edges):
        proved = hull.is_proved(edge) and (edge not in following or hull.is_proved(following[edge]))
        points.append(_point(target, edge, (edge.level + hull.next_level(edge)) / 2, proved))
    points = _with_ladder(target, points, ladder)
    return _with_unseen(target, _undominated(target, points) if target.settings.tolerance else points)


def _point(target: TargetSearch, edge: Edge, level: float, proved: bool) -> Point:
    """Describe the edge's broad corner. The level lies in the middle of those at which that corner is best."""
    corner = edge.broad
    assert corner.box is not None
    box = target.table.simplified(target.objective.gains(level, for_proof=False)[0], corner.box)
    subgroup = target.subgroup(target.table.conditions_of(box))
    headroom = 1 if proved else math.inf
    return Point(subgroup, level, headroom, Unseen(subgroup.holdout_mean), (corner.weight, corner.total))


def _with_ladder(target: TargetSearch, points: list[Point], ladder: list[Point]) -> list[Point]:
    """Put the ladder on the curve.

    A rung takes the place of its corner. It was simplified at a level of its own, and should read the same here.
    """
    for rung in ladder:
        same = [point for point in points if all(map(math.isclose, point.totals, rung.totals))]
        if same or target.settings.tolerance:
            headroom = min(point.headroom for point in (rung, *same))
            points = [*(point for point in points if point not in same), replace(rung, headroom=headroom)]
    return sorted(points, key=lambda point: -point.totals[0])


def _undominated(target: TargetSearch, points: list[Point]) -> list[Point]:
    """Drop the points that another beats.

    Simplifying can make two corners one pattern, or leave one both smaller and less pure than another.
    """
    kept: list[Point] = []
    for point in sorted(
        points, key=lambda p: (-p.subgroup.support, -p.rung, target.objective.excess(0, p.subgroup.mean), p.headroom)
    ):
        while point.rung and kept and not kept[-1].rung and not _is_purer(target, point, kept[-1]):
            kept.pop()
        if not kept or point.rung or _is_purer(target, point, kept[-1]):
            kept.append(point)
    return kept


def _is_purer(target: TargetSearch, one: Point, other: Point) -> bool:
    smaller = one.subgroup.support < other.subgroup.support
    return smaller and target.objective.excess(one.subgroup.mean, other.subgroup.mean) > 0


def _with_unseen(target: TargetSearch, points: list[Point]) -> list[Point]:
    """Give each point its mean on unseen rows.

    The folds walk from the table's mean to the pure end, and then from there to the broad one.
    """
    budget = target.budget.with_grace()
    if target.held_out.any() or budget.is_spent:
        return points
    folds = CrossValidation(target.table, target.objective, target.budget)
    objective = target.objective
    purer = [point for point in points if objective.excess(point.level, objective.overall) >= 0]
    broader = [point for point in reversed(points) if point not in purer]
    unseen = {}
    for walk in (purer, broader):
        folds.forget()
        for point in walk:
            if not budget.is_spent:
                unseen[point] = Unseen(folds.at(point.level).mean)
    return [point if point.rung else replace(point, unseen=unseen.get(point, NOT_SEEN)) for point in points]
