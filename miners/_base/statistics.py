"""Distributions, from SciPy. It is loaded on first use, and never in a measured process."""

from functools import lru_cache


@lru_cache(maxsize=1000)
def student_quantile(share: float, freedom: float) -> float:
    """Return the value that so large a share of Student's distribution lies below.

    >>> round(student_quantile(0.975, 10), 3)
    2.228
    """
    from scipy.special import stdtrit

    return float(stdtrit(freedom, share))


def log_lower_tail(at_most: int, rows: int, marked: int, drawn: int) -> float:
    """Return the logarithm of the chance that `drawn` of the `rows` have `at_most` so many of the `marked` ones."""
    from scipy.stats import hypergeom

    return float(hypergeom.logcdf(at_most, rows, marked, drawn)) if drawn and rows else 0.0
