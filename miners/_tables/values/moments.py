"""Dates, times of day and durations in their usual spellings, as whole nanoseconds, and back.

Each cell is read by itself. pandas would guess one format from the first cell, and has no room for the year 9999.
"""

import calendar
import datetime
import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from miners._tables.read_as import DURATION_UNITS, MINUTES_FIRST, ReadAs
from miners._tables.values.cells import read_cell

MomentKind = Literal["dates", "times", "durations"]
SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
# No zone is that far from UTC.
NO_ZONE = -2 * DAY
EPOCH = datetime.date(1970, 1, 1)
# Years of two digits lie in the hundred from this one, as in POSIX.
FIRST_YEAR = 1969

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:length]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 9)} | {"sept": 9}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_DATES = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)-(?P<month>\d\d)",
        rf"(?P<one>\d\d?)(?P<mark>[-/])(?P<other>\d\d?)(?P=mark){_YEAR}",
        r"(?P<one>\d\d?)\. ?(?P<other>\d\d?)\. ?(?P<year>\d{4})",
        # With fewer digits it would be a version.
        r"(?P<one>\d\d)\.(?P<other>\d\d)\.(?P<year>\d\d)",
        rf"{_DAY}[-/ ]?{_NAME}(?:[-/ ]|, )?{_YEAR}",
        rf"{_NAME}[- ]{_DAY}(?:[- ]|, ?){_YEAR}",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
    )
]
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|,? +)(\d\d?)(?::([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)?"
    r"(?:([-+])([01]\d|(?<=[ct].)\d):?([0-5]\d)?(?::([0-5]\d))?)?$",
    re.ASCII,
)
LENGTHS = {
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), SECOND),
    **{"ms": 10**6, "us": 10**3, "µs": 10**3, "ns": 1},
}
_AMOUNT = r"(\d{1,18}(?:\.\d{1,9})?) ?([a-zµ]+)"
_AMOUNTS = re.compile(rf"(?:{_AMOUNT},? ?)+")
_STOPWATCH = re.compile(r"(?:(-?\d{1,9}) days?,? \+?|(-))?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?", re.ASCII)
_LONGEST = 60


class Moment(NamedTuple):
    kind: MomentKind
    value: int  # since 1970 in UTC, or on the wall clock if it has no zone; since midnight; or a length
    offset: int = NO_ZONE


def nanoseconds(length: datetime.timedelta) -> int:
    return length // datetime.timedelta(microseconds=1) * 1000


def in_century(two_digits: int, first_year: int) -> int:
    return first_year + (two_digits - first_year) % 100


@lru_cache(maxsize=50_000)
def _days(text: str, day_first: bool, first_year: int) -> int | None:
    """Read a date as days since 1970."""
    weekday = _WEEKDAY.match(text)
    if weekday:
        text = text[weekday.end() :]
    parts = next((found.groupdict() for form in _DATES if (found := form.fullmatch(text))), None)
    if parts is None:
        return None
    if "one" in parts:
        parts["day"], parts["month"] = (parts["one"], parts["other"])[:: 1 if day_first else -1]
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year = in_century(year, first_year)
    month = MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])
    day = int(parts.get("day", 1))
    if not 1 <= year <= 9999 or not 1 <= month <= 12 or not 1 <= day <= calendar.monthrange(year, month)[1]:
        return None
    return (datetime.date(year, month, day) - EPOCH).days


def _on_the_clock(clock: re.Match[str]) -> tuple[int, int] | None:
    """Return the time since midnight, and the offset."""
    hours, minutes, seconds, fraction, half, utc, sign, zone_hours, zone_minutes, zone_seconds = clock.groups("")
    hour = int(hours)
    if hour > (12 if half else 23):
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    time = hour * HOUR + int(minutes or 0) * MINUTE + int(seconds or 0) * SECOND + int(fraction.ljust(9, "0"))
    if not sign:
        return time, 0 if utc else NO_ZONE
    offset = int(zone_hours) * HOUR + int(zone_minutes or 0) * MINUTE + int(zone_seconds or 0) * SECOND
    return time, -offset if sign == "-" else offset


def _length(text: str) -> int | None:
    watch = _STOPWATCH.fullmatch(text)
    if watch:
        days, minus, hours, minutes, seconds = watch.groups("")
        length = int(days or 0) * DAY + int(hours) * HOUR + int(minutes) * MINUTE + int(Decimal(seconds or 0) * SECOND)
        return -length if minus else length
    bare = text.removeprefix("-")
    if bare.startswith("p"):
        # In ISO 8601, an M before the T is months, which have no fixed length.
        days, _, time = bare[1:].partition("t")
        bare = "" if "m" in days else days + time
    amounts = re.findall(_AMOUNT, bare) if _AMOUNTS.fullmatch(bare) else []
    if not amounts or any(unit not in LENGTHS for _, unit in amounts):
        return None
    length = sum(int(Decimal(amount) * LENGTHS[unit]) for amount, unit in amounts)
    return -length if text.startswith("-") else length


def read_moment(text: str, day_first: bool = True, first_year: int = FIRST_YEAR) -> Moment | None:
    """Read a date, a time of day or a duration.

    >>> [moment_text(*read_moment(text)) for text in ("14.03.2025", "Mar 14, 2025 10:30 PM", "2025-03-14T08:00Z")]
    ['2025-03-14', '2025-03-14 22:30', '2025-03-14 08:00+00:00']
    >>> [moment_text(*read_moment(text)) for text in ("7:05", "1 days 02:00:00", "PT90M", "-1 days +23:00:00")]
    ['07:05', '1 day 2h', '1h 30min', '-1h']
    """
    if len(text) > _LONGEST:
        return None
    text = " ".join(text.lower().split())
    clock = _CLOCK.search(text)
    time, offset = (clock and _on_the_clock(clock)) or (None, NO_ZONE)
    if clock and time is not None and clock.start() == 0:
        return Moment("times", time)
    if not clock or time is not None:
        days = _days(text[: clock.start()] if clock else text, day_first, first_year)
        if days is not None:
            return Moment("dates", days * DAY + (time or 0) - (0 if offset == NO_ZONE else offset), offset)
    length = _length(text)
    return None if length is None else Moment("durations", length)


def _seconds_text(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, SECOND)
    return f"{seconds}.{fraction:09}".rstrip("0").removesuffix(".")


def _clock_text(time: int) -> str:
    minutes, rest = divmod(time, MINUTE)
    padding = "0" if rest < 10 * SECOND else ""
    seconds = f":{padding}{_seconds_text(rest)}" if rest else ""
    return f"{minutes // 60:02}:{minutes % 60:02}{seconds}"


def _duration_text(length: int) -> str:
    days, rest = divmod(abs(length), DAY)
    hours, rest = divmod(rest, HOUR)
    minutes, rest = divmod(rest, MINUTE)
    parts = {f"{days} {'days' if days > 1 else 'day'}": days, f"{hours}h": hours, f"{minutes}min": minutes}
    parts[f"{_seconds_text(rest)}s"] = rest
    return (("-") if length < 0 else "") + (" ".join(text for text, amount in parts.items() if amount) or "0s")


def moment_text(kind: MomentKind, value: int, offset: int = NO_ZONE) -> str:
    """Write a moment as briefly as it can be, and so that `read_moment` gives the same."""
    if kind != "dates":
        return _clock_text(value) if kind == "times" else _duration_text(value)
    days, time = divmod(value if offset == NO_ZONE else value + offset, DAY)
    date = (EPOCH + datetime.timedelta(days)).isoformat()
    if offset == NO_ZONE:
        return f"{date} {_clock_text(time)}" if time else date
    return f"{date} {_clock_text(time)}{'-' if offset < 0 else '+'}{_clock_text(abs(offset))}"


# Dates, times of day and durations, read in the way that the user has named.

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
