"""What MinIntChangeG's two stores share: arrays that grow."""

import numpy as np

from miners._base.arrays import Array

# Index 0 of every array is left unused, so that 0 can stand for "none".
MOST_ENTRIES = 2**31 - 1
# Large arrays are worked through in slices, so that Ctrl-C is heard in between.
SLICE = 1 << 20
# A store grows when it has room for fewer generators than this.
SPARE = 64


FIRST_SIZE = 1024


def enlarged(array: Array, used: int, spare: int = SPARE) -> Array:
    """Make room where it runs short. Untouched pages take no memory, so long strides save copies for free."""
    if len(array) - used >= spare:
        return array
    if len(array) >= MOST_ENTRIES:
        raise MemoryError(f"A store holds at most {MOST_ENTRIES:,} entries. Use the miner 'witness'.")
    stride = 64 if array.nbytes < 8e6 else 2
    larger = np.empty((min(stride * len(array), MOST_ENTRIES), *array.shape[1:]), array.dtype)
    for begin in range(0, len(array), SLICE):
        part = array[begin : begin + SLICE]
        larger[begin : begin + len(part)] = part
    return larger
