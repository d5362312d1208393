"""From raw columns to a table that keeps them all: decide what kind each is, and stop where that is in doubt."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median
from typing import cast

import numpy as np

from miners._base.notices import notice
from miners._tables.doubt import Doubt, Resolution, refuse_doubts
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import Instants, RawColumn, RawTable
from miners._tables.read_as import HOURS_FIRST, MINUTES_FIRST, ReadAs
from miners._tables.values.cells import multiplier_of, read_multiplied, read_quantity
from miners._tables.values.codes import Numbers, doubts_of_codes
from miners._tables.values.columns import marks_shown
from miners._tables.values.moments import (
    DAY,
    EPOCH,
    MONTHS,
    NO_ZONE,
    TWO_PARTS,
    MomentKind,
    moment_text,
    read_as_told,
    read_moment,
)
from miners._tables.values.readings import Readings, is_no_moment
from miners._tables.values.selection import find_columns, names_rows
from miners._tables.values.totals import doubts_of_totals
from miners._tables.values.words import is_number, lookalikes, one_number_twice

# A column is tried as dates or quantities if one of its first distinct cells is one.
_SAMPLE = 30
# Words among numbers are no mistakes if they are this many, and this share of the cells,
_MIN_WORDS = 3
_MIN_SHARE = 0.1
# and either the numbers are so few that they are classes, or the words so many that they are codes.
_MAX_CLASSES = 12
_MIN_CODES = 5
_OPEN_CLASS = re.compile(r"[<>≤≥]=? ?[\d.,]+|[\d.,]+ ?\+|[\d.,]+ or (more|less|fewer)")
# Numbers with more values than this are measurements, however they are spelled.
_MAX_CODES = 1000
# These are codes of regions, continents and countries, and of no state of the USA.
_PLACES = {"EU", "EMEA", "APAC", "LATAM", "AF", "OC", "US", "GB", "UK", "FR", "ZA", "BW", "JP", "CN", "BR"}


def read_variables(
    raw: RawTable, chosen: list[RawColumn], options: ReadOptions, whole: bool = False, spelled: bool = False
) -> list[Variable]:
    """Read the chosen columns.

    Only a `whole` table is searched for rows of totals. With `spelled`, the first column is numbers or else words.
    """
    columns, marks = prepared_columns(raw, chosen, options)
    variables = [variable_of(column, marks, spelled and column is columns[0]) for column in columns]
    refuse_doubts(raw.source, doubts_of(raw, columns, variables, options, whole), options)
    return variables


def doubts_of(
    raw: RawTable, columns: Sequence[Readings], variables: Sequence[Variable], options: ReadOptions, whole: bool = True
) -> list[Doubt]:
    """Return the doubts about columns that have been read."""
    doubts = list(raw.doubts)
    numbers = []
    for column, variable in zip(columns, variables, strict=True):
        _check_spellings(column, variable)
        doubts += column.doubts
        if variable.kind == "numbers" and len(variable.values) and not names_rows(variable, options):
            numbers.append(Numbers(column.name, variable.values[variable.codes - 1], variable.codes == 0))
    if whole:
        doubts += doubts_of_totals(raw, [column.doubles() for column in numbers], options)
    return [*doubts, *doubts_of_codes(raw, numbers, options, drops=False)]


def prepared_columns(raw: RawTable, chosen: list[RawColumn], options: ReadOptions) -> tuple[list[Readings], set[str]]:
    """Return the chosen columns, ready to be read, and the decimal marks that they show."""
    find_columns(raw, [*options.given["nominal"], *(options.given["order"] or {})])
    columns = [Readings(raw, column, options) for column in chosen]
    return columns, marks_shown(column.plain for column in columns)


def variable_of(column: Readings, marks_elsewhere: Collection[str], spelled: bool = False) -> Variable:
    """Read a column as the user says, or else as its cells show. The result remembers what the user said."""
    nominal = (found.name for found in find_columns(column.table, column.options.given["nominal"]))
    if column.name in nominal:
        variable = column.as_words(gaps_of_numbers=column.plain.numeric and not _has_classes(column))
    elif spelled and not column.plain.numeric and not column.read_as.kind:
        variable = column.as_words()
    else:
        variable = natural_variable(column, marks_elsewhere)
    told = column.parse_spec
    return replace(
        variable, parse_spec=replace(variable.parse_spec, read=variable.parse_spec.read or told.read, gaps=told.gaps)
    )


def _as_told(column: Readings, marks_elsewhere: Collection[str]) -> Variable:
    kind = column.read_as.kind
    if kind == "words":
        variable = column.as_order() if column.name in (column.options.given["order"] or {}) else column.as_words()
    elif kind == "number":
        column.plain.read_as_truths()
        variable = column.as_numbers(column.plain, marks_elsewhere)
    else:
        variable = column.as_moments(cast(MomentKind, f"{kind}s"))
    return replace(variable, parse_spec=replace(variable.parse_spec, read=column.parse_spec.read))


def natural_variable(column: Readings, marks_elsewhere: Collection[str]) -> Variable:
    if column.read_as.kind:
        return _as_told(column, marks_elsewhere)
    if column.order:
        rising = all(map(is_number, column.order)) and (np.diff(list(map(float, column.order))) > 0).all()
        return column.as_numbers(column.quantities, {"."}) if rising and column.raw.order else column.as_order()
    if isinstance(column.raw.dates, Instants):
        return column.as_moments("dates")
    if column.plain.numeric and not _has_classes(column):
        return column.as_numbers(column.plain, marks_elsewhere)
    if column.plain.numeric:
        words = [text for text in column.words.known if read_quantity(text).word and not _OPEN_CLASS.fullmatch(text)]
        if 0 < len(words) < _MIN_CODES:
            column.doubt_strays(words, "stands among numbers")
        return column.as_words()
    if column.plain.objection and 2 * column.plain.numbers > column.table.rows - column.plain.gaps.sum():
        return column.as_words()
    as_amounts = None if column.raw.dates else _multiplied(column) or _quantities(column, marks_elsewhere)
    return as_amounts or _moments(column) or column.as_words()


def _has_classes(column: Readings) -> bool:
    """Tell whether the words among a column's numbers are meant, as in 0, 1, 2, 3+ or in the numbers of tickets."""
    if column.raw.numeric or not column.plain.has_words:
        return False
    words = Counter[str]()
    numbers = 0
    for text, count in zip(column.words.texts, column.words.counts.tolist(), strict=True):
        cell = read_quantity(text)
        numbers += cell.number
        if text and cell.word:
            words[text] += count
    few_numbers = numbers <= _MAX_CLASSES and 2 * numbers < len(column.words.places)
    if few_numbers and words and all(map(_OPEN_CLASS.fullmatch, words)):
        return words.total() > 1
    many_words = words.total() >= max(_MIN_WORDS, _MIN_SHARE * len(column.words.places))
    return many_words and (few_numbers or sum(not _OPEN_CLASS.fullmatch(word) for word in words) >= _MIN_CODES)


def _multiplied(column: Readings) -> Variable | None:
    """Read cells such as 275.3M as numbers. 12B alone could be a seat, so the column has to show more than that."""
    texts = column.words.known
    if column.raw.numeric is False or not any(map(multiplier_of, texts[:_SAMPLE])):
        return None
    letters = {letter: text for text in reversed(texts) if (letter := multiplier_of(text))}
    cells = [cell for cell in map(read_multiplied, texts) if not cell.gap]
    if not all(cell.number for cell in cells) or len({cell.unit for cell in cells}) > 1:
        return None
    has_fraction = any(multiplier_of(text) in ("M", "B", "bn") and re.search(r"\d[.,]\d", text) for text in texts)
    if not (cells[0].unit or has_fraction or {"K", "M"} <= set(map(str.upper, letters))):
        return None
    return _as_told(column.told(ReadAs("number")), ())


def _quantities(column: Readings, marks_elsewhere: Collection[str]) -> Variable | None:
    """Read the column as numbers with one unit. Days are durations, since that is how pandas writes those."""
    if column.raw.numeric is False or not any(read_quantity(text).unit for text in column.words.known[:_SAMPLE]):
        return None
    cells = [read_quantity(text) for text in column.words.texts]
    units = Counter[str]()
    for cell, count in zip(cells, column.words.counts.tolist(), strict=True):
        units[cell.unit if cell.number else ""] += 0 if cell.gap else count
    unit, count = units.most_common(1)[0]
    if not unit or unit == "day" or 2 * count <= units.total():
        return None
    strays = [text for text, cell in zip(column.words.texts, cells, strict=True) if not cell.gap and cell.unit != unit]
    if not strays:
        return column.as_numbers(column.quantities, marks_elsewhere)
    if not all(map(read_moment, column.words.known)):
        column.doubt_strays(strays, f"is no number in {unit}, as most cells are")
        return column.as_words()
    return None


def _moments(column: Readings) -> Variable | None:
    days = column.by_day
    if stays_words(days) or (kind := _commonest_kind(days)) is None:
        return None
    if kind == "durations" and has_minutes_first(days.words.known):
        return _as_told(column.told(ReadAs("duration", MINUTES_FIRST)), ())
    variable = column.as_moments(kind)
    if variable.offsets is not None and (bare := (variable.offsets == NO_ZONE) & (variable.codes > 0)).any():
        in_utc = column.answer("such dates are in UTC", ReadAs("date"))
        words = column.answer("the whole column is words", ReadAs("words"))
        place = f"{column.table.place(int(bare.argmax()))}, column {column.name!r}"
        column.doubts.append(Doubt(place, "this date has no time zone, and others have one", in_utc, words))
    doubt_moments(days, variable)
    return variable


def _commonest_kind(column: Readings) -> MomentKind | None:
    """Return the kind of moment that most cells are, if there is one."""
    if not any(read_moment(text) or read_moment(text, False) for text in column.words.known[:_SAMPLE]):
        return None
    kinds = Counter[MomentKind | None]()
    for text, kind_of_text, count in zip(
        column.words.texts, column.moment_kinds(), column.words.counts.tolist(), strict=True
    ):
        kinds[kind_of_text] += 0 if kind_of_text is None and is_no_moment(text) else count
    if kinds["durations"]:
        kinds["durations"] += kinds.pop("times", 0)
    kind, count = kinds.most_common(1)[0]
    return kind if 2 * count > kinds.total() else None


def _check_spellings(column: Readings, variable: Variable) -> None:
    """Look for two spellings of one value, and for a value that is spelled like a gap."""
    if variable.nominal and 2 * len(variable.values) < len(variable.codes) and (pair := lookalikes(variable.values)):
        notice(
            f"{column.table.source}: column {column.name!r} has both {pair[0]!r} and {pair[1]!r}. "
            "If they are one value, spell them alike."
        )
    if variable.nominal and _PLACES.intersection(variable.values):
        _doubt_na(column)
    repeats = len(variable.values) < len(variable.codes)
    if variable.kind != "numbers" or column.read_as.kind or not repeats or len(variable.values) > _MAX_CODES:
        return
    pair = one_number_twice(column.raw.spellings())
    if pair:
        codes = column.answer("they are two codes", ReadAs("words"))
        number = column.answer("they are one number", ReadAs("number"))
        padded, bare = sorted(pair, key=len, reverse=True)
        text = next(text for text in column.words.known if text.startswith(padded))
        column.doubt(text, f"stands beside {bare}", codes, number)


def _doubt_na(column: Readings) -> None:
    """Doubt an `NA` among regions or countries, where it is North America or Namibia."""
    for place in (place for place, text in enumerate(column.words.texts) if text is None):
        row = column.words.first_row(place)
        if str(column.raw.cells[row]).strip() == "NA":
            answers = (
                Resolution("it is a place", {"keep": ["NA"]}),
                Resolution("it marks a missing value", {"gaps": ["NA"]}),
            )
            where = f"{column.table.place(row)}, column {column.name!r}"
            column.doubts.append(Doubt(where, "'NA' stands among codes of places", *answers))


# Spellings that look like moments and may mean something else.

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
    texts = column.words.known
    if not texts:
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
