"""The one converter of typed columns. Every typed source comes through here, so that types mean the same."""

from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from miners._base.arrays import Array
from miners._tables.formats.instants import dates_column
from miners._tables.raw import NESTED, RawColumn
from miners._tables.values.words import text_of


def arrow_series(values: pa.ChunkedArray) -> pd.Series:
    """Hand a column of Arrow over to pandas, with no integer rounded for the sake of a gap."""
    kind = values.type
    if pa.types.is_nested(kind.value_type if pa.types.is_dictionary(kind) else kind):
        return pd.Series([[]] * len(values))
    if pa.types.is_time(kind):
        values = values.cast(pa.string())
    if pa.types.is_integer(kind):
        return pd.Series(pd.arrays.IntegerArray(values.fill_null(0).to_numpy(), values.is_null().to_numpy()))
    return values.to_pandas(date_as_object=False)


def columns_of(lists: dict[str, list[Any]]) -> list[RawColumn]:
    return [series_column(name, pd.Series(cells, dtype=object)) for name, cells in lists.items()]


def series_column(name: str, series: pd.Series) -> RawColumn:
    if isinstance(series.dtype, pd.ArrowDtype):
        series = arrow_series(pa.chunked_array(pa.array(series)))
    if isinstance(series.dtype, pd.SparseDtype):
        series = pd.Series(series.to_numpy())
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    plain: Any = getattr(series.dtype, "numpy_dtype", series.dtype)
    kind = series.dtype.kind
    if kind == "f" and plain.itemsize <= 8:
        return RawColumn(name, as_printed(series.to_numpy(plain, na_value=np.nan)), True, single=plain.itemsize < 8)
    if kind in "iu":
        values = series.to_numpy() if isinstance(series.dtype, np.dtype) else series.to_numpy(plain, na_value=0)
        widest = np.uint64 if values.max(initial=0) >= 2**63 else np.int64
        return RawColumn(name, values.astype(widest), True, series.isna().to_numpy())
    if isinstance(series.dtype, pd.CategoricalDtype):
        categories = series.cat.categories.tolist()
        cells = [None if code < 0 else categories[code] for code in series.cat.codes.tolist()]
        order = tuple(text_of(category) or "" for category in categories) if series.cat.ordered else ()
        return RawColumn(name, cells, False, order=order)
    if kind == "M":
        # The zones of pytz, which older versions of pandas use, have no summer time after 2037.
        zone = ZoneInfo(key) if (key := getattr(series.dt.tz, "zone", None)) else series.dt.tz
        stamps = (series.dt.tz_convert(None) if zone else series).to_numpy()
        return dates_column(name, stamps, zone, lambda rows: _objects(series.iloc[rows]))
    cells = _objects(series)
    if kind == "f":
        cells = [cell if cell is None else np.format_float_scientific(cell) for cell in cells]
    types = set(map(type, cells)) - {type(None)}
    if any(issubclass(own, list | dict | set | np.ndarray) for own in types):
        return RawColumn(name, [None] * len(cells), False, aside=NESTED)
    if types and types <= {int, float} and all(abs(cell) <= 2**53 for cell in cells if type(cell) is int):
        return series_column(name, pd.Series(cells, dtype=float if float in types else "Int64"))
    return RawColumn(name, cells, True if kind == "f" else False if kind in "bcm" or types == {bool} else None)


def as_printed(values: Array) -> Array:
    """Return floats of few bits as the decimals that they print as, which are what was measured and typed.

    >>> as_printed(np.array([6.1], ">f4")).tolist()
    [6.1]
    """
    if values.itemsize == 4:
        return pa.array(values.astype(np.float32)).cast(pa.string()).cast(pa.float64()).to_numpy() + 0.0
    return (values.astype(str) if values.itemsize < 4 else values).astype(np.float64) + 0.0


def _objects(series: pd.Series) -> list[Any]:
    return np.where(series.isna(), np.array(None), series.astype(object)).tolist()
