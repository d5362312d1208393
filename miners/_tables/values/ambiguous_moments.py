"""Spellings that look like moments and may mean something else."""

import datetime
import re
from statistics import median

from miners._tables.mixed import Variable
from miners._tables.read_as import HOURS_FIRST, MINUTES_FIRST, ReadAs
from miners._tables.values.formatted import TWO_PARTS, read_as_told
from miners._tables.values.moments import DAY, EPOCH, MONTHS, moment_text, read_moment
from miners._tables.values.readings import Readings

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


def stays_words(column: Readings) -> bool:
    """Tell whether a column is words although its cells could be read as moments. That may be a doubt."""
    if not (texts := column.words.known):
        return True
    words = column.answer("it is a word", ReadAs("words"))
    seasons = (_SEASON.fullmatch(text) for text in texts)
    if all(years and (int(years[1]) + 1) % 100 == int(years[2]) for years in seasons):
        return True
    months = (_MONTH_AND_NUMBER.fullmatch(text) for text in texts)
    if all(found and found[1].lower() in MONTHS for found in months):
        month = column.answer("it is a month and a year", ReadAs("date", f"%b{texts[0][3]}%y"))
        column.doubt(texts[0], "could be a month or a day", month, words)
        return True
    if not all(map(read_moment, texts[:30])) or not (bare := list(filter(_BARE_M.fullmatch, texts))):
        return False
    if any("M" in text for text in bare) or not any(map(_HOURS_OR_SECONDS.search, texts)):
        minutes = column.answer("it is minutes", ReadAs("duration"))
        column.doubt(bare[0], "could be minutes, months or millions", words, minutes)
        return True
    return False


def _hours_of_three_parts(texts: list[str]) -> list[int]:
    return [int(text.partition(":")[0]) for text in texts if _THREE_PARTS.fullmatch(text)]


def has_minutes_first(texts: list[str]) -> bool:
    """Tell whether cells such as 55:45 stand beside cells such as 1:02:30, and are nearer to those as minutes."""
    short = [int(parts[2]) for text in texts if (parts := TWO_PARTS.fullmatch(text))]
    hours = _hours_of_three_parts(texts)
    return bool(short and hours) and 24 <= max(short) < 60 and median(hours) < min(short)


def doubt_moments(column: Readings, variable: Variable) -> None:
    """Note what else the cells of a column of moments could mean."""
    texts = column.words.known
    if variable.kind == "dates":
        _doubt_short_years(column, variable)
        return
    offsets = {found[0] if (found := _OFFSET.search(text)) else "": text for text in texts}
    if variable.kind == "times" and len(offsets) > 1:
        text = offsets[max(offsets)]
        form = "%H:%M:%S%z" if _THREE_PARTS.match(text) else "%H:%M%z"
        local = column.answer("each goes by its own clock", ReadAs("time"))
        in_utc = column.answer("they are compared in UTC", ReadAs("time", form))
        column.doubt(text, "has another offset than other times", local, in_utc)
    short = [text for text in texts if TWO_PARTS.fullmatch(text)]
    if not short or variable.parse_spec.read or max(abs(int(text.partition(":")[0])) for text in short) >= 60:
        return
    if variable.kind == "durations" or _are_above_the_others(short, texts):
        minutes = column.answer("it is minutes and seconds", ReadAs("duration", MINUTES_FIRST))
        hours = column.answer("it is hours and minutes", ReadAs("duration", HOURS_FIRST))
        column.doubt(short[0], "could start with minutes or with hours", minutes, hours)


def _are_above_the_others(short: list[str], texts: list[str]) -> bool:
    """Tell whether times such as 19:45 all come after those that have seconds, such as 1:02:30."""
    hours = _hours_of_three_parts(texts)
    return bool(hours) and max(hours) < min(int(text.partition(":")[0]) for text in short)


def _doubt_short_years(column: Readings, variable: Variable) -> None:
    day_first = variable.parse_spec.dates != "mdy"
    texts = (text for text in column.words.known if not _FULL_YEAR.search(text[:20]))
    read = {text: moment.value for text in texts if (moment := read_moment(text, day_first))}
    if not read:
        return
    latest = max(read, key=read.__getitem__)
    as_read = column.answer(f"it is {moment_text('dates', read[latest] // DAY * DAY)}", ReadAs("date"))
    starts = [_THREE_PAIRS.match(text) for text in read]
    if all(starts) and (first := starts[0]):
        form = first[1].join(["%y", "%m", "%d"])
        others = [read_as_told(start[0], ReadAs("date", form)) for start in starts if start]
        values = [moment.value for moment in others if moment]
        if len(values) == len(read) and 2 * (max(values) - min(values)) < read[latest] - min(read.values()):
            clock = first.string[first.end() :]
            form += {0: "", 1: " %H:%M", 2: " %H:%M:%S"}.get(clock.count(":"), "")
            year_first = column.answer("the year comes first", ReadAs("date", form))
            column.doubt(latest, "could start with its year, and then the dates lie closer", year_first, as_read)
            return
    this_year = datetime.date.today().year
    if (EPOCH + datetime.timedelta(read[latest] // DAY)).year > this_year + _YEARS_AHEAD:
        past = column.answer("no date lies in a future year", ReadAs("date", "", this_year - 99))
        column.doubt(latest, "does not say its century", past, as_read)
