"""DataFrames, arrays and Parquet files, whose columns have types."""

from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from miners._base.errors import InputError
from miners._tables.options import check_size
from miners._tables.raw import RawColumn, RawTable


def read_frame(data: Any, source: str = "The data") -> RawTable:
    frame = _as_frame(data, source)
    check_size(source, *frame.shape)
    columns = [_column(str(name), frame.iloc[:, index]) for index, name in enumerate(frame.columns)]
    return RawTable(source, columns, lambda row: f"row {frame.index[row]}", cast(Sequence[Hashable], frame.index))


def _as_frame(data: Any, source: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame("m1" if data.name is None else data.name)
    try:
        # Without `object`, one float in a list would round every large integer beside it.
        frame = pd.DataFrame(data) if isinstance(data, np.ndarray) else pd.DataFrame(data, dtype=object)
    except (ValueError, TypeError) as error:
        raise InputError(f"{source} is not a table ({error}). Pass a DataFrame or a 2-dimensional array.") from error
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = [f"m{number + 1}" for number in frame.columns]
    return frame


def _column(name: str, series: pd.Series) -> RawColumn:
    kind = series.dtype.kind
    if kind == "f" and getattr(series.dtype, "itemsize", 8) <= 8:
        return RawColumn(name, series.to_numpy(np.float64, na_value=np.nan) + 0.0, True)
    if kind in "iu" and not series.hasnans:
        return RawColumn(name, series.to_numpy(np.uint64 if kind == "u" and series.max() >= 2**63 else np.int64), True)
    cells = [None if gap else cell for cell, gap in zip(series.astype(object), series.isna(), strict=True)]
    if kind == "f":
        cells = [cell if cell is None else np.format_float_scientific(cell) for cell in cells]
    declared = False if kind in "bcmM" or isinstance(series.dtype, pd.CategoricalDtype) else None
    return RawColumn(name, cells, True if kind in "iuf" else declared)


def read_parquet(data: bytes, source: str) -> RawTable:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        check_size(source, file.metadata.num_rows, file.metadata.num_columns)
        frame = file.read().to_pandas(integer_object_nulls=True)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source}: cannot read it as Parquet ({error}). Write or copy it again.") from error
    raw = read_frame(frame, source)
    raw.place = lambda row: f"row {row + 1}"
    if isinstance(frame.index, pd.RangeIndex):
        raw.labels = None
    return raw
