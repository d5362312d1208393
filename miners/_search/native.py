"""Prepare the search of a native miner, and count what it finds."""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple, Protocol

from miners._base.errors import InputError
from miners._search import state
from miners._search.cuts import Cuts, reduce_table
from miners._search.group_levels import END, grouped_scratch
from miners._search.grouped import search_grouped
from miners._search.groups import build_groups
from miners._search.hash_store import HashStore
from miners._search.masks import build_masks
from miners._search.minintchange import search_closed
from miners._search.minintchangeg import StoredSearch
from miners._search.names import GROUPED_MINERS, MOST_GROUPED, NATIVE_MINERS, STORELESS_MINERS
from miners._search.schedule import Engine, Step, StorelessSearch
from miners._search.state import Stack
from miners._search.trie_store import TrieStore
from miners._search.wide import search_wide, wide_scratch
from miners._search.wide_sets import build_wide
from miners._search.witness import search_generators
from miners._tables.table import Table

_KINDS = {"closed": state.CLOSED, "generators": state.GENERATORS, "itemset-generators": state.ITEMSET_GENERATORS}
_MOST_SPARE_CELLS = 10_000_000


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
    if miner in GROUPED_MINERS.values() and len(table.names) > MOST_GROUPED:
        raise InputError(f"{miner} takes at most {MOST_GROUPED} columns. Use {STORELESS_MINERS[NATIVE_MINERS[miner]]}.")
    if min_support > table.rows:
        return _NothingFrequent()
    cuts, kind = reduce_table(table, min_support), _KINDS[NATIVE_MINERS[miner]]
    if miner in GROUPED_MINERS.values():
        return StorelessSearch(cuts, kind, _grouped(cuts))
    if miner in STORELESS_MINERS.values():
        return StorelessSearch(cuts, kind, (_in_registers(cuts, kind) if registers else None) or _wide(cuts))
    return StoredSearch(cuts, HashStore if miner == "minintchangeg-h" else TrieStore)


def _in_registers(cuts: Cuts, kind: int) -> Engine | None:
    # The last attribute's loops do not pause here, so a batch needs room for all that they may find.
    overshoot = int((cuts.reach[-2] + 1) * (cuts.reach[-1] + 1))
    if overshoot * cuts.bounds > _MOST_SPARE_CELLS or (masks := build_masks(cuts)) is None:
        return None
    kernel, words = search_closed if kind == state.CLOSED else search_generators, len(masks.width)
    return Engine(kernel, masks, words, words, 2 * int(cuts.reach[-1]) + 4, overshoot, partial(_stop_of, cuts))


def _wide(cuts: Cuts) -> Engine:
    wide = build_wide(cuts)
    scratch = wide_scratch(wide, cuts.bounds)
    return Engine(search_wide, wide, len(wide.everything), 0, scratch, len(wide.left_edge), partial(_stop_of, cuts))


def _stop_of(cuts: Cuts, _: Stack, frame: int) -> int:
    return int(cuts.first[frame + 1])


def _grouped(cuts: Cuts) -> Engine:
    groups = build_groups(cuts)
    scratch, overshoot = grouped_scratch(groups), int(groups.first_value[-1] - groups.first_value[-2])
    return Engine(
        search_grouped,
        groups,
        0,
        0,
        scratch,
        overshoot,
        lambda stack, frame: int(stack.numbers[frame, END]),
    )


def tally(search: Search, threads: int = 1) -> Tally:
    found = support_sum = 0
    for step in search.steps(False, threads):
        found += step.found
        support_sum += step.support_sum
    return Tally(found, support_sum)
