"""What the kernels search: columns as codes, and a gain for each row.

A cell's *code* is 0 where it is missing, and otherwise its value's rank from 1. A *box* has a row `(low, high)` for
each column, and keeps the codes between the two; `(code, EXCEPT)` keeps every other known value. Its *score* is the
sum of its rows' gains over `curve[rows]`, which is its quality up to a factor.
"""

import math
from collections.abc import Sequence
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array

EXCEPT = -1


class Rule(IntFlag):
    """The ways to prune. None changes the answer, and the tests turn each off to show that."""

    DOMINANCE = 1
    LOSS = 2
    GRID = 4
    MERGING = 8
    LITERALS = 16
    SIZES = 32


DOMINANCE, LOSS, GRID, MERGING, LITERALS, SIZES = map(int, Rule)


class Space(NamedTuple):
    """The patterns to choose from."""

    codes: Array  # [column, row]
    order: Array  # [column, place]: the rows by rising code
    sizes: Array  # each column's number of values
    gaps: Array  # and of missing cells
    nominal: Array
    variety: Array  # one over the chance that two rows agree in the column
    curve: Array  # by number of rows
    most_columns: int
    min_support: int
    one_sided: bool
    rules: int
    grid_from: int  # the undecided rows from which a grid pays

    @property
    def rows(self) -> int:
        return int(self.codes.shape[1])

    def whole_box(self) -> Array:
        return np.column_stack([np.zeros_like(self.sizes), self.sizes])

    def columns_of(self, box: Array) -> list[int]:
        return np.flatnonzero((box[:, 0] > 0) | (box[:, 1] != self.sizes)).tolist()

    def inside(self, box: Array) -> Array:
        kept = np.ones(self.rows, bool)
        for column in self.columns_of(box):
            codes, (low, high) = self.codes[column], box[column]
            kept &= (codes != low) & (codes != 0) if high == EXCEPT else (low <= codes) & (codes <= high)
        return kept

    def score(self, gains: "Gains", inside: Array) -> float:
        """It does not depend on the order of the rows."""
        rows = int(inside.sum())
        return math.fsum(gains.each[inside].tolist()) / float(self.curve[rows]) if rows else 0.0


class Gains(NamedTuple):
    """The target less its mean, scaled to a mean size of 1."""

    each: Array
    top: Array  # the most that so many rows can add up to
    noise: float  # rounding errors of sums stay below this
    tie: float  # scores that differ by less are equal

    def shuffled(self, generator: np.random.Generator) -> "Gains":
        return self._replace(each=generator.permutation(self.each))


def make_gains(target: Array) -> tuple[Gains, float]:
    """Also the size in the target's units of a gain of 1. The target must not be constant."""
    largest = float(np.abs(target).max())
    centred = target / largest - (target / largest).mean()
    centred -= centred.mean()
    unit = float(np.abs(centred).mean())
    each = centred / unit
    top = np.concatenate([[0], np.cumsum(np.sort(each)[::-1])])
    return Gains(each, top, 5e-13 * len(each), 1e-11 * len(each)), unit * largest


def make_space(
    codes: Sequence[Array],
    nominal: Sequence[bool],
    most_columns: int,
    min_support: int,
    exponent: float,
    one_sided: bool,
) -> Space:
    """The codes must have no unused value."""
    rows, counts = len(codes[0]), [np.bincount(column, minlength=1) for column in codes]
    stacked = np.array(codes, np.int32)
    # NumPy sorts 16-bit numbers by their digits, in linear time.
    order = np.argsort(stacked.astype(np.uint16) if rows < 2**16 else stacked, axis=1, kind="stable")
    return Space(
        stacked,
        order.astype(np.int32),
        np.array([len(count) - 1 for count in counts], np.int64),
        np.array([count[0] for count in counts], np.int64),
        np.array(nominal, bool),
        np.array([1 / ((count / rows) ** 2).sum() for count in counts]),
        np.maximum(1, np.arange(rows + 1.0)) ** (1 - exponent),
        min(most_columns, len(codes)),
        min_support,
        one_sided,
        int(~Rule(0)),
        8000,
    )


def ceiling(space: Space, gains: Gains) -> float:
    """The score of the best rows, whatever their columns say."""
    return float((gains.top / space.curve)[min(space.min_support, space.rows) :].max())
