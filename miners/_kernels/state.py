"""What the kernels share with the scheduler: the kinds of pattern, the stack and the output."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span, flat, unset

CLOSED, GENERATORS, ITEMSET_GENERATORS = range(3)
FROM_THE_ROOT = -1
NO_END = 2**62
_NO_TALLY = np.zeros(0, np.int64)
# The last attribute's innermost loop finds this many patterns in the time of one other unit of work.
_PATTERNS_PER_UNIT = 8

# A frame is one call of the recursion in the paper's section 4.5: it makes the minimal changes of one bound.
# Its numbers: the cut that makes the next minimal change, and how many guards of earlier bounds are on `tied`.
FRAME, NEXT_CUT, TIES = 4, 0, 1
# Its sets of rows: the image before that change, the earlier bounds' guards of one row, and, for generators,
# the image with the witnesses that are left.
SETS, IMAGE, PINNED, ALIVE = 3, 0, 1, 2


class Stack(NamedTuple):
    """One frame per bound. A kernel keeps nothing else between calls, so a copy can be resumed anywhere."""

    positions: Array  # [bound]
    numbers: Array  # [bound, FRAME]
    sets: Array  # [bound, SETS, word]
    tied: Array  # [place, word]: the guards of several rows

    def copy(self) -> "Stack":
        copies = Stack(*(unset(array.dtype, *array.shape) for array in self))
        for copy, array in zip(copies, self, strict=True):
            copy[...] = array
        return copies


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
    until: int = NO_END


class Output(NamedTuple):
    """Where patterns go. A kernel pauses once it has found `full` of them; when counting it writes none."""

    wanted: bool
    full: int
    positions: Array
    supports: Array
    by_support: Array  # unless it is empty, patterns are only tallied here


def new_output(bounds: int, patterns: int | None, overshoot: int = 0) -> Output:
    rows = 0 if patterns is None else patterns + overshoot
    return Output(
        patterns is not None,
        NO_END if patterns is None else patterns,
        np.empty((rows, bounds), np.int32),
        np.empty(rows, np.int64),
        _NO_TALLY,
    )


def tallying_output(by_support: Array) -> Output:
    return new_output(1, None)._replace(wanted=True, by_support=by_support)


@inlined
def frame_at(stack: Stack, bound: int) -> Span:
    return flat(stack.numbers)[FRAME * bound : FRAME * (bound + 1)]


@inlined
def pause_at(output: Output, budget: int) -> int:
    """Return the number of patterns at which the budget is spent, or the output full."""
    return min(output.full, budget * _PATTERNS_PER_UNIT)


@inlined
def emit(output: Output, index: int, positions: Array, support: int) -> None:
    if len(output.by_support):
        flat(output.by_support)[support] += 1
        return
    for bound in range(len(positions)):
        output.positions[index, bound] = positions[bound]
    output.supports[index] = support
