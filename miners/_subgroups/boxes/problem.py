"""What the kernels search: columns as codes, and a gain for each row.

A cell's *code* is 0 where it is missing, and otherwise its value's rank from 1. A *box* has a condition `(low, high)`
for each column:

    (0, size)       any row
    (0, 0)          the missing cells
    (low, high)     the codes from `low` to `high`
    (high, low)     on a cycle: from the greater code round to the lesser
    (code, EXCEPT)  every known value but this one
    (SUBSET, bits)  the codes whose bits are set

Its *score* is the sum of its rows' gains over `divisor[rows]`, which is its quality up to a factor.
"""

from collections.abc import Sequence
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import shared

EXCEPT = SUBSET = -1
# The kinds of column take intervals; `=` and `≠`; intervals that may wrap; and any set of values.
NUMERIC, NOMINAL, CYCLIC, SETS = range(4)
# Below this many undecided rows, filling a grid costs more than it saves.
_GRID_FROM = 8000
# With gains of mean size 1, these are the rounding error of a sum and the width of a tie, for each row.
_NOISE = 5e-13
_TIE = 1e-11


class Pruning(IntFlag):
    """The ways to prune. None changes the answer, and the tests turn each off to show that."""

    DOMINANCE = 1
    LOSS = 2
    GRID = 4
    MERGING = 8
    LITERALS = 16
    SIZES = 32
    CUBE = 64
    EXCEPTIONS = 128
    SLABS = 256


DOMINANCE, LOSS, GRID, MERGING, LITERALS, SIZES, CUBE, EXCEPTIONS, SLABS = map(int, Pruning)


@shared
def admits(low: int, high: int, codes: Any) -> Any:
    """Tell whether a condition keeps a code, or each of an array of them."""
    if high == EXCEPT:
        return (codes != low) & (codes != 0)
    if low == SUBSET:
        return (high >> codes) & 1 == 1
    if low > high:
        return (low <= codes) | ((codes <= high) & (codes != 0))
    return (low <= codes) & (codes <= high)


class Space(NamedTuple):
    """The boxes to choose from."""

    codes: Array  # [column, row]
    order: Array  # [column, place]: the rows by rising code
    sizes: Array  # [column]: its number of values
    gaps: Array  # [column]: its number of missing cells
    kinds: Array  # [column]
    commonest: Array  # [column, 2]: where the rows of its commonest code begin and end in `order`
    variety: Array  # [column]: one over the chance that two rows agree in it
    divisor: Array  # [number of rows]: that number to the power of 1 less the size exponent
    most_columns: int
    min_support: int
    one_sided: bool
    rules: int
    grid_from: int

    @property
    def rows(self) -> int:
        return int(self.codes.shape[1])

    def whole_box(self) -> Array:
        return np.column_stack([np.zeros_like(self.sizes), self.sizes])

    def columns_of(self, box: Array) -> list[int]:
        return np.flatnonzero((box[:, 0] != 0) | (box[:, 1] != self.sizes)).tolist()

    def inside(self, box: Array) -> Array:
        kept = np.ones(self.rows, bool)
        for column in self.columns_of(box):
            low, high = box[column].tolist()
            kept &= admits(low, high, self.codes[column])
        return kept

    def failures(self, box: Array) -> Array:
        """Count for each row how many of the box's conditions it fails."""
        count = np.zeros(self.rows, np.int16)
        for column in self.columns_of(box):
            low, high = box[column].tolist()
            count += ~admits(low, high, self.codes[column])
        return count

    def order_of(self, kept: Array, columns: list[int] | slice) -> Array:
        """Return the `order` of some columns for the rows that are `kept`, with no sorting."""
        numbers = np.where(kept, np.cumsum(kept, dtype=np.int32) - 1, np.int32(-1))
        renumbered = numbers[self.order[columns]]
        return renumbered[renumbered >= 0].reshape(len(renumbered), int(kept.sum()))

    def for_climbing(self, kept: Array) -> "Space":
        """Return some rows with their codes as they are, so that a box found there applies here.

        Some codes may be unused.
        """
        rows = int(kept.sum())
        codes = np.compress(kept, self.codes, axis=1)
        return self._replace(
            codes=codes,
            order=self.order_of(kept, slice(None)),
            commonest=_commonest([np.bincount(column, minlength=1) for column in codes]),
            divisor=self.divisor[: rows + 1],
            min_support=max(1, self.min_support * rows // self.rows),
        )

    def score(self, gains: "Gains", inside: Array) -> float:
        rows = int(inside.sum())
        return float(gains.each[inside].sum() / self.divisor[rows])


class Gains(NamedTuple):
    """The target less the level, scaled to a mean size of 1."""

    each: Array  # [row]
    top: Array  # [number of rows]: the most that so many can add up to
    noise: float  # rounding errors of sums stay below this
    tie: float  # scores that differ by less are equal

    def shuffled(self, generator: np.random.Generator) -> "Gains":
        return self._replace(each=generator.permutation(self.each))


def make_gains(
    target: Array, level: float | None = None, weights: Array | None = None, for_proof: bool = True
) -> tuple[Gains, float]:
    """Return the normalised gains, and the factor that turns them back into the target's units.

    The level is by default the mean. Gains that are not `for_proof` lack `top`, and serve only for climbing.
    """
    largest = float(max(np.abs(target).max(), abs(level or 0))) or 1.0
    centred = target / largest
    if level is None:
        centred -= np.average(centred, weights=weights)
        # Once more, for what rounding left.
        centred -= np.average(centred, weights=weights)
    else:
        centred -= level / largest
    if weights is not None:
        centred *= weights / weights.mean()
    unit = float(np.abs(centred).mean()) or 1.0
    each = centred / unit
    top = np.concatenate([[0], np.cumsum(np.sort(each)[::-1])]) if for_proof else np.zeros(1)
    return Gains(each, top, _NOISE * len(each), _TIE * len(each)), unit * largest


def _commonest(counts: Sequence[Array]) -> Array:
    begins = np.array([count[: count.argmax()].sum() for count in counts], np.int64)
    return np.column_stack([begins, begins + np.array([count.max() for count in counts])])


def make_space(
    codes: Sequence[Array],
    kinds: Sequence[int],
    most_columns: int,
    min_support: int,
    exponent: float,
    one_sided: bool,
    order: Array | None = None,
) -> Space:
    """Describe the boxes over some columns.

    The codes must have no unused value. The rows are sorted unless their `order` is given.
    """
    rows = len(codes[0])
    counts = [np.bincount(column, minlength=1) for column in codes]
    stacked = np.array(codes, np.int32)
    if order is None:
        # NumPy sorts 16-bit numbers by their digits, in linear time.
        narrow = (
            codes.astype(np.uint16) if len(count) <= 2**16 else codes
            for codes, count in zip(stacked, counts, strict=True)
        )
        order = np.array([np.argsort(codes, kind="stable") for codes in narrow], np.int32)
    return Space(
        codes=stacked,
        order=order,
        sizes=np.array([len(count) - 1 for count in counts], np.int64),
        gaps=np.array([count[0] for count in counts], np.int64),
        kinds=np.array(kinds, np.int64),
        commonest=_commonest(counts),
        variety=np.array([1 / ((count / rows) ** 2).sum() for count in counts]),
        divisor=np.maximum(1, np.arange(rows + 1.0)) ** (1 - exponent),
        most_columns=min(most_columns, len(codes)),
        min_support=min_support,
        one_sided=one_sided,
        rules=int(~Pruning(0)),
        grid_from=_GRID_FROM,
    )


def ceiling(space: Space, gains: Gains) -> float:
    """Return the score of the best rows, whatever their columns say."""
    return float((gains.top / space.divisor)[min(space.min_support, space.rows) :].max())
