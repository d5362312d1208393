"""Standard errors of means, which allow for weights and for rows that belong together."""

import math

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.chance.errors_time_blocks import next_correlation
from miners._subgroups.question.objective import Objective

# A few rows that happen to agree show no spread. This term is what two more of either kind would add to a rate's.
_FOR_FEW_ROWS = 1.4
_NORMAL_95 = 1.96
_MOST_CORRELATION = 0.85


def _error_of_sum(objective: Objective, terms: Array) -> float:
    """Return the standard error of a sum, where only whole units are independent."""
    by_unit = [np.bincount(numbers, terms) for numbers in objective.units.values()] or [terms]
    largest = max(float(np.abs(own).max()) for own in by_unit) or 1.0
    return largest * max(float(np.linalg.norm(own / largest)) for own in by_unit)


def effective_rows(objective: Objective, rows: Array) -> float:
    """Return the number of equally heavy units that the marked rows are worth (Kish's formula)."""
    return (_error_of_sum(objective, objective.shares(rows)) or math.inf) ** -2


def standard_error(objective: Objective, rows: Array) -> float:
    """Return the standard error of the marked rows' figure. It is infinite where they weigh nothing."""
    if not (count := effective_rows(objective, rows)):
        return math.inf
    return math.hypot(_error_of_sum(objective, objective.influences(rows)), _FOR_FEW_ROWS * objective.width / count)


def interval(objective: Objective, rows: Array) -> tuple[float, float]:
    """Return the 95% interval of the marked rows' figure, for rows that were not chosen by their target."""
    figure, count = objective.figure(rows), effective_rows(objective, rows)
    if objective.is_adrift:
        return math.nan, math.nan
    widening = 1.0 if objective.blocks is None else across_blocks(objective.blocks, objective.influences(rows))
    if objective.classes:
        error = _error_of_sum(objective, objective.influences(rows))
        error *= widening * (_student(count) / _NORMAL_95 if objective.units else 1)
        return _wilson(figure, figure * (1 - figure) / error**2 if error > 0 else count)
    if count < 2:
        return math.nan, math.nan
    margin = _student(count) * widening * standard_error(objective, rows)
    return figure - margin, figure + margin


def _student(count: float) -> float:
    """Return nearly the 97.5% quantile of Student's distribution, for a mean of so many units."""
    return _NORMAL_95 + 2.7 / max(1.0, count - 1)


def across_blocks(blocks: Array, terms: Array) -> float:
    """Return how much wider an error is, since each block of time is still like the last."""
    sums = np.bincount(blocks, terms)
    measured = next_correlation(sums)
    # So few blocks show too low a correlation.
    correlation = float(np.clip(measured + (2 + 3 * measured) / len(sums), 0, _MOST_CORRELATION))
    return math.sqrt((1 + correlation) / (1 - correlation))


def _wilson(share: float, count: float) -> tuple[float, float]:
    """Return Wilson's 95% interval for a share of so many rows."""
    if not count or math.isnan(share):
        return math.nan, math.nan
    pull = _NORMAL_95**2 / count
    margin = math.sqrt(pull * max(0, share * (1 - share)) + pull**2 / 4)
    return max(0, (share + pull / 2 - margin) / (1 + pull)), min(1, (share + pull / 2 + margin) / (1 + pull))


def deviations_above(objective: Objective, rows: Array, others: Array) -> float:
    """Return by how many standard errors the mean of some rows is better than that of others, which may overlap them.

    The error is the greater of those around each mean and around the others' alone, since few rows may all agree.
    """
    own, their = objective.mean(rows), objective.mean(others)
    if math.isnan(own - their):
        return 0.0
    subtracted = objective.shares(others) * (objective.values - their)
    shares = objective.shares(rows)
    error = max(_error_of_sum(objective, shares * (objective.values - mean) - subtracted) for mean in (own, their))
    return float(objective.excess(own, their) / error) if error else 0.0
