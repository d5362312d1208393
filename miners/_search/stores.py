"""What MinIntChangeG's two stores share: lists of generators, and arrays that grow."""

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined

# Index 0 of every array is left unused, so that 0 can stand for "none".
MOST_ENTRIES = 2**31 - 1
# Large arrays are worked through in slices, so that Ctrl-C is heard in between.
SLICE = 1 << 20
# A store grows when it has room for fewer generators than this.
SPARE = 64


def new_bounds(bounds: int, reach: int) -> Array:
    return np.empty((1024, bounds), np.uint16 if reach < 2**16 else np.uint32)


def enlarged(array: Array, used: int) -> Array:
    """Make room where it runs short. Untouched pages take no memory, so long strides save copies for free."""
    if len(array) - used >= SPARE:
        return array
    if len(array) >= MOST_ENTRIES:
        raise MemoryError(f"A store holds at most {MOST_ENTRIES:,} generators. Use the miner 'witness'.")
    stride = 64 if array.nbytes < 8e6 else 2
    larger = np.empty((min(stride * len(array), MOST_ENTRIES), *array.shape[1:]), array.dtype)
    for begin in range(0, len(array), SLICE):
        part = array[begin : begin + SLICE]
        larger[begin : begin + len(part)] = part
    return larger


@inlined
def subsumes(bounds: Array, entry: int, positions: Array) -> bool:
    """Whether a stored generator is at least as wide as the candidate at every bound."""
    wider = True
    for bound in range(len(positions)):
        wider &= bounds[entry, bound] <= positions[bound]
    return wider


@inlined
def remember(bounds: Array, entry: int, positions: Array) -> None:
    for bound in range(len(positions)):
        bounds[entry, bound] = positions[bound]
