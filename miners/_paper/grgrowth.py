"""Gr-growth: frequent itemset generators, and the size of their positive border.

Liu, Li, Wong and Hsu, "Positive Borders or Negative Borders: How to Make Lossless Generator Based
Representations Concise", SDM 2006. A generator grows by the items of its conditional database, in an order
that meets all subsets of an itemset before it. The result is a generator when the hash table holds each subset
with a higher support. Conditional databases are bitmaps here, where the original has FP-trees.

Every transaction below has item 2, so the generators are {}, {1}, {3} and {1, 3}, and {2} is their positive border.

>>> from miners._paper.parts.transactions import build_database
>>> from miners._paper.parts.transactions import new_writer
>>> database = build_database([[1, 2], [1, 2, 3], [2, 3]], 1)
>>> mine_generators(database, new_writer())
(4, 1)
"""

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import allocating, allocating_kernel, inlined
from miners._paper.parts.transactions import (
    NEWLINE,
    SPACE,
    Database,
    Writer,
    flush,
    intersect,
    move,
    project,
    put_number,
    support_of,
    with_room,
    words_for,
)

_BEGIN, _NEXT, _END, _NUMBER = range(4)
# Every subset of a generator is one, so a longer one would not fit in any table.
_LONGEST = 64


@inlined
def _report(writer: Writer, itemset: Array, length: int, support: int) -> None:
    if writer.descriptor >= 0:
        put_number(writer, length, SPACE)
        for place in range(length):
            put_number(writer, itemset[place], SPACE)
        put_number(writer, support, NEWLINE)


@allocating_kernel
def mine_generators(database: Database, writer: Writer) -> tuple[int, int]:
    """Return the number of generators, and of the frequent non-generators whose subsets all are generators."""
    names = database.names
    need = database.min_support
    if database.transactions < need:
        return 0, 0
    itemset = np.empty(_LONGEST, np.int64)
    frames = np.empty((_LONGEST, 4), np.int64)
    # `subsets[k]` numbers the k subsets that the path's generator of length k has with one item fewer.
    subsets = np.zeros((_LONGEST, _LONGEST), np.int64)
    table = table_for(new_table(1024), len(names))
    generators = 1
    border = len(database.universal)
    _report(writer, itemset, 0, database.transactions)

    for root in range(len(names) - 1, -1, -1):
        # `entries` holds pairs of an item and its support. A generator grows only by later entries.
        entries, bitmaps = project(database, root, root)
        words = words_for(database, root)
        support = support_of(database, root)
        number = generators
        insert(table, 0, root, number, support)
        generators += 1
        itemset[0] = names[root]
        length = 1
        _report(writer, itemset, 1, support)
        begin = 0
        end = len(entries) // 2

        while length:
            # The subset test, on each item that is frequent with the current generator.
            if 5 * (generators + end - begin + root) > 3 * len(table):
                table = table_for(table, generators + end - begin + root)
            top = begin
            for entry in range(begin, end):
                item = entries[2 * entry]
                together = entries[2 * entry + 1]
                lowest = support
                place = 0
                while place < length and lowest:
                    lowest = min(lowest, stored(table, subsets[length, place], item, SUPPORT))
                    place += 1
                border += lowest == together
                if lowest > together:
                    insert(table, number, item, generators, together)
                    generators += 1
                    itemset[length] = names[item]
                    _report(writer, itemset, length + 1, together)
                    move(entries, bitmaps, entry, top, words)
                    top += 1
            # The last entry has nothing to grow by.
            frames[length, _BEGIN] = begin
            frames[length, _NEXT] = top - 2
            frames[length, _NUMBER] = number
            frames[length, _END] = top

            # Go on to the next generator whose conditional database is not empty.
            begin = end = 0
            while length and begin == end:
                grown = frames[length, _NEXT]
                begin = frames[length, _END]
                end = begin
                if grown < frames[length, _BEGIN]:
                    length -= 1
                    continue
                frames[length, _NEXT] -= 1
                if 2 * (2 * begin - grown) > len(entries) or words * (2 * begin - grown) > len(bitmaps):
                    entries = with_room(entries, 2 * (2 * begin - grown))
                    bitmaps = with_room(bitmaps, words * (2 * begin - grown))
                for entry in range(grown + 1, begin):
                    together = intersect(bitmaps, entry, grown, end, words)
                    entries[2 * end] = entries[2 * entry]
                    entries[2 * end + 1] = together
                    end += together >= need
                if end > begin:
                    item = entries[2 * grown]
                    support = entries[2 * grown + 1]
                    for place in range(length):
                        subsets[length + 1, place] = stored(table, subsets[length, place], item, NUMBER)
                    subsets[length + 1, length] = frames[length, _NUMBER]
                    number = stored(table, frames[length, _NUMBER], item, NUMBER)
                    itemset[length] = names[item]
                    length += 1
    flush(writer)
    return generators, border


# Gr-growth's hash table. A generator's key is its prefix's number and its last item, so a hit is exact.

# A slot holds the key's two parts, then the generator's own number and its support. Number 0 is the empty
# itemset, which is not stored, so 0 marks a free slot.
_PREFIX, _ITEM, NUMBER, SUPPORT = range(4)


@allocating
def new_table(slots: int) -> Array:
    return np.zeros((slots, 4), np.uint32)


@inlined
def _slot_of(table: Array, prefix: int, item: int) -> int:
    """Return the key's slot, or the free one where it would go."""
    # Neighbouring items of one prefix are looked up in a row, so four of them share a cache line.
    mixed = (np.uint64(prefix) << np.uint64(24) ^ np.uint64(item >> 2)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    mask = len(table) - 1
    slot = int(np.int64(mixed >> np.uint64(30)) ^ (item & 3)) & mask
    while table[slot, NUMBER] and (table[slot, _PREFIX] != prefix or table[slot, _ITEM] != item):
        slot = (slot + 5) & mask
    return slot


@inlined
def stored(table: Array, prefix: int, item: int, field: int) -> int:
    """Return a generator's NUMBER or SUPPORT, or 0 for an itemset that is none."""
    return int(np.int64(table[_slot_of(table, prefix, item), field]))


@inlined
def insert(table: Array, prefix: int, item: int, number: int, support: int) -> None:
    slot = _slot_of(table, prefix, item)
    table[slot, _PREFIX] = prefix
    table[slot, _ITEM] = item
    table[slot, NUMBER] = number
    table[slot, SUPPORT] = support


@allocating
def table_for(table: Array, generators: int) -> Array:
    """Return the table itself while it stays under 60% full, or else a larger one."""
    slots = len(table)
    while 5 * generators > 3 * slots:
        slots *= 2
    if slots == len(table):
        return table
    if generators >= 2**32:
        raise MemoryError("more generators than the hash table can number")
    larger = new_table(slots)
    for slot in range(len(table)):
        if table[slot, NUMBER]:
            insert(larger, table[slot, _PREFIX], table[slot, _ITEM], table[slot, NUMBER], table[slot, SUPPORT])
    return larger
