"""A table for the grouped search: rows that agree on an attribute and on all later ones are one *group* there."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.cuts import Cuts


class Groups(NamedTuple):
    """Each attribute has a stretch of the arrays by group, and one of those by value, with a spare entry at its end."""

    first_group: Array  # [attribute]: where its stretch by group starts
    value: Array  # [group]
    parent: Array  # [group]: the group at the next attribute
    first_value: Array  # [attribute]: where its stretch by value starts
    left_depth: Array  # [value]: the left bound's position at it
    right_depth: Array  # [value]
    weights: Array  # [group], of the first attribute
    need: int


def build_groups(cuts: Cuts) -> Groups:
    """Group the rows for each tier.

    Merged rows are sorted by their last attribute, then by the one before, so every group is a run of them.
    """
    starts = np.zeros(len(cuts.weights), bool)
    starts[0] = True
    later = np.zeros(len(starts), np.int32)
    parts: list[tuple[Array, ...]] = []
    for right, left in cuts.depths.reshape(-1, 2, len(starts))[::-1]:
        key = left - right + right.max()
        present = np.flatnonzero(np.bincount(key))
        dense = np.zeros(present[-1] + 1, np.int32)
        example = np.zeros(len(present) + 1, int)
        dense[present] = np.arange(len(present))
        example[dense[key]] = np.arange(len(key))
        starts[1:] |= key[1:] != key[:-1]
        own = np.append(np.flatnonzero(starts), 0)
        parts.insert(0, (dense[key[own]], later[own], left[example], right[example]))
        later = np.cumsum(starts, dtype=np.int32) - 1
    value, parent, left_depth, right_depth = (
        np.concatenate(arrays).astype(np.int32) for arrays in zip(*parts, strict=True)
    )
    first_group, first_value = (np.cumsum([0, *(len(part[index]) for part in parts)]) for index in (0, 2))
    return Groups(first_group, value, parent, first_value, left_depth, right_depth, cuts.weights, cuts.min_support)
