"""Rows that agree on a set's columns stay or leave together. They become one row, so that their gains cancel."""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.spans import Record, Span, fields, new_record, unset
from miners._subgroups.boxes.problem import MERGING, NOMINAL, Gains, Space

# An odd number with well-mixed bits, from Vigna's xorshift64*.
_HASH_FACTOR = 0x2545F4914F6CDD1D
# With more likely combinations than this for each row, hardly any two rows agree.
_MAX_VARIETY = 3
_FREE_SLOT = -1


class Rows(NamedTuple):
    """Valid for one set of columns. Equal rows are merged into the first of them."""

    state: Record  # `count` of `firsts`, and whether they are `merged` or all rows
    firsts: Array  # [place]: the rows that are left
    weight: Array  # [row]: how many it stands for; 0 if it is merged into another
    whole_gain: Array  # [row]: of all that it stands for
    gain: Array  # [row]: that, less the slope for each. Valid for one range of sizes
    ordered: (
        Array  # [place in the set, place]: `firsts` by rising code. Only for merged rows, and not in NOMINAL columns
    )
    hashes: Array  # [row], while merging
    slots: Array  # [slot]: a hash table of `firsts`, while merging. Under half of it is ever full


def new_rows(rows: int, columns: int) -> Rows:
    return Rows(
        state=new_record(fields(count=int, merged=bool)),
        firsts=unset(np.int64, rows),
        weight=unset(np.int32, rows),
        whole_gain=unset(float, rows),
        gain=unset(float, rows),
        # The loop that fills it writes one entry ahead.
        ordered=unset(np.int32, columns, rows + 1),
        hashes=unset(np.int64, rows),
        slots=unset(np.int32, 2 << rows.bit_length()),
    )


@inlined
def by_code(space: Space, rows: Rows, place: int, column: int) -> Span:
    """Return the rows that are left, by their rising codes in one column of the set."""
    if rows.state.merged:
        return rows.ordered[place][: rows.state.count]
    return space.order[column]


@inlined
def unmerge(gains: Gains, rows: Rows) -> None:
    for row in range(len(gains.each)):
        rows.firsts[row] = row
        rows.weight[row] = 1
        rows.whole_gain[row] = gains.each[row]
    rows.state.count = len(gains.each)
    rows.state.merged = False


@inlined
def _agree(space: Space, columns: Span, one: int, other: int) -> bool:
    equal = True
    for column in columns:
        equal &= space.codes[column, one] == space.codes[column, other]
    return equal


@inlined
def merge(space: Space, gains: Gains, rows: Rows, columns: Span) -> None:
    """Make `rows` those of a new set of columns."""
    if rows.state.merged:
        unmerge(gains, rows)
    variety = 1.0
    for column in columns:
        variety *= space.variety[column]
    if not space.rules & MERGING or variety >= _MAX_VARIETY * len(gains.each):
        return

    rows.hashes[:] = 0
    for column in columns:
        codes = space.codes[column]
        for row in range(len(codes)):
            rows.hashes[row] = (rows.hashes[row] + codes[row]) * _HASH_FACTOR

    rows.slots[:] = _FREE_SLOT
    last_slot = len(rows.slots) - 1
    count = 0
    for row in range(len(gains.each)):
        slot = (rows.hashes[row] >> 32) & last_slot
        while rows.slots[slot] != _FREE_SLOT and not _agree(space, columns, rows.slots[slot], row):
            slot = (slot + 1) & last_slot
        first = rows.slots[slot]
        if first == _FREE_SLOT:
            rows.slots[slot] = row
            rows.firsts[count] = row
            count += 1
        else:
            rows.whole_gain[first] += rows.whole_gain[row]
            rows.weight[first] += 1
            rows.weight[row] = 0
    rows.state.count = count
    rows.state.merged = True

    for place in range(len(columns)):
        if space.kinds[columns[place]] != NOMINAL:
            ordered = rows.ordered[place]
            count = 0
            for row in space.order[columns[place]]:
                ordered[count] = row
                count += rows.weight[row] > 0
