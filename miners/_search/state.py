"""What the kernels share with the scheduler: the kinds of pattern, the stack and the output."""

from math import prod
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined

CLOSED, GENERATORS, ITEMSET_GENERATORS = range(3)
FROM_THE_ROOT = -1
_MARGIN = 64

# A frame is one level of the recursion in the paper's section 4.5: it makes the minimal changes of one bound.
# Its numbers: the cut that makes the next minimal change, and how many guards of earlier bounds are on `tied`.
FRAME, NEXT_CUT, TIES = 4, 0, 1
# Its sets of rows: the image before that change, the earlier bounds' guards of one row, and, for generators,
# the image with the witnesses that are left.
SETS, IMAGE, PINNED, ALIVE = 3, 0, 1, 2


class Stack(NamedTuple):
    """One frame per bound. A kernel keeps nothing else between calls, so a copy can be resumed anywhere."""

    positions: Array
    numbers: Array
    sets: Array
    tied: Array

    def copy(self) -> "Stack":
        copies = Stack(*(own_lines(array.shape, array.dtype) for array in self))
        for copy, array in zip(copies, self, strict=True):
            copy[...] = array
        return copies


def own_lines(shape: tuple[int, ...], dtype: Any) -> Array:
    """An unset array with a margin. Small arrays of two threads would otherwise share cache lines, and slow both."""
    return np.empty(prod(shape) + 2 * _MARGIN, dtype)[_MARGIN:-_MARGIN].reshape(shape)


def new_stack(bounds: int, words: int) -> Stack:
    return Stack(
        np.zeros(bounds, np.int64),
        np.zeros((bounds, FRAME), np.int64),
        np.zeros((bounds, SETS, words), np.uint64),
        np.zeros((bounds, words), np.uint64),
    )


class Share(NamedTuple):
    """A part of the search: the changes that are left on the frames from `top` down to `floor`.

    On the floor, only changes made while its next cut lies in `range(since, until)` belong to it.
    """

    floor: int
    top: int
    since: int = 0
    until: int = 2**62


class Output(NamedTuple):
    """Where patterns go. A kernel pauses once it has found `full` of them; when counting it writes none."""

    wanted: bool
    full: int
    positions: Array
    supports: Array


def new_output(bounds: int, patterns: int | None, overshoot: int = 0) -> Output:
    rows = 0 if patterns is None else patterns + overshoot
    return Output(
        patterns is not None,
        2**62 if patterns is None else patterns,
        np.empty((rows, bounds), np.int32),
        np.empty(rows, np.int64),
    )


@inlined
def emit(output: Output, index: int, positions: Array, support: int) -> None:
    for bound in range(len(positions)):
        output.positions[index, bound] = positions[bound]
    output.supports[index] = support
