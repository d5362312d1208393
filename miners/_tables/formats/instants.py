"""Typed dates, kept as arrays."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._tables.raw import Instants, LazyCells, RawColumn
from miners._tables.values.moments import DAY, NO_ZONE, SECOND, nanoseconds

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
