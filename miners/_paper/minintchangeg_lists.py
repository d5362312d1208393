"""A table as the list of rows that each cut removes, in memory that is linear in the rows."""

from typing import NamedTuple

from miners._base.arrays import Array
from miners._kernels.cuts import Cuts


class Lists(NamedTuple):
    rows: Array  # [place]: those that each cut removes,
    start: Array  # [cut]: from this place on
    first: Array  # [bound]: its first cut
    weights: Array  # [row]
    objects: int
    need: int


def build_lists(cuts: Cuts) -> Lists:
    rows, start = cuts.groups()
    return Lists(rows, start, cuts.first, cuts.weights, int(cuts.weights.sum()), cuts.min_support)
