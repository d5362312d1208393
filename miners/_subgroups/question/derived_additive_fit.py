"""The least-squares fit of a target by a sum with one term for each of some columns."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._tables.mixed import Variable

# A number's term is piecewise linear, with its knots at quantiles.
_MOST_PIECES = 8
_ROWS_PER_PIECE = 30
_MOST_PARAMETERS = 2000
# Two groups are evened out in so many columns, of so many words, where they differ by so many standard errors.
_MOST_UNEVEN, _MOST_WORDS, _BEYOND_CHANCE = 10, 50, 3
_NEARLY_ALL = 0.95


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
    if not variables:
        return np.full(len(target), np.average(target, weights=weights))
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
    for one, other in combinations_with_replacement(entries, 2):
        terms = weights * one.factor * other.factor / (2 if one is other else 1)
        products += np.bincount(one.parameter * size + other.parameter, terms, size * size)
    half = products.reshape(size, size)
    mean = np.average(target, weights=weights)
    sums = sum(np.bincount(own.parameter, weights * own.factor * (target - mean), size) for own in entries)
    fitted = np.linalg.lstsq(half + half.T, sums, rcond=1e-11)[0]
    return mean + sum(fitted[own.parameter] * own.factor for own in entries)


def uneven_columns(variables: Sequence[Variable], is_b: Array, weights: Array | None) -> list[Variable]:
    """Return the columns in which two groups differ beyond chance, most clearly first. An experiment has none."""
    shares = np.ones(len(is_b)) if weights is None else weights / weights.mean()
    centred = shares * (is_b - np.average(is_b, weights=shares))
    deviations = {}
    for variable in variables:
        cells = variable.codes
        if not variable.nominal and len(variable.values) > _MOST_PIECES:
            cells = (np.cumsum(np.bincount(cells)) * _MOST_PIECES // (len(cells) + 1) + 1)[cells] * (cells > 0)
        sums = np.bincount(cells, centred)
        freedom = np.count_nonzero(np.bincount(cells)) - 1
        # A column that names the groups all over again leaves nothing to compare.
        explained = (sums**2 / np.maximum(np.bincount(cells, shares), 1e-300)).sum() / (centred @ is_b or 1)
        if 0 < freedom <= min(_MOST_WORDS, len(cells) / _ROWS_PER_PIECE + _MOST_PIECES) and explained < _NEARLY_ALL:
            chi_squared = (sums**2 / np.maximum(np.bincount(cells, shares**2), 1e-300)).sum() / (is_b.var() or 1)
            # Wilson and Hilferty's cube root makes it nearly normal.
            deviations[variable] = ((chi_squared / freedom) ** (1 / 3) - 1) * (4.5 * freedom) ** 0.5
    uneven = [variable for variable in deviations if deviations[variable] > _BEYOND_CHANCE]
    return sorted(uneven, key=deviations.__getitem__, reverse=True)[:_MOST_UNEVEN]
