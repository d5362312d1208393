"""MinIntChangeG-h's store: a chained hash table of images, each with its list of generators."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import prefetch
from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import Span, flat
from miners._paper.parts.shelves import FIRST_SIZE, SLICE, SPARE, enlarged

_NEXT, _HASH, _SUPPORT, _LIST, _FIELDS = range(5)


class HashStore(NamedTuple):
    used: Array  # [1]: entries
    buckets: Array  # [hash]: its first entry. At most half are ever in use
    entries: Array  # [entry, field]

    @staticmethod
    def empty(_words: int) -> "HashStore":
        return HashStore(np.array([1]), np.zeros(2 * FIRST_SIZE, np.int32), np.empty((FIRST_SIZE, _FIELDS), np.int32))

    def room(self) -> int:
        return min(len(self.entries), len(self.buckets) // 2) - int(self.used[0])

    def grown(self) -> "HashStore":
        used = int(self.used[0])
        entries = enlarged(self.entries, used)
        buckets = self.buckets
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
    """Return a random key for each row.

    An image's hash is the exclusive or of its rows' keys (Zobrist hashing), so a change updates it at once.
    """
    mixed = np.arange(1, rows + 1, dtype=np.uint64)
    for _ in range(3):
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(33)).astype(np.int64)


@inlined
def expect_in_hash(store: HashStore, key: int) -> None:
    prefetch(flat(store.buckets), key & (len(store.buckets) - 1))


@inlined
def list_in_hash(store: HashStore, _image: Array, key: int, support: int) -> Span:
    """Return the image's list. A wider pattern with the same support has the same image, so a collision is harmless."""
    entries = flat(store.entries)
    bucket = key & (len(store.buckets) - 1)
    number = np.int64(store.buckets[bucket])
    while number:
        entry = entries[_FIELDS * number : _FIELDS * (number + 1)]
        if entry[_HASH] == key and entry[_SUPPORT] == support:
            return entry[_LIST:]
        number = entry[_NEXT]
    number = store.used[0]
    store.used[0] += 1
    entry = entries[_FIELDS * number : _FIELDS * (number + 1)]
    entry[_NEXT] = store.buckets[bucket]
    entry[_HASH] = key
    entry[_SUPPORT] = support
    entry[_LIST] = 0
    store.buckets[bucket] = number
    return entry[_LIST:]
