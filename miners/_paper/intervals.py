"""Patterns as users write them, and their place among a table's values."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.text import Number
from miners._conditions.condition import Amount, value_of
from miners._conditions.text import parse_pattern, pattern_text
from miners._paper.pattern import Interval, Pattern, whole_ranges
from miners._tables.table import Table

PatternLike: TypeAlias = "str | Mapping[Any, Any] | Sequence[Any] | pd.Series"


def as_pattern(table: Table, written: PatternLike) -> Pattern:
    ranges = whole_ranges(table)
    if isinstance(written, str):
        written = _from_text(table, written)
    if isinstance(written, pd.Series):
        written = _from_row(table, written)
    if not isinstance(written, Mapping):
        if not isinstance(written, Sequence | np.ndarray) or len(written) != len(ranges):
            raise InputError(
                f"A pattern needs one interval for each of the {len(ranges)} attributes. "
                f"To give only some, name them: {{{table.names[0]!r}: (low, high)}}."
            )
        written = dict(zip(ranges, written, strict=True))
    intervals, domains = dict(ranges), dict(zip(table.names, table.domains, strict=True))
    for key, interval in written.items():
        name = str(key)
        if name not in ranges:
            raise InputError(f"The data have no numeric attribute {name!r}. {suggest(name, ranges)}")
        intervals[name] = _interval(name, interval, domains[name], name in table.single)
    return Pattern(intervals, ranges)


def _from_text(table: Table, text: str) -> dict[str, tuple[Any, Any]]:
    domains = dict(zip(table.names, table.domains, strict=True))
    intervals: dict[str, tuple[Any, Any]] = {}
    for condition in parse_pattern(text, table.names):
        name, sign = condition.name, condition.sign
        if name not in domains:
            raise InputError(f"The data have no numeric attribute {name!r}. {suggest(name, domains)}")
        if sign not in ("≥", "≤", "=") or not isinstance(value := value_of(condition.texts[0]), Amount):
            raise InputError(f"'{pattern_text([condition])}' is no closed interval. Write it with ≤, ≥ or =.")
        number = value.like(domains[name])
        low, high = intervals.get(name, (None, None))
        if sign != "≤":
            low = number if low is None else max(low, number)
        if sign != "≥":
            high = number if high is None else min(high, number)
        intervals[name] = low, high
    return intervals


def _from_row(table: Table, row: pd.Series) -> dict[str, Any]:
    intervals = {name: (row[f"{name}_min"], row[f"{name}_max"]) for name in table.names if f"{name}_min" in row}
    if not intervals:
        raise InputError("This row has no <attribute>_min columns of these data. Pass a row of mined patterns.")
    for name, domain in zip(table.names, table.domains, strict=True):
        if row.dtype.kind == "f" and domain.dtype.kind in "iu" and max(map(abs, intervals.get(name, [0]))) >= 2**53:
            raise InputError(f"pandas rounded {name!r} when it made this row. Use miners.patterns(data, frame).")
    return intervals


def _interval(name: str, interval: Any, domain: Array, single: bool) -> Interval:
    ends = [interval] * 2 if np.ndim(interval) == 0 else list(interval)
    ends = [as_typed(end, single) for end in ends]
    if len(ends) != 2 or not all(end is None or (isinstance(end, Number) and end == end) for end in ends):
        raise InputError(f"{interval!r} is no interval for {name!r}. Write (low, high), with None for an open end.")
    low, high = (None if end is None else _like(end, domain) for end in ends)
    if low is not None and high is not None and low > high:
        raise InputError(f"The interval {interval!r} for {name!r} is empty. Write the lower bound first.")
    least, most = domain.item(0), domain.item(-1)
    return (least if low is None else low), (most if high is None else high)


def as_typed(end: Any, single: bool) -> Any:
    """Return a value as the user meant it.

    A 32-bit float means the decimal that it prints as, also where `.item()` has widened one of its column.
    """
    if single and isinstance(end, float) and abs(end) < 1e38 and float(np.float32(end)) == end:
        end = np.float32(end)
    if isinstance(end, np.float32 | np.float16):
        return float(str(end))
    return end.item() if isinstance(end, np.generic) else end


def _like(value: Number, domain: Array) -> Number:
    """Convert a number to a column's type. 0.1 means the same value whether the column holds floats or decimals."""
    if isinstance(value, float) and isinstance(domain[0], Decimal):
        return Decimal(repr(value))
    return float(value) if isinstance(value, Decimal) and domain.dtype.kind == "f" else value
