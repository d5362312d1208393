"""A lower ceiling for a node, from the loss that each negative row makes unavoidable.

Such a row stays, or some bound cuts it together with every row further out. So with one positive row further out at
each bound that threatens it, it forms a *conflict*, of which one row is lost. Conflicts are charged to gain that no
other conflict has used, so their losses add up.

`goods` lists each chain's positive rows, outermost first, after a stop:

    | STOP | chain 0's ... | STOP | chain 1's ... |

A row's *reach* at a bound is the last entry of that list which a cut of the row takes along.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span, peek, unset
from miners._subgroups.boxes.nodes import NO_CUT_LEFT, Node, chain_of, depth_of, row_of, undecided_of

_STOP = -1
_UNTHREATENED = -1


class Conflicts(NamedTuple):
    """`unused` is valid until the node's frame changes, and the others only within `unavoidable_loss`."""

    unused: Array  # [row]: its gain that no conflict has used
    bad_rows: Array  # [place]: the negative rows, by rising number of threats
    next_place: Array  # [number of threats]: where the next such row goes in `bad_rows`
    goods: Array  # [entry]
    skips: Array  # [entry]: one further out, or the same, such that all between are used up
    reach: Array  # [row * bounds + bound]
    partners: Array  # [place]: the positive rows of one conflict


def new_conflicts(rows: int, columns: int, bounds: int) -> Conflicts:
    # Each chain has a stop, and a row is in at most two for each column. The loops write one entry ahead.
    entries = bounds + 2 * columns * rows + 1
    return Conflicts(
        unused=unset(float, rows),
        bad_rows=unset(np.int64, rows + 1),
        next_place=unset(np.int64, bounds + 2),
        goods=unset(np.int32, entries),
        skips=unset(np.int32, entries),
        reach=unset(np.int32, bounds * rows),
        partners=unset(np.int64, bounds),
    )


@inlined
def _sort_bad_rows(node: Node, frame: int, conflicts: Conflicts) -> Span:
    """Sort the negative rows by counting. Rows with few threats go first, as they use up least."""
    bounds = len(node.bounds)
    next_place = conflicts.next_place
    next_place[: bounds + 2] = 0
    for row in undecided_of(node, frame):
        next_place[node.threats[row] + 1] += node.gain[row] < 0
    for threats in range(bounds + 1):
        next_place[threats + 1] += next_place[threats]
    count = next_place[bounds + 1]
    for row in undecided_of(node, frame):
        is_bad = node.gain[row] < 0
        conflicts.bad_rows[next_place[node.threats[row]] if is_bad else count] = row
        next_place[node.threats[row]] += is_bad
    return conflicts.bad_rows[:count]


@inlined
def _list_goods(node: Node, frame: int, conflicts: Conflicts) -> None:
    bounds = len(node.bounds)
    reach = conflicts.reach
    for row in undecided_of(node, frame):
        conflicts.unused[row] = node.gain[row]
        reach[row * bounds : (row + 1) * bounds] = _UNTHREATENED
    last = -1
    for bound in range(bounds):
        chain = chain_of(node, frame, bound)
        last += 1
        conflicts.goods[last] = _STOP
        conflicts.skips[last] = last
        for entry in chain:
            row = row_of(entry)
            conflicts.goods[last + 1] = row
            conflicts.skips[last + 1] = last + 1
            last += node.gain[row] > 0
            reach[row * bounds + bound] = last
        # Rows of one depth go together, so each reaches as far as the last of them.
        for place in range(len(chain) - 2, -1, -1):
            tied = depth_of(chain[place]) == depth_of(chain[place + 1])
            model = row_of(chain[place + tied])
            reach[row_of(chain[place]) * bounds + bound] = reach[model * bounds + bound]


@inlined
def _find_partners(conflicts: Conflicts, bounds: int, row: int, noise: float) -> tuple[int, float]:
    """Make a conflict for a negative row. Returns its number of partners and its loss, which is 0 if there is none."""
    loss = -conflicts.unused[row]
    count = 0
    for bound in range(bounds):
        reach = conflicts.reach[row * bounds + bound]
        if reach == _UNTHREATENED:
            continue
        served = False
        for partner in conflicts.partners[:count]:
            served |= 0 <= conflicts.reach[partner * bounds + bound] <= reach
        if served:
            continue
        entry = conflicts.skips[reach]
        while conflicts.goods[entry] != _STOP and conflicts.unused[conflicts.goods[entry]] <= noise:
            entry = conflicts.skips[entry - 1]
        conflicts.skips[reach] = entry
        if conflicts.goods[entry] == _STOP:
            return 0, 0.0
        conflicts.partners[count] = conflicts.goods[entry]
        count += 1
        loss = min(loss, conflicts.unused[conflicts.goods[entry]])
    return count, loss


@inlined
def unavoidable_loss(node: Node, frame: int, conflicts: Conflicts, enough: float, noise: float) -> float:
    """Add up the losses of the conflicts, and stop at `enough`."""
    _list_goods(node, frame, conflicts)
    total = 0.0
    for row in _sort_bad_rows(node, frame, conflicts):
        while conflicts.unused[row] < -noise:
            count, loss = _find_partners(conflicts, len(node.bounds), row, noise)
            if loss == 0:
                break
            for partner in conflicts.partners[:count]:
                conflicts.unused[partner] -= loss
            conflicts.unused[row] += loss
            total += loss
        if total >= enough or peek(node.stop):
            break
    return total


@inlined
def narrow_by_unused_gain(node: Node, frame: int, conflicts: Conflicts, slack: float) -> int:
    """Shrink the ranges once more.

    A cut also loses the unused gain of the rows that it removes. The result is as for `dominance.narrow`.
    """
    decided = 0
    for number in range(len(node.bounds)):
        bound = node.bounds[number]
        chain = chain_of(node, frame, number)
        lost = 0.0
        for place in range(len(chain)):
            lost += max(conflicts.unused[row_of(chain[place])], 0.0)
            if lost >= slack:
                bound.deep = min(bound.deep, depth_of(chain[place]))
                decided += len(chain) - place
                break
        if bound.deep < bound.shallow:
            return NO_CUT_LEFT
    return decided
