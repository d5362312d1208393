"""The least-squares fit of a target by a sum with one term for each of some columns."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._tables.mixed import Variable

# A number's term is piecewise linear, with its knots at quantiles.
_MOST_PIECES = 8
_ROWS_PER_PIECE = 30
_MOST_PARAMETERS = 2000


class _Entry(NamedTuple):
    """One entry of the design matrix for each row. A term has two of them at most, so the matrix is never built."""

    parameter: Array
    factor: Array


def _entries(variable: Variable, first: int) -> tuple[list[_Entry], int]:
    """Return a term's entries, and its number of parameters. The first parameter is for the missing cells."""
    codes = variable.codes.astype(np.int64)
    known = codes > 0
    if variable.nominal or variable.labels or len(variable.values) < 2:
        return [_Entry(first + codes, np.ones(len(codes)))], len(variable.values) + 1
    cells = variable.numbers()
    pieces = int(np.clip(known.sum() // _ROWS_PER_PIECE, 1, _MOST_PIECES))
    knots = np.unique(np.quantile(cells[known], np.linspace(0, 1, pieces + 1), method="nearest"))
    place = np.interp(np.where(known, cells, knots[0]), knots, np.arange(len(knots)))
    piece = np.clip(place.astype(np.int64), 0, max(0, len(knots) - 2))
    lower = np.where(known, first + 1 + piece, first)
    return [_Entry(lower, 1 - (place - piece)), _Entry(lower + 1, place - piece)], len(knots) + 2


def expected_values(variables: Sequence[Variable], target: Array, weights: Array | None) -> Array:
    entries: list[_Entry] = []
    size = 0
    for variable in variables:
        own, parameters = _entries(variable, size)
        entries += own
        size += parameters
        if size > _MOST_PARAMETERS or (variable.nominal and 2 * len(variable.values) > len(target)):
            raise InputError(
                f"{variable.name!r} has too many values to allow for: {len(variable.values):,} in {len(target):,} "
                "rows. Give a coarser column, or name this one as the groups."
            )
    weights = np.ones(len(target)) if weights is None else weights / weights.mean()
    products = np.zeros(size * size)
    for one, other in product(entries, repeat=2):
        products += np.bincount(
            one.parameter * size + other.parameter, weights * one.factor * other.factor, size * size
        )
    mean = np.average(target, weights=weights)
    sums = sum(np.bincount(own.parameter, weights * own.factor * (target - mean), size) for own in entries)
    fitted = np.linalg.lstsq(products.reshape(size, size), sums, rcond=1e-11)[0]
    return mean + sum(fitted[own.parameter] * own.factor for own in entries)
