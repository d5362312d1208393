"""Turn plain number literals into a column in which different values stay different."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from miners._base.arrays import Array

# Doubles tell all decimals of up to 15 digits apart, within their range of exponents.
SAFE_DIGITS = 15


def exact_column(literals: Sequence[str]) -> Array:
    """Convert literals to exact numbers, or raise ValueError for one that is no number.

    >>> exact_column(["9007199254740993", "-0"]).tolist(), exact_column(["-0.0", "1e3"]).tolist()
    ([9007199254740993, 0], [0.0, 1000.0])
    >>> exact_column(["9007199254740993", "0.5"]).tolist()
    [Decimal('9007199254740993'), Decimal('0.5')]
    """
    try:
        return whole_numbers(list(map(int, literals)))
    except ValueError:
        # Adding 0.0 turns -0.0 into 0.0.
        floats = np.fromiter(map(float, literals), np.float64, len(literals)) + 0.0
    if max(map(len, literals)) <= SAFE_DIGITS and "e" not in "".join(literals).lower():
        return floats
    exact = {literal: Decimal(literal) or Decimal(0) for literal in set(literals)}
    rounds_an_integer = any(value.copy_abs() > 2**53 for literal, value in exact.items() if "e" not in literal.lower())
    if np.isfinite(floats).all() and len(np.unique(floats)) == len(set(exact.values())) and not rounds_an_integer:
        return floats
    return np.array([exact[literal] for literal in literals], object)


def whole_numbers(values: list[int]) -> Array:
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)
