"""Prepare the search of a native miner, and count what it finds."""

from collections.abc import Generator
from typing import NamedTuple, Protocol

from miners._search import state
from miners._search.cuts import reduce_table
from miners._search.hash_store import HashStore
from miners._search.minintchangeg import StoredSearch
from miners._search.names import STORELESS_MINERS
from miners._search.schedule import Step, StorelessSearch
from miners._search.trie_store import TrieStore
from miners._tables.table import Table


class Search(Protocol):
    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]: ...


class Tally(NamedTuple):
    patterns: int
    support_sum: int


class _NothingFrequent:
    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        yield from ()


def prepare(table: Table, min_support: int, miner: str, bitsets: bool = True) -> Search:
    """Reduce the table and load the kernel that suits it."""
    if min_support > table.rows:
        return _NothingFrequent()
    cuts = reduce_table(table, min_support)
    if miner in STORELESS_MINERS.values():
        kinds = {"minintchange": state.CLOSED, "witness": state.GENERATORS, "witness-is": state.ITEMSET_GENERATORS}
        return StorelessSearch(cuts, kinds[miner], bitsets)
    return StoredSearch(cuts, HashStore if miner == "minintchangeg-h" else TrieStore)


def tally(search: Search, threads: int = 1) -> Tally:
    found = support_sum = 0
    for step in search.steps(False, threads):
        found += step.found
        support_sum += step.support_sum
    return Tally(found, support_sum)
