"""From the name of a native miner to its search, and from a table to the miner that suits it."""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from miners._base.errors import InputError
from miners._kernels.cuts import Cuts, reduce_table
from miners._kernels.schedule import Engine, Step, StorelessSearch
from miners._kernels.spans import unset
from miners._kernels.state import CLOSED, GENERATORS, ITEMSET_GENERATORS, Stack
from miners._mining.grouped import search_grouped
from miners._mining.names import GROUPED_MINERS, MAX_GROUPED, NATIVE_MINERS, STORELESS_MINERS
from miners._mining.narrow.widths import Narrowness
from miners._mining.ordering import better_order
from miners._mining.tiers import END, build_groups, new_tiers
from miners._mining.wide import search_wide
from miners._mining.wide_sets import build_wide, new_scratch
from miners._mining.witness import search_generators
from miners._paper.hash_store import HashStore
from miners._paper.minintchange import search_closed
from miners._paper.minintchangeg import StoredSearch
from miners._paper.parts.last_attribute import Scratch
from miners._paper.parts.masks import Masks, build_masks
from miners._paper.parts.queues import new_queues
from miners._paper.trie_store import TrieStore
from miners._tables.table import Table

# Which miner suits a table. That depends only on the table and the support, so the order of the output does too.

# Measured: groups win where sets of rows are several words wide, values repeat, and images shrink far.
_MIN_ROWS, _ROWS_PER_VALUE, _ROWS_PER_SUPPORT = 256, 8, 3


def fastest_miner(table: Table, min_support: int, kind: str) -> str:
    # The attribute of most values comes last, where they cost both searches alike.
    values = max(sorted(map(len, table.domains))[:-1], default=1)
    tall = table.rows >= max(_MIN_ROWS, _ROWS_PER_VALUE * values, _ROWS_PER_SUPPORT * min_support)
    if tall and kind in GROUPED_MINERS and len(table.names) <= MAX_GROUPED:
        return GROUPED_MINERS[kind]
    return STORELESS_MINERS[kind]


# Prepare the search of a native miner, and count what it finds.

_KINDS = {"closed": CLOSED, "generators": GENERATORS, "itemset-generators": ITEMSET_GENERATORS}
_MAX_SPARE_CELLS = 10_000_000


class Search(Protocol):
    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]: ...


class Tally(NamedTuple):
    patterns: int
    support_sum: int


class _NothingFrequent:
    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        yield from ()


def prepare(table: Table, min_support: int, miner: str, registers: bool = True) -> Search:
    """Reduce the table and load the kernel that suits it. Without `registers`, one kernel serves every width."""
    if miner in GROUPED_MINERS.values() and len(table.names) > MAX_GROUPED:
        raise InputError(f"{miner} takes at most {MAX_GROUPED} columns. Use {STORELESS_MINERS[NATIVE_MINERS[miner]]}.")
    if min_support > table.rows:
        return _NothingFrequent()
    cuts = reduce_table(table, min_support)
    kind = _KINDS[NATIVE_MINERS[miner]]
    if miner in GROUPED_MINERS.values():
        return StorelessSearch(cuts, kind, _grouped(cuts))
    if miner in STORELESS_MINERS.values():
        masks = build_masks(cuts) if registers else None
        order = better_order(cuts, masks) if masks else None
        if order:
            cuts = cuts.reordered(order)
            masks = build_masks(cuts)
        return StorelessSearch(cuts, kind, (masks and _in_registers(cuts, masks, kind)) or _wide(cuts))
    return StoredSearch(cuts, HashStore if miner == "minintchangeg-h" else TrieStore)


def _in_registers(cuts: Cuts, masks: Masks, kind: int) -> Engine | None:
    # The last attribute's loops do not pause here, so a batch needs room for all that they may find.
    overshoot = int((cuts.reach[-2] + 1) * (cuts.reach[-1] + 1))
    if overshoot * cuts.bounds > _MAX_SPARE_CELLS:
        return None
    # Two numbers for each position of the last left bound, and a pair that is written ahead.
    new_lefts = partial(unset, np.int64, 2 * (int(cuts.reach[-1]) + 2))

    def new_closed_scratch() -> Scratch:
        return Scratch(new_lefts(), new_queues(cuts.bounds))

    return Engine(
        kernel=search_closed if kind == CLOSED else search_generators,
        problem=masks,
        words=len(masks.width),
        variant=len(masks.width),
        new_scratch=new_closed_scratch if kind == CLOSED else new_lefts,
        overshoot=overshoot,
        end_of=partial(_stop_of, cuts),
    )


def _wide(cuts: Cuts) -> Engine:
    wide = build_wide(cuts)
    return Engine(
        kernel=search_wide,
        problem=wide,
        words=len(wide.everything),
        variant=0,
        new_scratch=partial(new_scratch, wide, cuts.bounds),
        overshoot=len(wide.left_edge),
        end_of=partial(_stop_of, cuts),
    )


def _stop_of(cuts: Cuts, _: Stack, frame: int) -> int:
    return int(cuts.first[frame + 1])


def _grouped(cuts: Cuts) -> Engine:
    groups = build_groups(cuts)
    return Engine(
        kernel=search_grouped,
        problem=groups,
        words=0,
        variant=0,
        new_scratch=partial(new_tiers, groups),
        overshoot=int(groups.first_value[-1] - groups.first_value[-2]),
        end_of=lambda stack, frame: int(stack.numbers[frame, END]),
    )


def tally(search: Search, threads: int = 1) -> Tally:
    found = support_sum = 0
    for step in search.steps(False, threads):
        found += step.found
        support_sum += step.support_sum
    return Tally(found, support_sum)


# From the name of a native miner to its search.


def search_for(
    table: Table, min_support: int, miner: str, narrowness: Narrowness | None = None, registers: bool = True
) -> Search:
    """Prepare a search. With a `narrowness` it is for narrow patterns, which have only one miner."""
    if narrowness:
        from miners._mining.narrow.search import NarrowSearch

        return NarrowSearch(table, min(min_support, table.rows + 1), narrowness)
    return prepare(table, min_support, miner, registers)
