"""The trade-off between broad and pure, as patterns with their figures."""

import math
from dataclasses import replace
from itertools import pairwise

from miners._discovery.findings import Point
from miners._discovery.searches.hull import Edge, Hull
from miners._discovery.searches.target_search import Study
from miners._discovery.statistics.cross_validation import Folds

# Of the time that is left after climbing, proofs take this share. The rest is for wording and for the unseen rows.
_PROVING_SHARE = 0.7


def curve_of(study: Study, hull: Hull, ladder: list[Point]) -> list[Point]:
    """The broadest first. The hull has climbed."""
    hull.prove(study.clock.after(_PROVING_SHARE, study.deadline))
    edges = hull.edges
    following = dict(pairwise(edges))
    points = []
    for edge in reversed(edges):
        proved = hull.is_proved(edge) and (edge not in following or hull.is_proved(following[edge]))
        points.append(_point(study, edge, (edge.level + hull.next_level(edge)) / 2, proved))
    points = _with_ladder(study, points, ladder)
    return _with_unseen(study, _undominated(study, points) if study.settings.tolerance else points)


def _point(study: Study, edge: Edge, level: float, proved: bool) -> Point:
    """`level` lies in the middle of those at which the edge's broad corner is best."""
    corner = edge.broad
    assert corner.box is not None
    box = study.ground.simplified(study.aim.gains(level, for_proof=False)[0], corner.box)
    subgroup = study.subgroup(study.ground.worded(box))
    headroom = 1 if proved else math.inf
    return Point(subgroup, study.sign * level, headroom, subgroup.holdout_mean, (corner.weight, corner.total))


def _with_ladder(study: Study, points: list[Point], ladder: list[Point]) -> list[Point]:
    """A rung takes the place of its corner. It was simplified at a level of its own, and should read the same here."""
    for rung in ladder:
        same = [point for point in points if all(map(math.isclose, point.totals, rung.totals))]
        if same or study.settings.tolerance:
            headroom = min(point.headroom for point in (rung, *same))
            points = [*(point for point in points if point not in same), replace(rung, headroom=headroom)]
    return sorted(points, key=lambda point: -point.totals[0])


def _undominated(study: Study, points: list[Point]) -> list[Point]:
    """Simplifying can make two corners one pattern, or leave one both smaller and less pure than another."""
    kept: list[Point] = []
    for point in sorted(
        points, key=lambda p: (-p.subgroup.support, -p.rung, -study.sign * p.subgroup.mean, p.headroom)
    ):
        while point.rung and kept and not kept[-1].rung and not _is_purer(study, point, kept[-1]):
            kept.pop()
        if not kept or point.rung or _is_purer(study, point, kept[-1]):
            kept.append(point)
    return kept


def _is_purer(study: Study, one: Point, other: Point) -> bool:
    smaller = one.subgroup.support < other.subgroup.support
    return smaller and study.sign * one.subgroup.mean > study.sign * other.subgroup.mean


def _with_unseen(study: Study, points: list[Point]) -> list[Point]:
    """The folds walk from the table's mean to the pure end, and then from there to the broad one."""
    deadline = study.clock.with_grace(study.deadline)
    if study.held_out.any() or study.clock.passed(deadline):
        return points
    folds = Folds(study)
    mean = study.aim.mean()
    purer = [point for point in points if study.sign * point.level >= mean]
    broader = [point for point in reversed(points) if point not in purer]
    unseen = {}
    for walk in (purer, broader):
        folds.forget()
        for point in walk:
            if not study.clock.passed(deadline):
                unseen[point] = study.sign * folds.at(study.sign * point.level).mean
    return [point if point.rung else replace(point, unseen=unseen.get(point, math.nan)) for point in points]
