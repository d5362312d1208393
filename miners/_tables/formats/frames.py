"""Tables in memory: DataFrames of any library, arrays and sparse matrices."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from miners._base.errors import InputError
from miners._tables.formats.arrow import as_printed, read_stream, widest_integers
from miners._tables.options import check_size
from miners._tables.raw import RawColumn, RawTable


def read_frame(data: Any, source: str = "The data") -> RawTable:
    if hasattr(type(data), "__arrow_c_stream__") and not isinstance(data, pd.DataFrame | pd.Series):
        return read_stream(data, source)
    frame = _as_frame(data, source)
    check_size(source, *frame.shape)
    columns = [_column(str(name), frame.iloc[:, index]) for index, name in enumerate(frame.columns)]
    return RawTable(source, columns, lambda row: f"row {frame.index[row]}", cast(Sequence[Hashable], frame.index))


def _as_frame(data: Any, source: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame("m1" if data.name is None else data.name)
    if hasattr(data, "toarray") and hasattr(data, "nnz"):
        check_size(source, data.shape[0], math.prod(data.shape[1:]))
        data = data.toarray()
    elif hasattr(data, "__array__") and not isinstance(data, np.ndarray) and not hasattr(data, "keys"):
        data = np.asarray(data)
    try:
        # Without `object`, one float in a list would round every large integer beside it.
        frame = pd.DataFrame(data) if isinstance(data, np.ndarray) else pd.DataFrame(data, dtype=object)
    except (ValueError, TypeError) as error:
        raise InputError(f"{source} is not a table ({error}). Pass a DataFrame or a 2-dimensional array.") from error
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = [f"m{number + 1}" for number in frame.columns]
    return frame


def _column(name: str, series: pd.Series) -> RawColumn:
    if isinstance(series.dtype, pd.SparseDtype):
        series = pd.Series(series.to_numpy())
    plain: Any = getattr(series.dtype, "numpy_dtype", series.dtype)
    kind = series.dtype.kind
    if kind == "f" and plain.itemsize <= 8:
        return RawColumn(name, as_printed(series.to_numpy(plain, na_value=np.nan)), True, single=plain.itemsize < 8)
    if kind in "iu":
        return RawColumn(name, widest_integers(series.fillna(0).to_numpy(plain)), True, series.isna().to_numpy())
    cells = [None if gap else cell for cell, gap in zip(series.astype(object), series.isna(), strict=True)]
    if kind == "f":
        cells = [cell if cell is None else np.format_float_scientific(cell) for cell in cells]
    if any(isinstance(cell, list | dict | set | np.ndarray) for cell in cells):
        return RawColumn(name, [None] * len(cells), False, aside="holds lists or records")
    declared = False if kind in "bcmM" or isinstance(series.dtype, pd.CategoricalDtype) else None
    return RawColumn(name, cells, True if kind == "f" else declared)
