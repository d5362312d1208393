"""From the name of a native miner to its search."""

from miners._mining.narrow.widths import Narrowness
from miners._mining.searches import Search, prepare
from miners._tables.table import Table


def search_for(
    table: Table, min_support: int, miner: str, narrowness: Narrowness | None = None, registers: bool = True
) -> Search:
    """Prepare a search. With a `narrowness` it is for narrow patterns, which have only one miner."""
    from miners._mining.narrow.search_search import NarrowSearch

    if narrowness:
        return NarrowSearch(table, min(min_support, table.rows + 1), narrowness)
    return prepare(table, min_support, miner, registers)
