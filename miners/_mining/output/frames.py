"""Patterns as DataFrames. One that would not fit is refused before any of it is built."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from miners._base.arrays import Array
from miners._base.errors import InputError, TooManyPatternsError
from miners._base.resources import available_bytes
from miners._mining.names import STABLE
from miners._mining.output.listing import Bound, Listing
from miners._mining.query import Query, by_support
from miners._mining.searches import fastest_miner
from miners._tables.table import Batch

_FUNCTIONS = {"closed": "closed_patterns", STABLE: "stable_patterns"}


def _check_fits(query: Query, listing: Listing) -> None:
    """Refuse a result that would not fit in memory.

    Counting is far quicker than listing, and it stops as soon as the answer is no.
    """
    bounds = 2 * len(listing.table.names)
    copies = 1 + listing.closure
    # A value takes 8 bytes, and its rank 4, twice while the patterns are sorted.
    each = (bounds + 1) * (8 + 8 * copies) + listing.describe * copies * 150 * bounds + listing.objects * 64
    room = available_bytes() // 2
    if query.limit is not None and query.limit * (each + listing.objects * 8 * query.table.rows) <= room:
        return
    found = needed = 0
    kind = query.kind
    miner = (
        query.miner if query.narrowness or kind == STABLE else fastest_miner(query.table, query.min_support, str(kind))
    )
    for step in replace(query, miner=miner, limit=None).steps(False):
        taken = min(step.found, (query.limit or found + step.found) - found)
        found += taken
        needed += taken * each + listing.objects * 8 * step.support_sum * taken // max(1, step.found)
        if needed > room:
            name = "narrow_patterns" if query.narrowness else _FUNCTIONS.get(str(kind), "generators")
            raise TooManyPatternsError(
                f"At support {query.min_support:,} there are at least {found:,} patterns. As a DataFrame they would "
                f"take over {room / 1e9:.1f} GB, half of the free memory. Raise min_support, pass limit=, stream "
                f"them with miners.iter_{name}(), or write them with 'intervalbench mine DATA -o FILE.parquet'."
            )
        if found == query.limit:
            return


def with_gaps(values: Array, empty: Array | None) -> Any:
    """Leave some values out. Whole numbers become floats for that, unless floats would round them."""
    if empty is None:
        return values
    if values.dtype.kind in "iu" and ((values > 2**53) | (values < -(2**53))).any():
        return pd.arrays.IntegerArray(values, empty)
    return np.where(empty, np.nan, values)


def frame_of(listing: Listing, batch: Batch, min_support: int, start: int = 0) -> pd.DataFrame:
    columns = listing.columns(batch)
    for name, column in columns.items():
        if isinstance(column, Bound):
            columns[name] = with_gaps(listing.domains[column.attribute].take(column.ranks), column.empty)
        elif isinstance(column, pa.Array):
            columns[name] = column.to_pandas().array
    frame = pd.DataFrame(columns, index=pd.RangeIndex(start, start + len(batch)), copy=False)
    frame.attrs["min_support"] = min_support
    return frame


def whole_frame(query: Query, **extras: bool) -> pd.DataFrame:
    listing = Listing(query.table, narrow=bool(query.narrowness), stable=query.kind == STABLE, **extras)
    _check_fits(query, listing)
    batches = query.batches()
    if not any(extras.values()):
        # Most of the time goes into touching fresh memory, so ranks wait in the shortest type that holds them.
        short = np.min_scalar_type(-2 - max(map(len, query.table.domains)))
        batches = (replace(batch, bounds=batch.bounds.astype(short)) for batch in batches)
    patterns = by_support(Batch.join(list(batches), len(query.table.names)))
    return frame_of(listing, patterns, query.min_support)


def frames_in_batches(query: Query, batch_size: int, **extras: bool) -> Iterator[pd.DataFrame]:
    if not isinstance(batch_size, Integral) or batch_size < 1:
        raise InputError(f"batch_size cannot be {batch_size!r}. Give a whole number from 1.")
    listing = Listing(query.table, narrow=bool(query.narrowness), stable=query.kind == STABLE, **extras)

    def frames() -> Iterator[pd.DataFrame]:
        start = 0
        for batch in listing.portions(query.batches(), batch_size):
            yield frame_of(listing, batch, query.min_support, start)
            start += len(batch)

    return frames()
