"""Spellings that look like moments and may mean something else. Each gets a notice with the option for that."""

import datetime
import re
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from miners._tables.mixed import Variable
from miners._tables.read_as import HOURS_FIRST, MINUTES_FIRST, ReadAs
from miners._tables.values.formatted import TWO_PARTS, read_as_told
from miners._tables.values.moments import DAY, EPOCH, MONTHS, moment_text, read_moment

_SEASON = re.compile(r"\d\d(\d\d)-(\d\d)")
_MONTH_AND_NUMBER = re.compile(r"([A-Za-z]{3})([- ])\d\d")
_BARE_M = re.compile(r"[\d.]+ ?[mM]")
_HOURS_OR_SECONDS = re.compile(r"\d ?(h|s|min|ms)|\d:\d", re.IGNORECASE)
_THREE_PAIRS = re.compile(r"\d\d([-/.])\d\d?\1\d\d")
_FULL_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_THREE_PARTS = re.compile(r"\d+:\d\d:\d\d(\.\d+)?")
_OFFSET = re.compile(r"(z|[-+]\d\d(:?\d\d)?)$", re.IGNORECASE)
# Due dates lie some years ahead. Beyond that, a year of two digits is more likely one of the last century.
_YEARS_AHEAD = 5


class Doubt(NamedTuple):
    text: str  # a cell that shows it
    remark: str  # how that was read, and then what else it could be
    other: ReadAs  # how to read the column in that case


def only_words(texts: list[str]) -> Doubt | None:
    """Tell why a column stays words, although its cells could be read as moments."""
    if not texts:
        return None
    seasons = (_SEASON.fullmatch(text) for text in texts)
    if all(years and (int(years[1]) + 1) % 100 == int(years[2]) for years in seasons):
        return Doubt(
            texts[0], "could be a season, so the column is read as words. If it is a month", ReadAs("date", "%Y-%m")
        )
    months = (_MONTH_AND_NUMBER.fullmatch(text) for text in texts)
    if all(found and found[1].lower() in MONTHS for found in months):
        remark = "could be a day or a month, so the column is read as words. If it is a month and a year"
        return Doubt(texts[0], remark, ReadAs("date", f"%b{texts[0][3]}%y"))
    if not all(map(read_moment, texts[:30])) or not (bare := list(filter(_BARE_M.fullmatch, texts))):
        return None
    if any("M" in text for text in bare) or not any(map(_HOURS_OR_SECONDS.search, texts)):
        remark = "could be minutes, months or millions, so the column is read as words. If it is minutes"
        return Doubt(bare[0], remark, ReadAs("duration"))
    return None


def _hours_of_three_parts(texts: list[str]) -> list[int]:
    return [int(text.partition(":")[0]) for text in texts if _THREE_PARTS.fullmatch(text)]


def has_minutes_first(texts: list[str]) -> bool:
    """Tell whether cells such as 55:45 stand beside cells such as 1:02:30, and are nearer to those as minutes."""
    short = [int(parts[2]) for text in texts if (parts := TWO_PARTS.fullmatch(text))]
    hours = _hours_of_three_parts(texts)
    return bool(short and hours) and 24 <= max(short) < 60 and median(hours) < min(short)


def doubts_of(texts: list[str], variable: Variable) -> Iterator[Doubt]:
    """Yield what else the cells of a column of moments could mean."""
    if variable.kind == "dates":
        yield from _of_short_years([text for text in texts if not _FULL_YEAR.search(text[:20])], variable)
        return
    if variable.kind == "times":
        offsets = {found[0] if (found := _OFFSET.search(text)) else "": text for text in texts}
        if len(offsets) > 1:
            text = offsets[max(offsets)]
            remark = "is read by its own clock, although the offsets differ. To compare the times in UTC"
            yield Doubt(text, remark, ReadAs("time", "%H:%M" + ":%S" * bool(_THREE_PARTS.match(text)) + "%z"))
    short = [text for text in texts if TWO_PARTS.fullmatch(text)]
    if not short or max(abs(int(text.partition(":")[0])) for text in short) >= 60:
        return
    if variable.parse_spec.read:
        yield Doubt(
            short[0], "is read as minutes and seconds. If it starts with hours", ReadAs("duration", HOURS_FIRST)
        )
    elif variable.kind == "durations" or _are_above_the_others(short, texts):
        remark = "is read as hours and minutes. If it is minutes and seconds"
        yield Doubt(short[0], remark, ReadAs("duration", MINUTES_FIRST))


def _are_above_the_others(short: list[str], texts: list[str]) -> bool:
    """Tell whether times such as 19:45 all come after those that have seconds, such as 1:02:30."""
    hours = _hours_of_three_parts(texts)
    return bool(hours) and max(hours) < min(int(text.partition(":")[0]) for text in short)


def _of_short_years(texts: list[str], variable: Variable) -> Iterator[Doubt]:
    if not texts:
        return
    day_first = variable.parse_spec.dates != "mdy"
    read = {text: moment.value for text in texts if (moment := read_moment(text, day_first))}
    if not read:
        return
    latest = max(read, key=read.__getitem__)
    reading = f"is read as {moment_text('dates', read[latest] // DAY * DAY)}"
    starts = [_THREE_PAIRS.match(text) for text in read]
    if all(starts) and (first := starts[0]):
        form = first[1].join(["%y", "%m", "%d"])
        others = [read_as_told(start[0], ReadAs("date", form)) for start in starts if start]
        values = [moment.value for moment in others if moment]
        if len(values) == len(read) and 2 * (max(values) - min(values)) < read[latest] - min(read.values()):
            clock = first.string[first.end() :]
            form += {0: "", 1: " %H:%M", 2: " %H:%M:%S"}.get(clock.count(":"), "")
            yield Doubt(latest, f"{reading}. If the year comes first", ReadAs("date", form))
            return
    this_year = datetime.date.today().year
    if (EPOCH + datetime.timedelta(read[latest] // DAY)).year > this_year + _YEARS_AHEAD:
        yield Doubt(latest, f"{reading}. If no date lies in a future year", ReadAs("date", "", this_year - 99))
