"""A bound that often shows at once that no shuffle could match a pattern."""

import math

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Gains, Space

# Gains and sizes are taken at so many points. Either makes the bound a little higher, and never too low.
_POINTS = 512
# With more columns in a pattern than this, the boxes on any number of them are counted.
_MOST_COUNTED = 32


def log_boxes(space: Space) -> float:
    sizes = space.sizes.astype(float)
    intervals = 2 * sizes if space.one_sided else sizes * (sizes + 1) / 2
    by_kind = {NUMERIC: intervals, NOMINAL: 2 * sizes + 1, CYCLIC: sizes**2, SETS: 2 ** np.minimum(sizes, 62)}
    conditions = np.select([space.kinds == kind for kind in by_kind], list(by_kind.values())) + 1
    if space.most_columns > _MOST_COUNTED:
        return float(np.log1p(conditions).sum())
    by_columns = np.full(space.most_columns + 1, -np.inf)
    by_columns[0] = 0
    for count in np.log(conditions):
        by_columns[1:] = np.logaddexp(by_columns[1:], by_columns[:-1] + count)
    return float(np.logaddexp.reduce(by_columns))


def _distribution(gains: Array) -> tuple[Array, Array]:
    """Return values and their shares.

    Each gain is split between two points so that its mean stays, which only spreads it.
    """
    points, step = np.linspace(gains.min(), gains.max(), _POINTS, retstep=True)
    place = (gains - points[0]) / (step or 1)
    below = np.minimum(place.astype(np.int64), _POINTS - 2)
    shares = np.bincount(below, below + 1 - place, _POINTS) + np.bincount(below + 1, place - below, _POINTS)
    return points[shares > 0], shares[shares > 0] / len(gains)


def tail_bound(space: Space, gains: Gains, score: float) -> float:
    """Return the number of boxes, times a bound on the chance that any given one scores as much.

    Chernoff's bound holds for drawing without replacement too (Hoeffding, 1963). A box's sum is also the total less
    that of the other rows, which is the better view of a large box.
    """
    possible = np.flatnonzero(gains.top >= (score - 2 * gains.tie) * space.divisor)
    if not len(possible):
        return 0.0
    sizes = np.geomspace(max(1, possible[0]), max(1, possible[-1]), _POINTS).round().astype(np.int64)
    values, shares = _distribution(gains.each)
    rates = np.geomspace(1e-3, 30, 60)[:, None] / np.sqrt(shares @ values**2)
    sums = score * space.divisor[sizes]

    def exponents(sign: int, drawn: Array, needed: Array) -> Array:
        """Return the exponent for each stretch between two sizes.

        It is convex in the size, and so highest at an end.
        """
        log_means = np.logaddexp.reduce(sign * rates * values + np.log(shares), axis=1, keepdims=True)
        at_sizes = drawn * log_means - rates * needed
        return np.maximum(at_sizes[:, :-1], at_sizes[:, 1:]).min(axis=0)

    worst = np.minimum(exponents(1, sizes, sums), exponents(-1, space.rows - sizes, sums - gains.top[-1])).max()
    return math.exp(min(0.0, log_boxes(space) + worst))
