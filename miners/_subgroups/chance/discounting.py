"""What conditions that go together are worth as evidence, where rows are not independent.

Two unrelated series meet by chance for long stretches, and so do the traits of a few patients. A score that would be
safe among independent rows is therefore divided by the *design effect*: the factor by which such dependence widens the
scatter of the count of rows that meet two conditions. Changes between neighbouring rows are nearly independent even in
a random walk, so conditions whose columns also *change* together keep their score.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.question.dependence import Dependence
from miners._subgroups.question.objective import Objective
from miners._tables.mixed import Variable

# With fewer independent stretches than this, no test could tell anything.
MIN_STRETCHES = 12
# The chance that any two unrelated columns of a table are taken to change together.
_LEVEL_OF_CHANGES = 0.01


class Marked(NamedTuple):
    """A condition, as the rows that meet it and the column that it is on."""

    rows: Array
    column: Variable


def design_effect(dependence: Dependence, conditions: Sequence[Array]) -> float:
    """Return the highest design effect of any two conditions, which are given as their rows."""
    varying = [rows - rows.mean() for rows in conditions if rows.any() and not rows.all()]
    effects = [1.0]
    if dependence.groups is not None:
        sizes = np.bincount(dependence.groups)
        shares = [max(0.0, share_between(dependence.groups, rows)) for rows in varying]
        others = float(sizes @ sizes / sizes.sum()) - 1
        effects += [1 + others * one * other for one, other in combinations(shares, 2)]
    for times in dependence.timelines.values():
        order = _in_order(times, dependence.groups)
        for one, other in combinations([_autocorrelations(rows[order]) for rows in varying], 2):
            # Bartlett's formula, up to the lag at which one of the two has died away.
            lags = np.argmax(np.append(np.minimum(one, other), 0) <= 0)
            effects.append(1 + 2 * float(one[:lags] @ other[:lags]))
    return max(effects)


def discounted(dependence: Dependence, conditions: Sequence[Marked], score: float, columns: int) -> tuple[float, bool]:
    """Return what a score is worth in a table of so many columns, and whether nothing can be told by it."""
    if dependence.groups is None and not dependence.timelines:
        return score, False
    rows = len(conditions[0].rows)
    steps = _steps(next(iter(dependence.timelines.values()), np.arange(rows)), dependence.groups)
    changes = [_changes(condition, *steps) for condition in conditions]
    least = -NormalDist().inv_cdf(_LEVEL_OF_CHANGES / max(2, columns * (columns - 1)))
    if any(_changing_together(*pair) >= least for pair in combinations(changes, 2)):
        return score, False
    effect = design_effect(dependence, [condition.rows for condition in conditions])
    # Fewer independent rows also leave fewer patterns to choose from.
    return min(score, score / effect + math.log(effect)), rows < MIN_STRETCHES * effect


def share_between(units: Array, values: Array) -> float:
    """Return the intraclass correlation: the share of the values' variance that lies between units."""
    sizes = np.bincount(units)
    count = np.count_nonzero(sizes)
    if count == len(units) or not values.var():
        return 1.0
    means = np.bincount(units, values) / np.maximum(1, sizes)
    within = ((values - means[units]) ** 2).sum() / (len(units) - count)
    return float(1 - within / values.var(ddof=1))


def _autocorrelations(values: Array) -> Array:
    """Return those of centred values, at the lags from 1 to a quarter of their number."""
    size = 1 << (len(values) * 5 // 4).bit_length()
    products = np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2, size)
    return products[1 : len(values) // 4] / products[0]


def _in_order(times: Array, groups: Array | None) -> Array:
    """Order the rows by time. Where subjects have several rows, each one's own series comes first."""
    has_series = groups is not None and len(groups) >= 2 * np.count_nonzero(np.bincount(groups))
    return np.lexsort([times, groups]) if has_series else np.argsort(times, kind="stable")  # type: ignore[arg-type]


def _steps(times: Array, groups: Array | None) -> tuple[Array, Array]:
    """Return the pairs of neighbouring rows. With groups, those are the rows of one, and the first rows of two."""
    order = np.argsort(times, kind="stable")
    if groups is None:
        return order[:-1], order[1:]
    firsts = order[np.sort(np.unique(groups[order], return_index=True)[1])]
    order = order[np.argsort(groups[order], kind="stable")]
    is_within = np.diff(groups[order]) == 0
    return np.append(order[:-1][is_within], firsts[:-1]), np.append(order[1:][is_within], firsts[1:])


def _changes(condition: Marked, before: Array, after: Array) -> Array:
    """Return how a column's rank changes in each step. For words, it is whether the condition begins or ends."""
    codes = condition.column.codes
    counts = np.bincount(codes)
    values = condition.rows * 1.0 if condition.column.nominal else (np.cumsum(counts) - counts / 2)[codes]
    changes = values[after] - values[before]
    # Without the root, a few leaps would drown all other steps.
    return np.sign(changes) * np.sqrt(np.abs(changes))


def _changing_together(one: Array, other: Array) -> float:
    """Return by how many standard errors the changes of two columns go together, or against each other."""
    if not one.any() or not other.any():
        return 0.0
    if min(one.min(), other.min()) >= 0:
        # Columns that never go back, such as a date and its year, both tell the time.
        return math.inf
    one, other = one - one.mean(), other - other.mean()
    products = one * other
    if not products.any():
        return 0.0
    return float(abs(products.sum()) / math.sqrt(_undoing(one, other) * products @ products))


def _undoing(one: Array, other: Array) -> float:
    """Return the factor by which a variance grows because, among nearly independent rows, a step undoes the last."""
    return 1 + 2 * max(0.0, math.prod(float(steps[1:] @ steps[:-1] / (steps @ steps)) for steps in (one, other)))


def deviations_of_changes(objective: Objective, inside: Array) -> float:
    """Return by how many standard errors the target rises where a pattern begins, and falls where it ends."""
    assert objective.times is not None
    before, after = _steps(objective.times, objective.groups)
    gains = objective.gains(None, for_proof=False)[0].each
    rises = gains[after] - gains[before]
    entries = inside[after] * 1.0 - inside[before]
    changes = np.count_nonzero(entries)
    if changes < MIN_STRETCHES or not rises.any():
        return 0.0
    at_changes = (rises * entries)[entries != 0]
    spread = max(rises.std(), at_changes.std())
    return float(at_changes.mean() / spread * math.sqrt(changes / _undoing(rises, entries)))
