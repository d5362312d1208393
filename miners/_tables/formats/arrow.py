"""Parquet, Feather, and any library's table that has the Arrow stream interface."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from pyarrow import feather
from pyarrow.fs import LocalFileSystem

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.formats.parts import parquet_parts
from miners._tables.formats.series import arrow_series, series_column
from miners._tables.options import ReadOptions, check_bytes, check_size
from miners._tables.raw import LazyCells, RawTable

# The name of that Arrow type, as a schema stores it: after its length, and before a zero.
_INTERVALS = b"\x0f\0\0\0pandas.interval\0"
_TEXT = ("string", "large_string", "string_view")
# Spark's time stamps reach the year 9999, which nanoseconds do not.
_INT96_UNIT = "us"


@contextmanager
def _reading(source: str, what: str) -> Iterator[None]:
    # pandas registers its own Arrow types when it first converts one. They should not depend on whether it has.
    pa.array(pd.arrays.IntervalArray.from_breaks([0, 1]))
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source}: cannot read it as {what} ({error}). Write or copy it again.") from error


def read_parquet(data: bytes, source: str, options: ReadOptions) -> RawTable:
    with _reading(source, "Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data), coerce_int96_timestamp_unit=_INT96_UNIT)
        check_size(source, file.metadata.num_rows, len(file.schema_arrow))
        return _with_lost_orders(_raw_table(file.iter_batches(), file.schema_arrow, source), file.schema_arrow, options)


def read_parquet_folder(folder: Path, source: str, options: ReadOptions) -> RawTable:
    parts = parquet_parts(folder, source)
    check_bytes(source, sum(path.stat().st_size for path in parts))
    # The values in names such as `zip=01002` stay text, so that codes keep their zeros.
    folders = (name for path in parts for name in path.relative_to(folder).parts[:-1] if "=" in name)
    keys = list(dict.fromkeys(unquote(name.partition("=")[0]) for name in folders))
    with _reading(source, "one table of Parquet parts"):
        parquet = ds.ParquetFileFormat(coerce_int96_timestamp_unit=_INT96_UNIT)
        schemas = [parquet.inspect(str(path), LocalFileSystem()) for path in parts]
        stored = pa.unify_schemas(schemas, promote_options="permissive")
        in_names = pa.schema([stored.field(key) if key in stored.names else (key, pa.string()) for key in keys])
        schema = pa.unify_schemas([stored, in_names])
        hive = ds.partitioning(in_names, flavor="hive")
        table = ds.dataset(list(map(str, parts)), schema, parquet, partitioning=hive, partition_base_dir=str(folder))
        check_size(source, table.count_rows(), len(schema))
        lacking = [name for name in stored.names if any(name not in schema.names for schema in schemas)]
        if lacking:
            notice(f"{source}: some parts lack {some(map(repr, lacking))}, so those cells count as missing.")
        return _with_lost_orders(_raw_table(table.to_batches(), schema, source), schema, options)


def _with_lost_orders(raw: RawTable, schema: pa.Schema, options: ReadOptions) -> RawTable:
    """Tell of the ordered categories of words that a file holds without their order, as those of fastparquet do."""
    noted = (schema.pandas_metadata or {}).get("columns", [])
    ordered = {entry.get("field_name") for entry in noted if (entry.get("metadata") or {}).get("ordered")}
    for column in raw.columns:
        if column.name in ordered and not column.order and column.name not in (options.given["order"] or {}):
            notice(
                f"{raw.source}: column {column.name!r} had an order that the file has lost, so it is read as words. "
                f"Give the order with {options.spell_order(column.name)}."
            )
    return raw


def read_feather(data: bytes, source: str, _options: ReadOptions) -> RawTable:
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


def _within_limits(batches: Iterable[pa.RecordBatch], schema: pa.Schema, source: str) -> pa.Table:
    kept, rows, size = [], 0, 0
    for batch in batches:
        # Batches may share a dictionary, so only its indices count.
        columns = (column.indices if pa.types.is_dictionary(column.type) else column for column in batch.columns)
        size += sum(column.nbytes for column in columns if column.type != pa.string_view())
        check_size(source, rows := rows + batch.num_rows, len(schema))
        check_bytes(source, size, unpacked=True)
        kept.append(batch)
    return pa.Table.from_batches(kept, schema)


def _raw_table(batches: Iterable[pa.RecordBatch], schema: pa.Schema, source: str) -> RawTable:
    table = _within_limits(batches, schema, source)
    in_pandas = {entry.get("field_name"): entry for entry in (schema.pandas_metadata or {}).get("columns", [])}
    columns = [
        series_column(field.name, _series(_with_intervals(field, values), in_pandas.get(field.name, {})))
        for field, values in zip(schema, table.columns, strict=True)
    ]
    # pandas stores its index as columns.
    names = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [table[name] for name in names if name in table.column_names]

    def labels(rows: slice) -> list[Any]:
        levels = [level[rows].to_pylist() for level in index]
        return levels[0] if len(levels) == 1 else list(zip(*levels, strict=True))

    raw = RawTable(source, [c for c in columns if c.name not in names], lambda row: f"row {row + 1}")
    raw.labels = LazyCells(len(table), labels) if index else None
    levels = [column for column in columns if column.name in names]
    for level in (level for level in levels if level.dates and level.name == "__index_level_0__"):
        level.name = "index"
    raw.add_index([level for level in levels if not level.name.startswith("__index_level_")])
    return raw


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


def _series(values: pa.ChunkedArray, in_pandas: dict[str, Any]) -> pd.Series:
    """Convert a column. Parquet has categories of numbers only by `in_pandas`, which is what pandas noted of it."""
    kind = values.type
    is_categorical = in_pandas.get("pandas_type") == "categorical"
    if pa.types.is_dictionary(kind):
        only_saves_room = not is_categorical and not kind.ordered and str(kind.value_type) not in _TEXT
        return arrow_series(values.cast(kind.value_type) if only_saves_room else values)
    if is_categorical and not pa.types.is_nested(kind):
        # Numbers and dates can be sorted again. The order of words is lost.
        is_ordered = bool((in_pandas.get("metadata") or {}).get("ordered")) and str(kind) not in _TEXT
        return pd.Series(pd.Categorical(arrow_series(values), ordered=is_ordered))
    return arrow_series(values)
