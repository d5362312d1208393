"""Arrays and records for a kernel to work in."""

from math import prod
from typing import Any

import numpy as np

from miners._base.arrays import Array

# Named numbers, which a kernel reads and writes as attributes.
Record = Any
_WORD_BYTES, _LINE_BYTES = 8, 64
# Processors fetch cache lines in pairs.
_MARGIN_BYTES = 2 * _LINE_BYTES


def unset(dtype: Any, *shape: int) -> Array:
    """Return an array with a margin. Small arrays of two threads would otherwise share cache lines, and slow both.

    Pages that are never written take no memory.
    """
    margin = -(-_MARGIN_BYTES // np.dtype(dtype).itemsize)
    return np.empty(prod(shape) + 2 * margin, dtype)[margin:-margin].reshape(shape)


def aligned_words(*shape: int) -> Array:
    """Return unset words that start on a cache line, so that no register of them is loaded from two."""
    spare = _LINE_BYTES // _WORD_BYTES
    memory = unset(np.uint64, prod(shape) + spare)
    start = -memory.ctypes.data % _LINE_BYTES // _WORD_BYTES
    return memory[start : start + prod(shape)].reshape(shape)


def fields(**types: type) -> np.dtype[Any]:
    return np.dtype(list(types.items()), align=True)


def new_record(dtype: np.dtype[Any]) -> Record:
    """Make a record with zero in every field."""
    memory = unset(dtype, 1)
    memory.view(np.uint8)[:] = 0
    return memory.view(np.recarray)[0]
