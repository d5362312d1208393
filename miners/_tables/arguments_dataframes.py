"""Tables in memory: DataFrames of any library, arrays and sparse matrices."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from miners._base.errors import InputError
from miners._tables.formats.arrow import read_stream
from miners._tables.formats.series import series_column
from miners._tables.options import check_size
from miners._tables.raw import SETTLED, RawTable


def read_frame(data: Any, source: str = "The data") -> RawTable:
    if hasattr(type(data), "__arrow_c_stream__") and not isinstance(data, pd.DataFrame | pd.Series):
        return read_stream(data, source)
    frame = _as_frame(data, source)
    check_size(source, *frame.shape)
    columns = [series_column(str(name), series) for name, series in frame.items()]
    raw = RawTable(source, columns, lambda row: f"row {frame.index[row]}", cast(Sequence[Hashable], frame.index))
    raw.is_settled = set(frame.columns) <= set(frame.attrs.get(SETTLED, ()))
    levels = (frame.index.get_level_values(number) for number in range(frame.index.nlevels))
    named = (level for level in levels if level.name is not None or isinstance(level, pd.DatetimeIndex))
    raw.add_index(
        [series_column("index" if level.name is None else str(level.name), pd.Series(level)) for level in named]
    )
    return raw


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
