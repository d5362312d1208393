"""Arrays and records for a kernel to work in."""

from math import prod
from typing import Any

import numpy as np

from miners._base.arrays import Array

# Named numbers, which a kernel reads and writes as attributes.
Record = Any
# Two cache lines, which processors fetch in pairs.
_MARGIN_BYTES = 128


def unset(dtype: Any, *shape: int) -> Array:
    """An array with a margin. Small arrays of two threads would otherwise share cache lines, and slow both.

    Pages that are never written take no memory.
    """
    margin = -(-_MARGIN_BYTES // np.dtype(dtype).itemsize)
    return np.empty(prod(shape) + 2 * margin, dtype)[margin:-margin].reshape(shape)


def fields(**types: type) -> np.dtype[Any]:
    return np.dtype(list(types.items()), align=True)


def new_record(dtype: np.dtype[Any]) -> Record:
    """With zero in every field."""
    memory = unset(dtype, 1)
    memory.view(np.uint8)[:] = 0
    return memory.view(np.recarray)[0]
