"""Dates, times of day and durations, read in the way that the user has named."""

import datetime
import re
from contextlib import suppress
from decimal import Decimal

from miners._tables.read_as import DURATION_UNITS, MINUTES_FIRST, ReadAs
from miners._tables.values.cells import read_cell
from miners._tables.values.moments import (
    DAY,
    EPOCH,
    FIRST_YEAR,
    LENGTHS,
    NO_ZONE,
    Moment,
    in_century,
    nanoseconds,
    read_moment,
)

TWO_PARTS = re.compile(r"(-?)(\d{1,9}):([0-5]\d(?:\.\d{1,9})?)", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")


def read_as_told(text: str, read_as: ReadAs, day_first: bool = True) -> Moment | None:
    """Read a cell as a moment. With no format, any usual spelling will do.

    >>> from miners._tables.values.moments import moment_text
    >>> told = {"55/03/14": "date:%y/%m/%d from 1930", "55:45": "duration:%M:%S", "10:00+05:00": "time:%H:%M%z"}
    >>> [moment_text(*read_as_told(text, ReadAs.of(how))) for text, how in told.items()]
    ['1955-03-14', '55min 45s', '05:00']
    """
    if read_as.kind == "duration":
        return _duration(text, read_as.format)
    if not read_as.format or read_as.kind not in ("date", "time"):
        return read_moment(text, day_first, read_as.first_year or FIRST_YEAR)
    with suppress(ValueError, OverflowError):
        return _by_format(text, read_as)
    # New rows may come from a sheet, whose dates are typed and so arrive in this form.
    return read_moment(text) if _ISO.match(text) and not read_as.format.startswith("%Y-") else None


def _by_format(text: str, read_as: ReadAs) -> Moment:
    read = datetime.datetime.strptime(text, read_as.format)
    if "%y" in read_as.format:
        read = read.replace(year=in_century(read.year % 100, read_as.first_year or FIRST_YEAR))
    zone = read.utcoffset()
    wall = nanoseconds(read.replace(tzinfo=None) - datetime.datetime.combine(EPOCH, datetime.time()))
    instant = wall - (0 if zone is None else nanoseconds(zone))
    if read_as.kind == "time":
        return Moment("times", instant % DAY)
    return Moment("dates", instant, NO_ZONE if zone is None else nanoseconds(zone))


def _duration(text: str, form: str) -> Moment | None:
    if form in DURATION_UNITS and (cell := read_cell(text)).number and not cell.unit:
        return Moment("durations", round(Decimal(cell.point or cell.comma or 0) * LENGTHS[form]))
    if form == MINUTES_FIRST and (parts := TWO_PARTS.fullmatch(text)):
        return read_moment(f"{parts[1]}{parts[2]}min {parts[3]}s")
    return read_moment(text)
