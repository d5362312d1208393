"""Which miner suits a table. That depends only on the table and the support, so the order of the output does too."""

from miners._mining.names import GROUPED_MINERS, MOST_GROUPED, STORELESS_MINERS
from miners._tables.table import Table

# Measured: groups win where sets of rows are several words wide, values repeat, and images shrink far.
_LEAST_ROWS, _ROWS_PER_VALUE, _ROWS_PER_SUPPORT = 256, 8, 3


def fastest_miner(table: Table, min_support: int, kind: str) -> str:
    # The attribute of most values comes last, where they cost both searches alike.
    values = max(sorted(map(len, table.domains))[:-1], default=1)
    tall = table.rows >= max(_LEAST_ROWS, _ROWS_PER_VALUE * values, _ROWS_PER_SUPPORT * min_support)
    if tall and kind in GROUPED_MINERS and len(table.names) <= MOST_GROUPED:
        return GROUPED_MINERS[kind]
    return STORELESS_MINERS[kind]
