"""Patterns as Parquet."""

from collections.abc import Iterable
from decimal import Decimal
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from miners._base.arrays import Array
from miners._base.text import number_text
from miners._mining.output.listing import Bound, Column, Listing
from miners._mining.output.writing import write_in_order
from miners._tables.table import Batch


def _texts(domain: Array) -> pa.Array:
    return pa.array([number_text(value) for value in domain.tolist()], pa.large_string())


def _typed(domain: Array) -> pa.Array:
    """Convert a column's values for Arrow.

    Numbers beyond 64 bits become decimals, or text where even those are too short.
    """
    if domain.dtype != object:
        return pa.array(domain)
    try:
        return pa.array([Decimal(value) for value in domain])
    except pa.ArrowInvalid:
        return _texts(domain)


def write_parquet(listing: Listing, batches: Iterable[Batch], file: IO[bytes], threads: int) -> None:
    domains = [_typed(domain) for domain in listing.domains]

    def typed(name: str, column: Column) -> pa.Array:
        if isinstance(column, Bound):
            return domains[column.attribute].take(pa.array(column.ranks, mask=column.empty))
        if name == "objects":
            return pa.array([list(map(str, labels)) for labels in column], pa.list_(pa.string()))
        return column.cast(pa.string()) if isinstance(column, pa.Array) else pa.array(column, pa.int64())

    def render(batch: Batch) -> pa.Table:
        return pa.table({name: typed(name, column) for name, column in listing.columns(batch).items()})

    with pq.ParquetWriter(file, render(Batch.join([], len(domains))).schema) as writer:
        portions = listing.portions(batches, listing.portion_size(2_000_000))
        write_in_order(portions, render, writer.write_table, threads)
