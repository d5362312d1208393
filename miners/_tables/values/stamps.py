"""A long column of time stamps, split in bulk into its days and its clocks.

There are few distinct days, so they are read one by one like any short column. The clocks are arithmetic on arrays.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from miners._base.arrays import Array
from miners._tables.raw import Stamps
from miners._tables.values.cells import read_cell
from miners._tables.values.moments import MINUTE, NO_ZONE, SECOND, read_moment

_PARTS = (
    r"(?s)^(?P<day>.*?)(?:(?P<hour>(?:T|,? +)\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,9}))?)?(?P<rest>[ A-Za-z+-].*)?)?$"
)


def split_stamps(cells: Sequence[Any] | Array) -> Stamps | None:
    """Split a column's cells. The result is None where any is unusual, and they have to be read one by one."""
    try:
        texts = pa.array(cells, pa.string())
    except (pa.ArrowException, UnicodeError):
        return None
    parts = pc.extract_regex(texts.fill_null(""), _PARTS)
    days = parts.field("day").dictionary_encode()
    clocks = pc.binary_join_element_wise(parts.field("hour"), parts.field("rest"), ":00:00").dictionary_encode()
    read = [_hour_and_offset(clock) for clock in clocks.dictionary.to_pylist()]
    if None in read:
        return None
    hours, offsets = np.array(read, np.int64).T[:, clocks.indices.to_numpy()]
    day_texts, places = days.dictionary.to_pylist(), days.indices.to_numpy()
    is_gap = np.array([read_cell(text).gap for text in day_texts])
    are_days = all(gap or _is_a_day(text) for text, gap in zip(day_texts, is_gap, strict=True))
    if not are_days or pc.binary_length(parts.field("hour")).to_numpy()[is_gap[places]].any():
        return None
    times = hours + _number(parts.field("minute"), 2) * MINUTE + _number(parts.field("second"), 2) * SECOND
    times += _number(parts.field("fraction"), 9)
    return Stamps(day_texts, places, times, offsets if (offsets != NO_ZONE).any() else None)


def _hour_and_offset(clock: str) -> tuple[int, int] | None:
    """Read a clock whose minutes and seconds have been set to zero."""
    if clock.startswith(":"):
        return 0, NO_ZONE
    moment = read_moment(f"1970-01-01{clock}")
    if moment is None or moment.kind != "dates":
        return None
    return moment.value + (0 if moment.offset == NO_ZONE else moment.offset), moment.offset


def _is_a_day(text: str) -> bool:
    moment = read_moment(text) or read_moment(text, False)
    return moment is not None and moment.kind == "dates" and moment.offset == NO_ZONE and abs(moment.value) < 9 * 10**18


def _number(digits: pa.Array, width: int) -> Array:
    return pc.utf8_rpad(digits, width, "0").cast(pa.int64()).to_numpy()
