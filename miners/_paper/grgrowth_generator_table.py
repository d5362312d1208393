"""Gr-growth's hash table. A generator's key is its prefix's number and its last item, so a hit is exact."""

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import allocating, inlined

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
