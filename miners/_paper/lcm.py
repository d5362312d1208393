"""LCM ver. 2: frequent closed itemsets.

Uno, Kiyomi and Arimura, "LCM ver. 2: Efficient Mining Algorithms for Frequent/Closed/Maximal Itemsets", FIMI
2004. A closed itemset is extended by one item and closed again. The extension is prefix-preserving, and so
made only once, when the closure adds no earlier item.

Each itemset on the path has its reduced database: the items that are frequent with it and outside its closure,
each with a bitmap. Those before the last extension serve only the prefix test.

Every transaction below has item 2, so the closed itemsets are {2}, {1, 2}, {2, 3} and {1, 2, 3}.

>>> from miners._paper.parts.transactions import build_database
>>> from miners._paper.parts.transactions import new_writer
>>> database = build_database([[1, 2], [1, 2, 3], [2, 3]], 1)
>>> mine_closed(database, new_writer())[:4].tolist()  # by their sizes
[0, 1, 2, 1]
"""

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import allocating_kernel, inlined
from miners._paper.parts.transactions import (
    CLOSE,
    NEWLINE,
    OPEN,
    SPACE,
    Database,
    Writer,
    flush,
    intersect,
    move,
    project,
    put_byte,
    put_number,
    support_of,
    with_room,
    words_for,
)

# A frame's items for the prefix test run from _BEGIN to _TESTED, its extensions from _NEXT to _END.
_BEGIN, _TESTED, _NEXT, _END, _LENGTH = range(5)


@inlined
def _report(writer: Writer, sizes: Array, itemset: Array, length: int, support: int) -> None:
    sizes[length] += 1
    if writer.descriptor >= 0:
        for place in range(length):
            put_number(writer, itemset[place], SPACE)
        put_byte(writer, OPEN)
        put_number(writer, support, CLOSE)
        put_byte(writer, NEWLINE)


@inlined
def _open(frame: Array, begin: int, earlier: int, end: int, length: int) -> None:
    frame[_BEGIN] = begin
    frame[_TESTED] = earlier
    frame[_NEXT] = earlier
    frame[_END] = end
    frame[_LENGTH] = length


@allocating_kernel
def mine_closed(database: Database, writer: Writer) -> Array:
    """Return the number of closed itemsets of each size."""
    names = database.names
    need = database.min_support
    universal = len(database.universal)
    sizes = np.zeros(universal + len(names) + 1, np.int64)
    itemset = np.empty(len(sizes), np.int64)
    frames = np.empty((len(names) + 1, 5), np.int64)
    for place in range(universal):
        itemset[place] = database.universal[place]
    if database.transactions >= need:
        _report(writer, sizes, itemset, universal, database.transactions)

    for root in range(len(names)):
        # `entries` holds pairs of an item and its support.
        entries, bitmaps = project(database, root, 0)
        words = words_for(database, root)
        support = support_of(database, root)
        itemset[universal] = names[root]
        length = universal + 1
        end = earlier = 0
        preserving = True
        for entry in range(len(entries) // 2):
            item = entries[2 * entry]
            together = entries[2 * entry + 1]
            if together == support:
                preserving &= item > root
                itemset[length] = names[item]
                length += 1
            else:
                move(entries, bitmaps, entry, end, words)
                end += 1
                earlier += item < root
        if not preserving:
            continue
        _report(writer, sizes, itemset, length, support)
        depth = 0
        _open(frames[0], 0, earlier, end, length)

        while depth >= 0:
            begin = frames[depth, _BEGIN]
            extension = frames[depth, _NEXT]
            end = frames[depth, _END]
            if extension == end:
                depth -= 1
                continue
            frames[depth, _NEXT] += 1
            if 2 * (2 * end - begin) > len(entries) or words * (2 * end - begin) > len(bitmaps):
                entries = with_room(entries, 2 * (2 * end - begin))
                bitmaps = with_room(bitmaps, words * (2 * end - begin))
            support = entries[2 * extension + 1]
            top = end
            entry = begin
            tested = frames[depth, _TESTED]
            while entry < tested:
                together = intersect(bitmaps, entry, extension, top, words)
                if together == support:
                    break
                entries[2 * top + 1] = together
                top += together >= need
                if together == entries[2 * entry + 1]:
                    # From now on the extension refuses whatever this item would.
                    tested -= 1
                    move(entries, bitmaps, tested, entry, words)
                else:
                    entry += 1
            frames[depth, _TESTED] = tested
            if entry < tested:
                continue
            move(entries, bitmaps, extension, tested, words)
            frames[depth, _TESTED] += 1
            earlier = top
            length = frames[depth, _LENGTH] + 1
            itemset[length - 1] = names[entries[2 * extension]]
            for entry in range(extension + 1, end):
                together = intersect(bitmaps, entry, extension, top, words)
                entries[2 * top] = entries[2 * entry]
                entries[2 * top + 1] = together
                itemset[length] = names[entries[2 * entry]]
                length += together == support
                top += (together >= need) & (together < support)
            _report(writer, sizes, itemset, length, support)
            if top > earlier:
                depth += 1
                _open(frames[depth], end, earlier, top, length)
    flush(writer)
    return sizes
