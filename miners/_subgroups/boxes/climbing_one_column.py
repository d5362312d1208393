"""The best condition on one column, for some rows. It is exact for a size exponent of 1, with no minimal support."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined
from miners._kernels.spans import Span
from miners._subgroups.boxes.problem import CYCLIC, EXCEPT, NOMINAL, SETS, SUBSET, Space

# Each scan takes the divisor's tangent at the best interval so far. More seldom find a better one.
_MOST_SCANS = 4


class Choice(NamedTuple):
    score: float
    low: int
    high: int


class Totals(NamedTuple):
    """Running sums over the known values, up to and with each code. Valid within `best_condition`."""

    gain: Array  # [code]
    rows: Array  # [code]


class Inside(NamedTuple):
    """The rows at hand, both listed and marked."""

    rows: Span  # [place]
    gain: Span  # [row]: 0 for any other row
    marked: Span  # [row]: 1, and 0 for any other row
    total: float  # of their gains


@inlined
def _add_up(space: Space, column: int, inside: Inside, totals: Totals) -> None:
    """Add up the gains by code.

    Where most cells have one code, only the others are visited, and that one gets what they leave.
    """
    codes = space.codes[column]
    order = space.order[column]
    begin = space.commonest[column, 0]
    end = space.commonest[column, 1]
    totals.gain[: space.sizes[column] + 1] = 0.0
    totals.rows[: space.sizes[column] + 1] = 0
    if len(order) - (end - begin) > len(inside.rows) // 2:
        for row in inside.rows:
            totals.gain[codes[row]] += inside.gain[row]
            totals.rows[codes[row]] += 1
        return
    gain_left = inside.total
    rows_left = len(inside.rows)
    for others in (order[:begin], order[end:]):
        for row in others:
            totals.gain[codes[row]] += inside.gain[row]
            totals.rows[codes[row]] += inside.marked[row]
            gain_left -= inside.gain[row]
            rows_left -= inside.marked[row]
    totals.gain[codes[order[begin]]] = gain_left if rows_left else 0.0
    totals.rows[codes[order[begin]]] = rows_left


@inlined
def _better(space: Space, best: Choice, gain: float, rows: int, low: int, high: int) -> Choice:
    if rows >= space.min_support and gain > best.score * space.divisor[rows]:
        return Choice(gain / space.divisor[rows], low, high)
    return best


@inlined
def _with_interval(space: Space, totals: Totals, best: Choice, low: int, high: int) -> Choice:
    gain = totals.gain[high] - totals.gain[low - 1]
    rows = totals.rows[high] - totals.rows[low - 1]
    return _better(space, best, gain, rows, low, high)


@inlined
def _with_values(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    for code in range(1, size + 1):
        gain = totals.gain[code] - totals.gain[code - 1]
        rows = totals.rows[code] - totals.rows[code - 1]
        best = _better(space, best, gain, rows, code, code)
        if size > 2:
            best = _better(space, best, totals.gain[size] - gain, totals.rows[size] - rows, code, EXCEPT)
    return best


@inlined
def _with_sets(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    """Add the values one by one, by their falling means."""
    bits = rows = 0
    gain = 0.0
    while True:
        chosen = 0
        highest = -np.inf
        for code in range(1, size + 1):
            own_rows = totals.rows[code] - totals.rows[code - 1]
            if own_rows and not (bits >> code) & 1 and totals.gain[code] - totals.gain[code - 1] > highest * own_rows:
                chosen = code
                highest = (totals.gain[code] - totals.gain[code - 1]) / own_rows
        if not chosen:
            return best
        bits |= 1 << chosen
        gain += totals.gain[chosen] - totals.gain[chosen - 1]
        rows += totals.rows[chosen] - totals.rows[chosen - 1]
        best = _better(space, best, gain, rows, SUBSET, bits)


@inlined
def _with_arcs(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    for low in range(1, size + 1):
        for high in range(1, size + 1):
            gain = totals.gain[high] - totals.gain[low - 1]
            rows = totals.rows[high] - totals.rows[low - 1]
            if low <= high:
                best = _better(space, best, gain, rows, low, high)
            elif low > high + 1:
                best = _better(space, best, totals.gain[size] + gain, totals.rows[size] + rows, low, high)
    return best


@inlined
def _with_both_sides(space: Space, totals: Totals, best: Choice, size: int) -> Choice:
    """Try the intervals with two sides, by kadane's scan.

    An interval that gains on the divisor's tangent also gains on the divisor.
    """
    slope = 0.0
    for scan in range(_MOST_SCANS):
        before = best.score
        lowest = np.inf
        lowest_at = start = 0
        for code in range(1, size + 1):
            while start < code and totals.rows[code] - totals.rows[start] >= space.min_support:
                height = totals.gain[start] - slope * totals.rows[start]
                if height < lowest:
                    lowest = height
                    lowest_at = start
                start += 1
            best = _with_interval(space, totals, best, lowest_at + 1, code)
        rows = max(2, totals.rows[best.high] - totals.rows[max(0, best.low - 1)])
        slope = best.score * (space.divisor[rows] - space.divisor[rows - 1])
        if slope == 0 or (scan and best.score <= before):
            break
    return best


@called
def best_condition(space: Space, column: int, inside: Inside, totals: Totals) -> Choice:
    """Return the best condition on a column. Its score is 0 where none is positive."""
    _add_up(space, column, inside, totals)
    return best_of_totals(space, column, totals)


@inlined
def best_of_totals(space: Space, column: int, totals: Totals) -> Choice:
    """Return the best condition on a column, given the gain and the rows of each code. They become running sums."""
    size = space.sizes[column]
    best = _better(space, Choice(0.0, 0, size), totals.gain[0], totals.rows[0], 0, 0)
    totals.gain[0] = 0.0
    totals.rows[0] = 0
    for code in range(size):
        totals.gain[code + 1] += totals.gain[code]
        totals.rows[code + 1] += totals.rows[code]
    if space.kinds[column] == NOMINAL:
        best = _with_values(space, totals, best, size)
        return _with_interval(space, totals, best, 1, size) if space.gaps[column] else best
    if space.kinds[column] == SETS:
        return _with_sets(space, totals, best, size)
    if space.kinds[column] == CYCLIC:
        return _with_arcs(space, totals, best, size)
    for code in range(1, size + 1):
        best = _with_interval(space, totals, best, 1, code)
        best = _with_interval(space, totals, best, code, size)
    return best if space.one_sided else _with_both_sides(space, totals, best, size)
