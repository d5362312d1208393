"""The lower tail of the hypergeometric distribution, as a logarithm. SciPy is no dependency of the library."""

import math

import numpy as np


def _log_choices(whole: int, part: int) -> float:
    return math.lgamma(whole + 1) - math.lgamma(part + 1) - math.lgamma(whole - part + 1)


def log_lower_tail(at_most: int, rows: int, marked: int, drawn: int) -> float:
    """Return the logarithm of the chance that `drawn` of the `rows` have `at_most` so many of the `marked` ones.

    >>> round(math.exp(log_lower_tail(0, 4, 2, 2)), 6), round(math.exp(log_lower_tail(1, 4, 2, 2)), 6)
    (0.166667, 0.833333)
    """
    counts = range(max(0, drawn - (rows - marked)), min(at_most, marked, drawn) + 1)
    terms = [_log_choices(marked, count) + _log_choices(rows - marked, drawn - count) for count in counts]
    return min(0.0, float(np.logaddexp.reduce([-math.inf, *terms])) - _log_choices(rows, drawn))
