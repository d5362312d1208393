"""Stream patterns to CSV or Parquet in flat memory."""

import io
import json
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.files import atomic_path
from miners._base.pool import Pool
from miners._base.text import csv_cell, number_text
from miners._mining.output.listing import Bound, Column, Listing
from miners._tables.table import Batch

SUFFIXES = (".csv", ".tsv", ".txt", ".parquet")
# Rendering a portion takes longer than mining it, but beyond a few threads the disk sets the pace.
_MAX_RENDERERS = 4


def check_suffix(path: Path, also: tuple[str, ...] = ()) -> None:
    if path.suffix and path.suffix.lower() not in (*SUFFIXES, *also):
        *others, last = ".csv", ".tsv", ".parquet", *also
        raise InputError(
            f"{path}: patterns cannot be written as {path.suffix}. End the name in {', '.join(others)} or {last}."
        )


def write_patterns(listing: Listing, batches: Iterable[Batch], path: Path, threads: int) -> None:
    check_suffix(path)
    with atomic_path(path) as partial, partial.open("wb") as file:
        _write_as(path.suffix.lower(), listing, batches, file, threads)


def _write_as(suffix: str, listing: Listing, batches: Iterable[Batch], file: IO[bytes], threads: int) -> None:
    if suffix == ".parquet":
        _write_parquet(listing, batches, file, threads)
    else:
        write_csv(listing, batches, file, threads, "\t" if suffix == ".tsv" else ",")


def bytes_per_pattern(listing: Listing, sample: Batch, suffix: str) -> float:
    """Write some patterns to memory, and return what each adds to a file."""
    sizes = []
    for batch in (sample[:0], sample):
        _write_as(suffix.lower(), listing, [batch], file := io.BytesIO(), 1)
        sizes.append(file.tell())
    return max(1, sizes[1] - sizes[0]) / len(sample)


def _rendered(render: Callable[[Batch], Any], portions: Iterable[Batch], threads: int) -> Iterator[Any]:
    """Render in parallel, as a `map` that keeps the order and reads only a little ahead."""
    if threads == 1:
        yield from map(render, portions)
        return
    threads = min(threads, _MAX_RENDERERS)
    with Pool(threads) as pool:
        line: deque[Future[Any]] = deque()
        for portion in portions:
            line.append(pool.submit(render, portion))
            if len(line) > threads:
                yield line.popleft().result()
        yield from (future.result() for future in line)


def _texts(domain: Array) -> pa.Array:
    return pa.array([number_text(value) for value in domain.tolist()], pa.large_string())


def _csv_cells(texts: pa.Array) -> pa.Array:
    """Apply `csv_cell` for a whole column. Where the names are plain, only a leading minus needs anything."""
    apostrophe, nothing = (pa.scalar(text, pa.large_string()) for text in ("'", ""))
    if pc.match_substring_regex(texts, r'[,;\t"\r\n]|^[^!-~]|^[=+@]').true_count:
        return pa.array(map(csv_cell, texts.to_pylist()), pa.large_string(), size=len(texts))
    return pc.binary_join_element_wise(pc.if_else(pc.starts_with(texts, "-"), apostrophe, nothing), texts, nothing)


def write_csv(listing: Listing, batches: Iterable[Batch], file: IO[bytes], threads: int, separator: str = ",") -> None:
    """Write patterns as CSV. Each value is turned into text once. A line is then put together from those texts."""
    domains = [_texts(domain) for domain in listing.domains]
    between, newline, nothing = (pa.scalar(text, pa.large_string()) for text in (separator, "\n", ""))

    def texts(column: Column) -> pa.Array:
        if isinstance(column, Bound):
            cells = domains[column.attribute].take(column.ranks)
            return cells if column.empty is None else pc.if_else(column.empty, nothing, cells)
        if isinstance(column, pa.Array):
            return _csv_cells(column)
        if not isinstance(column, list):
            return pa.array(column).cast(pa.large_string())
        lists = (json.dumps(labels, ensure_ascii=False, default=str) for labels in column)
        return pa.array([csv_cell(cell) for cell in lists], pa.large_string())

    def render(batch: Batch) -> pa.Buffer:
        *columns, last = map(texts, listing.columns(batch).values())
        lines = pc.binary_join_element_wise(*columns, pc.binary_join_element_wise(last, nothing, newline), between)
        return lines.buffers()[2].slice(0, pc.sum(pc.binary_length(lines)).as_py())

    names = listing.columns(Batch.join([], len(domains)))
    file.write((separator.join(map(csv_cell, names)) + "\n").encode())
    for text in _rendered(render, listing.portions(batches, listing.portion_size(500_000)), threads):
        file.write(text)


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


def _write_parquet(listing: Listing, batches: Iterable[Batch], file: IO[bytes], threads: int) -> None:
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
        for table in _rendered(render, listing.portions(batches, listing.portion_size(2_000_000)), threads):
            writer.write_table(table)
