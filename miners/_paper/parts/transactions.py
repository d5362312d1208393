"""What LCM and Gr-growth share: a database of transactions, and a writer of itemsets."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from numba import types

from miners._base.arrays import Array
from miners._kernels.bits import popcount
from miners._kernels.compiler import allocating, inlined
from miners._kernels.spans import flat

# Buffered text output from inside a kernel, so that writing itemsets does not return to Python.

_write = types.ExternalFunction("write", types.intp(types.intc, types.uintp, types.uintp))
_LONGEST_WORD = 32
SPACE, NEWLINE, OPEN, CLOSE = b" \n()"


class Writer(NamedTuple):
    descriptor: int  # negative where nothing is written
    buffer: Array
    state: Array  # the bytes waiting, and whether a write has failed


def new_writer(descriptor: int = -1) -> Writer:
    return Writer(descriptor, np.empty(1 << 16, np.uint8), np.zeros(2, np.int64))


@inlined
def flush(writer: Writer) -> None:
    done = 0
    while done < writer.state[0] and not writer.state[1]:
        written = _write(writer.descriptor, writer.buffer.ctypes.data + np.uintp(done), writer.state[0] - done)
        writer.state[1] = written <= 0
        done += written
    writer.state[0] = 0


@inlined
def put_byte(writer: Writer, byte: int) -> None:
    writer.buffer[writer.state[0]] = byte
    writer.state[0] += 1


@inlined
def put_number(writer: Writer, number: int, then: int) -> None:
    if writer.state[0] > len(writer.buffer) - _LONGEST_WORD:
        flush(writer)
    digits = 1
    rest = number // 10
    while rest:
        digits = digits + 1
        rest = rest // 10
    for place in range(digits - 1, -1, -1):
        writer.buffer[writer.state[0] + place] = 48 + number % 10
        number //= 10
    writer.state[0] += digits
    put_byte(writer, then)


# A transaction database, and the reduced database of one item as bitmaps.


class Database(NamedTuple):
    """Frequent items only, renumbered in rising order of support. Items in every transaction stand apart."""

    width: tuple[int, ...]  # its length is the bitmaps' number of words, or 0 where that varies
    min_support: int
    transactions: int
    names: Array
    universal: Array  # the names of the items in every transaction
    items: Array  # transaction t is `items[item_start[t]:item_start[t + 1]]`
    item_start: Array
    occurrences: Array  # item i is in `occurrences[occurrence_start[i]:occurrence_start[i + 1]]`
    occurrence_start: Array


def build_database(transactions: list[list[int]], min_support: int) -> Database:
    size = len(transactions)
    names, items = np.unique(np.fromiter(chain.from_iterable(transactions), np.int64), return_inverse=True)
    owners = np.repeat(np.arange(size), np.array([len(items) for items in transactions], np.int64))
    pairs = np.sort(owners * len(names) + items)
    # An item that a transaction repeats counts once.
    owners, items = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], max(1, len(names)))
    supports = np.bincount(items, minlength=len(names))
    frequent = np.flatnonzero((supports >= min_support) & (supports < size))
    frequent = frequent[np.argsort(supports[frequent], kind="stable")]
    numbers = np.full(len(names), -1)
    numbers[frequent] = np.arange(len(frequent))
    kept = numbers[items] >= 0
    owners = owners[kept]
    items = numbers[items[kept]]
    return Database(
        (0,) * (max(1, -(-size // 64)) if size <= 256 else 0),
        min_support,
        size,
        names[frequent],
        names[supports == size],
        items,
        np.searchsorted(owners, np.arange(size + 1)),
        owners[np.argsort(items, kind="stable")],
        np.concatenate([[0], np.cumsum(supports[frequent])]),
    )


@inlined
def support_of(database: Database, item: int) -> int:
    return database.occurrence_start[item + 1] - database.occurrence_start[item]


@inlined
def words_for(database: Database, item: int) -> int:
    """Return the words in a bitmap.

    For small databases that is a constant, which lets the compiler unroll every loop over words.
    """
    return len(database.width) if len(database.width) else (support_of(database, item) + 63) // 64


@allocating
def project(database: Database, item: int, since: int) -> tuple[Array, Array]:
    """Find the items from `since` on that are frequent with `item`, and where they occur.

    LCM calls this occurrence deliver.

    Returns a list of (item, support), and beside it their bitmaps over the transactions of `item` alone.
    """
    occurrences = database.occurrences[database.occurrence_start[item] : database.occurrence_start[item + 1]]
    slots = np.zeros(len(database.names), np.int64)
    for transaction in occurrences:
        for place in range(database.item_start[transaction], database.item_start[transaction + 1]):
            slots[database.items[place]] += 1
    entries = np.empty((len(slots), 2), np.int64)
    size = 0
    for other in range(len(slots)):
        support = slots[other]
        slots[other] = -1
        if support >= database.min_support and other >= since and other != item:
            entries[size, 0] = other
            entries[size, 1] = support
            slots[other] = size
            size += 1
    words = words_for(database, item)
    bitmaps = np.zeros(size * words, np.uint64)
    for bit, transaction in enumerate(occurrences):
        for place in range(database.item_start[transaction], database.item_start[transaction + 1]):
            slot = slots[database.items[place]]
            if slot >= 0:
                bitmaps[slot * words + bit // 64] |= np.uint64(1) << np.uint64(bit % 64)
    return entries[:size].ravel(), bitmaps


@allocating
def with_room(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    for index in range(len(array)):
        larger[index] = array[index]
    return larger


@inlined
def intersect(bitmaps: Array, one: int, other: int, target: int, words: int) -> int:
    """Write the intersection of two bitmaps to a third, and return its size."""
    bits = flat(bitmaps)
    support = 0
    for word in range(words):
        both = bits[one * words + word] & bits[other * words + word]
        bits[target * words + word] = both
        support += popcount(both)
    return support


@inlined
def move(entries: Array, bitmaps: Array, source: int, target: int, words: int) -> None:
    pairs = flat(entries)
    bits = flat(bitmaps)
    pairs[2 * target] = pairs[2 * source]
    pairs[2 * target + 1] = pairs[2 * source + 1]
    for word in range(words):
        bits[target * words + word] = bits[source * words + word]
