"""The native miners by name. Numba is imported only when one of them runs."""

import os
from collections.abc import Generator
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from miners._search.schedule import Step
    from miners._table import Table

# What each miner finds.
NATIVE_MINERS = {
    "minintchange": "closed",
    "minintchangeg-h": "generators",
    "minintchangeg-t": "generators",
    "witness": "generators",
    "witness-is": "itemset-generators",
}
# The default for each kind. These run on threads and in flat memory.
STORELESS_MINERS = {"closed": "minintchange", "generators": "witness", "itemset-generators": "witness-is"}
MOST_THREADS = 1024


class Search(Protocol):
    def steps(self, patterns: bool, threads: int = 1) -> Generator["Step", None, None]: ...


class Tally(NamedTuple):
    patterns: int
    support_sum: int


class _NothingFrequent:
    def steps(self, patterns: bool, threads: int = 1) -> Generator["Step", None, None]:
        yield from ()


def prepare(table: "Table", min_support: int, miner: str, bitsets: bool = True) -> Search:
    """Reduce the table and load the kernel that suits it."""
    from miners._search.cuts import reduce_table

    if min_support > table.rows:
        return _NothingFrequent()
    cuts = reduce_table(table, min_support)
    if miner in STORELESS_MINERS.values():
        from miners._search import state
        from miners._search.schedule import StorelessSearch

        kinds = {"minintchange": state.CLOSED, "witness": state.GENERATORS, "witness-is": state.ITEMSET_GENERATORS}
        return StorelessSearch(cuts, kinds[miner], bitsets)
    from miners._search.hash_store import HashStore
    from miners._search.minintchangeg import StoredSearch
    from miners._search.trie_store import TrieStore

    return StoredSearch(cuts, HashStore if miner == "minintchangeg-h" else TrieStore)


def tally(search: Search, threads: int = 1) -> Tally:
    found = support_sum = 0
    for step in search.steps(False, threads):
        found += step.found
        support_sum += step.support_sum
    return Tally(found, support_sum)


def all_cores() -> int:
    """The cores that this process may use, which on a cluster can be fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
