"""Gr-growth: frequent itemset generators, and the size of their positive border.

Liu, Li, Wong and Hsu, "Positive Borders or Negative Borders: How to Make Lossless Generator Based
Representations Concise", SDM 2006. A generator grows by the items of its conditional database, in an order
that meets all subsets of an itemset before it. The result is a generator when the hash table holds each subset
with a higher support. Conditional databases are bitmaps here, where the original has FP-trees.

Every transaction below has item 2, so the generators are {}, {1}, {3} and {1, 3}, and {2} is their positive border.

>>> from miners._paper.parts.transactions import build_database
>>> from miners._paper.parts.transactions_writer import new_writer
>>> database = build_database([[1, 2], [1, 2, 3], [2, 3]], 1)
>>> mine_generators(database, new_writer())
(4, 1)
"""

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import allocating_kernel, inlined
from miners._paper.grgrowth_generator_table import NUMBER, SUPPORT, insert, new_table, stored, table_for
from miners._paper.parts.transactions import Database, intersect, move, project, support_of, with_room, words_for
from miners._paper.parts.transactions_writer import NEWLINE, SPACE, Writer, flush, put_number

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
