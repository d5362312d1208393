"""The trade-off between broad and pure, as patterns with their figures."""

import math
from dataclasses import replace
from itertools import pairwise

from miners._subgroups.chance.cross_validation import CrossValidation
from miners._subgroups.discover.curve_hull import Edge, Hull
from miners._subgroups.discover.findings import NOT_SEEN, Point, Unseen
from miners._subgroups.discover.target_search import TargetSearch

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
