"""One typed column, from pandas or by way of it. Every typed source comes through here, so that types mean the same."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from miners._base.arrays import Array
from miners._tables.formats.instants import dates_column
from miners._tables.raw import NESTED, RawColumn
from miners._tables.values.words import text_of


def as_printed(values: Array) -> Array:
    """Return floats of few bits as the decimals that they print as, which are what was measured and typed.

    >>> as_printed(np.array([6.1], ">f4")).tolist()
    [6.1]
    """
    if values.itemsize == 4:
        return pa.array(values.astype(np.float32)).cast(pa.string()).cast(pa.float64()).to_numpy() + 0.0
    return (values.astype(str) if values.itemsize < 4 else values).astype(np.float64) + 0.0


def widest_integers(values: Array) -> Array:
    return values.astype(np.uint64 if values.max(initial=0) >= 2**63 else np.int64)


def _objects(series: pd.Series) -> list[Any]:
    return [None if gap else cell for cell, gap in zip(series.astype(object), series.isna(), strict=True)]


def series_column(name: str, series: pd.Series) -> RawColumn:
    if isinstance(series.dtype, pd.SparseDtype):
        series = pd.Series(series.to_numpy())
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    plain: Any = getattr(series.dtype, "numpy_dtype", series.dtype)
    kind = series.dtype.kind
    if kind == "f" and plain.itemsize <= 8:
        return RawColumn(name, as_printed(series.to_numpy(plain, na_value=np.nan)), True, single=plain.itemsize < 8)
    if kind in "iu" and isinstance(series.dtype, np.dtype):
        return RawColumn(name, widest_integers(series.to_numpy()), True, np.zeros(len(series), bool))
    if kind in "iu":
        return RawColumn(name, widest_integers(series.fillna(0).to_numpy(plain)), True, series.isna().to_numpy())
    if isinstance(series.dtype, pd.CategoricalDtype):
        categories = series.cat.categories.tolist()
        cells = [None if code < 0 else categories[code] for code in series.cat.codes.tolist()]
        order = tuple(text_of(category) or "" for category in categories) if series.cat.ordered else ()
        return RawColumn(name, cells, False, order=order)
    if kind == "M" and not isinstance(series.dtype, pd.ArrowDtype):
        zone = series.dt.tz
        stamps = (series.dt.tz_convert(None) if zone else series).to_numpy()
        return dates_column(name, stamps, zone, lambda rows: _objects(series.iloc[rows]))
    cells = _objects(series)
    if kind == "f":
        cells = [cell if cell is None else np.format_float_scientific(cell) for cell in cells]
    if any(isinstance(cell, list | dict | set | np.ndarray) for cell in cells):
        return RawColumn(name, [None] * len(cells), False, aside=NESTED)
    return RawColumn(name, cells, True if kind == "f" else False if kind in "bcmM" else None)
