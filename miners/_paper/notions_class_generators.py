"""The generators of one closed pattern: the witness search, kept to the patterns that have its image."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from miners._base.arrays import Array
from miners._tables.table import Table


def class_generators(table: Table, closed: list[int]) -> Iterator[list[int]]:
    """Yield the generators of an equivalence class.

    Patterns are ranks, lower then upper for each attribute. Sets of rows are Python integers.
    """
    whole = [rank for domain in table.domains for rank in (0, len(domain) - 1)]

    def as_set(flags: Array) -> int:
        return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")

    @cache
    def beyond(bound: int, rank: int) -> int:
        ranks = table.ranks[bound // 2]
        return as_set(ranks > rank if bound % 2 else ranks < rank)

    # `later[b]`: the rows that bounds from b on can exclude without touching the image.
    later = [0] * (len(whole) + 1)
    for bound in reversed(range(len(whole))):
        later[bound] = later[bound + 1] | beyond(bound, closed[bound])

    stack: list[tuple[list[int], int, list[int]]] = [([], later[0], [])]
    while stack:
        ranks, unwanted, witnesses = stack.pop()
        bound = len(ranks)
        if not unwanted:
            yield ranks + whole[bound:]
            continue
        inward = -1 if bound % 2 else 1
        for rank in range(whole[bound], closed[bound] + inward, inward):
            cut = beyond(bound, rank)
            left = [rows & ~cut for rows in witnesses]
            if not all(left):
                break
            if rank != whole[bound]:
                left.append(unwanted & cut & ~beyond(bound, rank - inward))
            if all(left) and not unwanted & ~cut & ~later[bound + 1]:
                stack.append(([*ranks, rank], unwanted & ~cut, left))
