"""Parquet, Feather, and any library's table that has the Arrow stream interface."""

import datetime
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.formats.instants import dates_column
from miners._tables.formats.parts import parquet_parts
from miners._tables.formats.series import as_printed, series_column, widest_integers
from miners._tables.options import ReadOptions, check_bytes, check_size
from miners._tables.raw import NESTED, LazyCells, RawColumn, RawTable
from miners._tables.values.words import text_of

# The name of that Arrow type, as a schema stores it: after its length, and before a zero.
_INTERVALS = b"\x0f\0\0\0pandas.interval\0"
_TEXT = ("string", "large_string", "string_view")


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
        file = pq.ParquetFile(pa.BufferReader(data))
        check_size(source, file.metadata.num_rows, len(file.schema_arrow))
        return _with_lost_orders(_raw_table(file.iter_batches(), file.schema_arrow, source), file.schema_arrow, options)


def read_parquet_folder(folder: Path, source: str, options: ReadOptions) -> RawTable:
    parts = parquet_parts(folder, source)
    check_bytes(source, sum(path.stat().st_size for path in parts))
    tables, rows, size = [], 0, 0
    for path, in_its_name in parts.items():
        with _reading(f"{source}, part {path.relative_to(folder)}", "Parquet"), pq.ParquetFile(path) as file:
            check_size(source, rows := rows + file.metadata.num_rows, len(file.schema_arrow) + len(in_its_name))
            table = _within_limits(file.iter_batches(), file.schema_arrow, source)
        check_bytes(source, size := size + sum(map(_bytes_of, table.to_batches())), unpacked=True)
        for name in (name for name in in_its_name if name not in table.column_names):
            table = table.append_column(name, pa.repeat(pa.scalar(in_its_name[name], pa.string()), len(table)))
        tables.append(table)
    try:
        whole = pa.concat_tables(tables, promote_options="permissive")
    except pa.ArrowException as error:
        raise InputError(f"{source}: its parts are not of one table ({error}). Name one of them.") from error
    if lacking := [name for name in whole.column_names if any(name not in table.column_names for table in tables)]:
        notice(f"{source}: some parts lack {some(map(repr, lacking))}, so those cells count as missing.")
    with _reading(source, "Parquet"):
        return _with_lost_orders(_raw_table(whole.to_batches(), whole.schema, source), whole.schema, options)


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


def _within_limits(batches: Iterable[pa.RecordBatch], schema: pa.Schema, source: str) -> pa.Table:
    kept, rows, size = [], 0, 0
    for batch in batches:
        rows, size = rows + batch.num_rows, size + _bytes_of(batch)
        check_size(source, rows, len(schema))
        check_bytes(source, size, unpacked=True)
        kept.append(batch)
    return pa.Table.from_batches(kept, schema)


def _raw_table(batches: Iterable[pa.RecordBatch], schema: pa.Schema, source: str) -> RawTable:
    table = _within_limits(batches, schema, source)
    in_pandas = {entry.get("field_name"): entry for entry in (schema.pandas_metadata or {}).get("columns", [])}
    columns = [
        arrow_column(field.name, _with_intervals(field, values), in_pandas.get(field.name, {}))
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
        # Numbers and dates can be sorted again. The order of words is lost.
        ordered = bool((in_pandas.get("metadata") or {}).get("ordered")) and str(kind) not in _TEXT
        return series_column(name, pd.Series(pd.Categorical(_objects(values), ordered=ordered)))
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name.startswith("pandas."):
        return series_column(name, pd.Series(_objects(values)))
    if pa.types.is_floating(kind):
        return RawColumn(name, as_printed(values.to_numpy()), True, single=kind.bit_width < 64)
    if pa.types.is_integer(kind):
        whole = values.fill_null(0).to_numpy()
        return RawColumn(name, widest_integers(whole), True, values.is_null().to_numpy())
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        return dates_column(name, values.to_numpy(), _zone_of(kind), lambda rows: _texts(values[rows]))
    # As text, a duration would be a bare number.
    if pa.types.is_temporal(kind) and not pa.types.is_duration(kind):
        return RawColumn(name, _texts(values), False)
    if pa.types.is_nested(kind):
        return RawColumn(name, [None] * len(values), False, aside=NESTED)
    text = str(kind) in _TEXT
    return RawColumn(name, values.to_pylist(), True if pa.types.is_decimal(kind) else None if text else False)


def _texts(values: pa.ChunkedArray) -> Any:
    with suppress(pa.ArrowException):
        values = values.cast(pa.string())
    return values.to_pylist()


def _zone_of(kind: pa.DataType) -> datetime.tzinfo | None:
    if not (name := getattr(kind, "tz", None)):
        return None
    with suppress(ZoneInfoNotFoundError, ValueError):
        return ZoneInfo(name)
    return pa.scalar(0, pa.timestamp("s", name)).as_py().tzinfo


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _objects(values: pa.Array | pa.ChunkedArray) -> Any:
    """Return intervals and periods as pandas has them."""
    if isinstance(values.type, pa.BaseExtensionType):
        return values.type.to_pandas_dtype().__from_arrow__(values)
    return values.to_pylist()


def _categories(name: str, values: pa.ChunkedArray) -> RawColumn:
    if pa.types.is_nested(values.type.value_type):
        return RawColumn(name, [None] * len(values), False, aside=NESTED)
    cells: list[Any] = []
    order: dict[str, None] = {}
    for chunk in values.chunks:
        categories = list(_objects(chunk.dictionary))
        order |= dict.fromkeys(text for text in map(text_of, categories) if text is not None)
        cells += [None if index is None else categories[index] for index in chunk.indices.to_pylist()]
    return RawColumn(name, cells, False, order=tuple(order) if values.type.ordered else ())
