"""MinIntChangeG-h's store: a chained hash table of images, each with its list of generators."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import Pointer, offset, pointer, prefetch
from miners._kernels.compiler import inlined, kernel
from miners._search.stores import FIRST_SIZE, SLICE, SPARE, enlarged

_NEXT, _HASH, _SUPPORT, _LIST = range(4)


class HashStore(NamedTuple):
    used: Array
    buckets: Array
    entries: Array

    @staticmethod
    def empty(_words: int) -> "HashStore":
        return HashStore(np.array([1]), np.zeros(2 * FIRST_SIZE, np.int32), np.empty((FIRST_SIZE, 4), np.int32))

    def room(self) -> int:
        return min(len(self.entries), len(self.buckets) // 2) - int(self.used[0])

    def grown(self) -> "HashStore":
        used = int(self.used[0])
        entries, buckets = enlarged(self.entries, used), self.buckets
        if len(buckets) // 2 - used < SPARE:
            buckets = np.zeros(4 * len(buckets), np.int32)
            for begin in range(1, used, SLICE):
                _rehash(buckets, entries, begin, min(begin + SLICE, used))
        return HashStore(self.used, buckets, entries)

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
def list_in_hash(store: HashStore, _image: Array, key: int, support: int) -> Pointer:
    """The image's list. A wider pattern with the same support has the same image, so a collision is harmless."""
    entries = pointer(store.entries)
    bucket = key & (len(store.buckets) - 1)
    entry = np.int64(store.buckets[bucket])
    while entry and (entries[4 * entry + _HASH] != key or entries[4 * entry + _SUPPORT] != support):
        entry = entries[4 * entry + _NEXT]
    if not entry:
        entry = store.used[0]
        store.used[0] += 1
        entries[4 * entry + _NEXT], entries[4 * entry + _LIST] = store.buckets[bucket], 0
        entries[4 * entry + _HASH], entries[4 * entry + _SUPPORT], store.buckets[bucket] = key, support, entry
    return offset(entries, 4 * entry + _LIST)
