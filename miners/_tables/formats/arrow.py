"""Parquet, Feather, and any library's table that has the Arrow stream interface."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

from miners._base.errors import InputError
from miners._tables.formats.series import as_printed, series_column, widest_integers
from miners._tables.options import check_bytes, check_size
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.words import text_of

# The name of that Arrow type, as a schema stores it: after its length, and before a zero.
_INTERVALS = b"\x0f\0\0\0pandas.interval\0"


@contextmanager
def _reading(source: str, what: str) -> Iterator[None]:
    # pandas registers its own Arrow types when it first converts one. They should not depend on whether it has.
    pa.array(pd.arrays.IntervalArray.from_breaks([0, 1]))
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
    # pandas cannot load categories of its own intervals. Under another name they come as plain records.
    data = data.replace(_INTERVALS, _INTERVALS.replace(b".", b"_"))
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


def _bytes_of(batch: pa.RecordBatch) -> int:
    """Count the bytes of a table. Batches may be slices of the same buffers, and may share a dictionary."""
    total = 0
    for column in batch.columns:
        own = column.indices if pa.types.is_dictionary(column.type) else column
        try:
            total += own.nbytes
        except pa.ArrowException:
            # Older versions cannot tell for views of strings.
            total += own.get_total_buffer_size()
    return total


def _raw_table(batches: Iterable[pa.RecordBatch], schema: pa.Schema, source: str) -> RawTable:
    kept, rows, size = [], 0, 0
    for batch in batches:
        rows, size = rows + batch.num_rows, size + _bytes_of(batch)
        check_size(source, rows, len(schema))
        check_bytes(source, size, unpacked=True)
        kept.append(batch)
    table = pa.Table.from_batches(kept, schema)
    in_pandas = {entry.get("field_name"): entry for entry in (schema.pandas_metadata or {}).get("columns", [])}
    columns = [
        arrow_column(field.name, _with_intervals(field, values), in_pandas.get(field.name, {}))
        for field, values in zip(schema, table.columns, strict=True)
    ]
    # pandas stores its index as columns.
    names = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [table[name].to_pylist() for name in names if name in table.column_names]
    labels = None if not index else index[0] if len(index) == 1 else list(zip(*index, strict=True))
    return RawTable(source, [c for c in columns if c.name not in names], lambda row: f"row {row + 1}", labels)


def _with_intervals(field: pa.Field, values: pa.ChunkedArray) -> pa.ChunkedArray:
    """Convert a column. Records that stand for pandas' intervals become their texts, such as `(0, 5]`."""
    notes = field.metadata or {}
    if notes.get(b"ARROW:extension:name") != b"pandas_interval":
        return values
    closed = json.loads(notes[b"ARROW:extension:metadata"])["closed"]

    def texts(records: pa.Array) -> pa.Array:
        pairs = (ends if ends and None not in ends.values() else None for ends in records.to_pylist())
        return pa.array([ends and str(pd.Interval(**ends, closed=closed)) for ends in pairs], pa.string())

    if not pa.types.is_dictionary(field.type):
        return pa.chunked_array(map(texts, values.chunks), pa.string())
    kind = pa.dictionary(field.type.index_type, pa.string(), field.type.ordered)
    chunks = [
        pa.DictionaryArray.from_arrays(c.indices, texts(c.dictionary), ordered=kind.ordered) for c in values.chunks
    ]
    return pa.chunked_array(chunks, kind)


def arrow_column(name: str, values: pa.ChunkedArray, in_pandas: dict[str, Any]) -> RawColumn:
    """Convert a column from Arrow.

    `in_pandas` is what pandas has noted about the column. Parquet has no categories of numbers without that.
    """
    kind = values.type
    categorical = in_pandas.get("pandas_type") == "categorical"
    if pa.types.is_dictionary(kind) and not categorical and not kind.ordered and _is_number(kind.value_type):
        # The dictionary only saves room.
        return arrow_column(name, values.cast(kind.value_type), {})
    if pa.types.is_dictionary(kind):
        return _categories(name, values)
    if categorical and not pa.types.is_nested(kind):
        ordered = bool((in_pandas.get("metadata") or {}).get("ordered"))
        return series_column(name, pd.Series(pd.Categorical(_objects(values), ordered=ordered)))
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name.startswith("pandas."):
        return series_column(name, pd.Series(_objects(values)))
    if pa.types.is_floating(kind):
        return RawColumn(name, as_printed(values.to_numpy()), True, single=kind.bit_width < 64)
    if pa.types.is_integer(kind):
        whole = values.fill_null(0).to_numpy()
        return RawColumn(name, widest_integers(whole), True, values.is_null().to_numpy())
    # As text, a duration would be a bare number.
    if pa.types.is_temporal(kind) and not pa.types.is_duration(kind):
        with suppress(pa.ArrowException):
            values = values.cast(pa.string())
    if pa.types.is_nested(kind):
        return RawColumn(name, [None] * len(values), False, aside="holds lists or records")
    text = str(kind) in ("string", "large_string", "string_view")
    return RawColumn(name, values.to_pylist(), True if pa.types.is_decimal(kind) else None if text else False)


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _objects(values: pa.Array | pa.ChunkedArray) -> Any:
    """Return intervals and periods as pandas has them."""
    if isinstance(values.type, pa.BaseExtensionType):
        return values.type.to_pandas_dtype().__from_arrow__(values)
    return values.to_pylist()


def _categories(name: str, values: pa.ChunkedArray) -> RawColumn:
    if pa.types.is_nested(values.type.value_type):
        return RawColumn(name, [None] * len(values), False, aside="holds lists or records")
    cells: list[Any] = []
    order: dict[str, None] = {}
    for chunk in values.chunks:
        categories = list(_objects(chunk.dictionary))
        order |= dict.fromkeys(text for text in map(text_of, categories) if text is not None)
        cells += [None if index is None else categories[index] for index in chunk.indices.to_pylist()]
    return RawColumn(name, cells, False, order=tuple(order) if values.type.ordered else ())
