"""MinIntChangeG-h's store: a chained hash table of generators, keyed by their images."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import pointer, prefetch
from miners._kernels.compiler import inlined, kernel
from miners._search.stores import SLICE, SPARE, enlarged, new_bounds, remember, subsumes

_NEXT, _HASH, _SUPPORT = range(3)


class HashStore(NamedTuple):
    used: Array  # entries; then the entries looked at, which the search counts as work
    buckets: Array
    entries: Array
    bounds: Array

    @staticmethod
    def empty(bounds: int, reach: int, _words: int) -> "HashStore":
        stored = new_bounds(bounds, reach)
        buckets = np.zeros(2 * len(stored), np.int32)
        return HashStore(np.array([1, 0]), buckets, np.empty((len(stored), 3), np.int32), stored)

    def room(self) -> int:
        return min(len(self.entries), len(self.bounds), len(self.buckets) // 2) - int(self.used[0])

    def grown(self) -> "HashStore":
        used = int(self.used[0])
        entries, buckets = enlarged(self.entries, used), self.buckets
        if len(buckets) // 2 - used < SPARE:
            buckets = np.zeros(4 * len(buckets), np.int32)
            for begin in range(1, used, SLICE):
                _rehash(buckets, entries, begin, min(begin + SLICE, used))
        return HashStore(self.used, buckets, entries, enlarged(self.bounds, used))

    def load(self) -> None:
        _rehash.load(self.buckets, self.entries, 0, 0, variant=True)


@kernel
def _rehash(buckets: Array, entries: Array, begin: int, end: int) -> None:
    for entry in range(begin, end):
        bucket = entries[entry, _HASH] & (len(buckets) - 1)
        entries[entry, _NEXT] = buckets[bucket]
        buckets[bucket] = entry


def row_keys(rows: int) -> Array:
    """An image's hash is the exclusive or of its rows' keys (Zobrist hashing), so a change updates it at once."""
    mixed = np.arange(1, rows + 1, dtype=np.uint64)
    for _ in range(3):
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(33)).astype(np.int64)


@inlined
def expect_in_hash(store: HashStore, key: int) -> None:
    prefetch(pointer(store.buckets), key & (len(store.buckets) - 1))


@inlined
def admit_to_hash(store: HashStore, _image: Array, key: int, support: int, positions: Array) -> bool:
    """A wider pattern with the same support has the same image, so a collision cannot mislead."""
    entries = store.entries
    bucket = key & (len(store.buckets) - 1)
    entry = store.buckets[bucket]
    while entry:
        store.used[-1] += 1
        alike = entries[entry, _HASH] == key and entries[entry, _SUPPORT] == support
        if alike and subsumes(store.bounds, entry, positions):
            return False
        entry = entries[entry, _NEXT]
    entry = store.used[0]
    store.used[0] += 1
    entries[entry, _NEXT], entries[entry, _HASH], entries[entry, _SUPPORT] = store.buckets[bucket], key, support
    store.buckets[bucket] = entry
    remember(store.bounds, entry, positions)
    return True
