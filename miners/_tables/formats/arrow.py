"""Parquet, Feather, and any library's table that has the Arrow stream interface."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._tables.options import check_bytes, check_size
from miners._tables.raw import RawColumn, RawTable


@contextmanager
def _reading(source: str, what: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source}: cannot read it as {what} ({error}). Write or copy it again.") from error


def read_parquet(data: bytes, source: str) -> RawTable:
    with _reading(source, "Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        check_size(source, file.metadata.num_rows, len(file.schema_arrow))
        return _raw_table(file.iter_batches(), file.schema_arrow, source)


def read_feather(data: bytes, source: str) -> RawTable:
    with _reading(source, "Feather"):
        if data.startswith(b"FEA1"):
            return read_stream(feather.read_table(pa.BufferReader(data)), source)
        if not data.startswith(b"ARROW1"):
            return read_stream(pa.ipc.open_stream(data), source)
        file = pa.ipc.open_file(data)
        return _raw_table(map(file.get_batch, range(file.num_record_batches)), file.schema, source)


def read_stream(data: Any, source: str) -> RawTable:
    with _reading(source, "an Arrow table"):
        try:
            reader = pa.RecordBatchReader.from_stream(data)
        except pa.ArrowInvalid:
            # A stream of one column.
            reader = pa.table({str(getattr(data, "name", "") or "m1"): pa.chunked_array(data)}).to_reader()
        return _raw_table(reader, reader.schema, source)


def _raw_table(batches: Iterable[pa.RecordBatch], schema: pa.Schema, source: str) -> RawTable:
    kept, rows, size = [], 0, 0
    for batch in batches:
        rows, size = rows + batch.num_rows, size + batch.get_total_buffer_size()
        check_size(source, rows, len(schema))
        check_bytes(source, size, unpacked=True)
        kept.append(batch)
    table = pa.Table.from_batches(kept, schema)
    columns = [_column(name, values) for name, values in zip(table.column_names, table.columns, strict=True)]
    # pandas stores its index as columns.
    names = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [table[name].to_pylist() for name in names if name in table.column_names]
    labels = None if not index else index[0] if len(index) == 1 else list(zip(*index, strict=True))
    return RawTable(source, [c for c in columns if c.name not in names], lambda row: f"row {row + 1}", labels)


def as_printed(values: Array) -> Array:
    """Floats of few bits as the decimals that they print as, which are what was measured and typed.

    >>> as_printed(np.array([6.1], np.float32)).tolist()
    [6.1]
    """
    if values.dtype == np.float32:
        return pa.array(values).cast(pa.string()).cast(pa.float64()).to_numpy() + 0.0
    return (values.astype(str) if values.itemsize < 4 else values).astype(np.float64) + 0.0


def _column(name: str, values: pa.ChunkedArray) -> RawColumn:
    kind = values.type
    if pa.types.is_floating(kind):
        return RawColumn(name, as_printed(values.to_numpy()), True, single=kind.bit_width < 64)
    if pa.types.is_integer(kind):
        whole = values.fill_null(0).to_numpy()
        return RawColumn(name, widest_integers(whole), True, values.is_null().to_numpy())
    if pa.types.is_temporal(kind):
        with suppress(pa.ArrowException):
            values = values.cast(pa.string())
    if pa.types.is_nested(kind):
        return RawColumn(name, [None] * len(values), False, aside="holds lists or records")
    text = str(kind) in ("string", "large_string", "string_view")
    return RawColumn(name, values.to_pylist(), True if pa.types.is_decimal(kind) else None if text else False)


def widest_integers(values: Array) -> Array:
    return values.astype(np.uint64 if values.max(initial=0) >= 2**63 else np.int64)
