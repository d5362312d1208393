"""Standard errors of means, which allow for weights and for rows that belong together."""

import math

import numpy as np

from miners._base.arrays import Array
from miners._discovery.question.objective import Objective

# A few rows that happen to agree show no spread. This term is what two more of either kind would add to a rate's.
_FOR_FEW_ROWS = 1.4
NORMAL_95 = 1.96


def _shares(objective: Objective, rows: Array) -> Array:
    weights = rows * (1.0 if objective.weights is None else objective.weights)
    return weights / (weights.sum() or 1)


def _error_of_sum(objective: Objective, terms: Array) -> float:
    """Return the standard error of a sum, where only whole units are independent."""
    by_unit = [np.bincount(numbers, terms) for numbers in objective.units.values()] or [terms]
    largest = max(float(np.abs(own).max()) for own in by_unit) or 1.0
    return largest * max(float(np.linalg.norm(own / largest)) for own in by_unit)


def effective_rows(objective: Objective, rows: Array) -> float:
    """Return the number of equally heavy units that the marked rows are worth (Kish's formula)."""
    return (_error_of_sum(objective, _shares(objective, rows)) or math.inf) ** -2


def standard_error(objective: Objective, rows: Array) -> float:
    """Return the standard error of the mean of the marked rows. It is infinite where they weigh nothing."""
    if not (count := effective_rows(objective, rows)):
        return math.inf
    terms = _shares(objective, rows) * (objective.values - objective.mean(rows))
    return math.hypot(_error_of_sum(objective, terms), _FOR_FEW_ROWS * objective.width / count)


def deviations_above(objective: Objective, rows: Array, others: Array) -> float:
    """Return by how many standard errors the mean of some rows is better than that of others, which may overlap them.

    The error is the greater of those around each mean and around the others' alone, since few rows may all agree.
    """
    own, their = objective.mean(rows), objective.mean(others)
    if math.isnan(own - their):
        return 0.0
    subtracted = _shares(objective, others) * (objective.values - their)
    shares = _shares(objective, rows)
    error = max(_error_of_sum(objective, shares * (objective.values - mean) - subtracted) for mean in (own, their))
    return float(objective.excess(own, their) / error) if error else 0.0
