"""The one converter of typed columns. Every typed source comes through here, so that types mean the same."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from miners._base.arrays import Array
from miners._tables.raw import NESTED, Instants, LazyCells, RawColumn
from miners._tables.values.moments import DAY, NO_ZONE, SECOND, nanoseconds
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
        key = getattr(series.dt.tz, "zone", None)
        # The zones of pytz, which older versions of pandas use, have no summer time after 2037.
        zone = ZoneInfo(key) if key else series.dt.tz
        stamps = (series.dt.tz_convert(None) if zone else series).to_numpy()
        return dates_column(name, stamps, zone, lambda rows: _objects(series.iloc[rows]))
    cells = _objects(series)
    if kind == "f":
        cells = [cell if cell is None else np.format_float_scientific(cell) for cell in cells]
    types = set(map(type, cells)) - {type(None)}
    if any(issubclass(kind, list | dict | set | np.ndarray) for kind in types):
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


# Typed dates, kept as arrays.

# Whole nanoseconds in 64 bits reach a little further.
_FIRST, _LAST = np.datetime64("1680-01-01"), np.datetime64("2260-01-01")
_START = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def dates_column(
    name: str, stamps: Array, zone: datetime.tzinfo | None, cells: Callable[[slice], Sequence[Any]]
) -> RawColumn:
    """Make a column from NumPy's dates, which are in UTC if there is a zone.

    `cells` gives some rows one by one. That is needed only to use them as words, or for a year out of range.
    """
    gaps = np.isnat(stamps)
    known = stamps[~gaps] if gaps.any() else stamps
    if not len(known) or not _FIRST <= known.min().astype("M8[D]") <= known.max().astype("M8[D]") <= _LAST:
        return RawColumn(name, cells(slice(None)), False)
    values = np.where(gaps, known[0], stamps).astype("M8[ns]").view(np.int64)
    offsets = None if zone is None else np.where(gaps, NO_ZONE, _offsets(values, zone))
    return RawColumn(
        name,
        LazyCells(len(values), cells),
        False,
        dates=Instants(values, gaps, offsets, getattr(zone, "key", None) or ""),
    )


def _offsets(instants: Array, zone: datetime.tzinfo) -> Array:
    """Ask the zone at both ends of each day, and about each row only on a day when the clocks changed."""

    def at(seconds: Array) -> Array:
        local = ((_START + datetime.timedelta(seconds=second)).astimezone(zone) for second in seconds.tolist())
        return np.array([nanoseconds(time.utcoffset() or datetime.timedelta()) for time in local], np.int64)

    days = instants // DAY
    first = days.min()
    days -= first
    used = np.flatnonzero(np.bincount(days))
    at_start, at_end = np.zeros((2, used[-1] + 1), np.int64)
    at_start[used], at_end[used] = (at((used + first + later) * (DAY // SECOND)) for later in (0, 1))
    offsets: Array = at_start[days]
    changing = np.flatnonzero((at_start != at_end)[days])
    seconds, places = np.unique(instants[changing] // SECOND, return_inverse=True)
    offsets[changing] = at(seconds)[places]
    return offsets
