"""From raw columns to a table that keeps them all: decide what kind each is, and say what that decision hides."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import Instants, RawColumn, RawTable
from miners._tables.read_as import MINUTES_FIRST, ReadAs
from miners._tables.values.assembly import check_last_row
from miners._tables.values.cells import multiplier_of, read_multiplied, read_quantity, shown, trimmed
from miners._tables.values.codes import warn_of_codes
from miners._tables.values.columns import marks_shown
from miners._tables.values.doubts import Doubt, doubts_of, has_minutes_first, only_words
from miners._tables.values.moments import NO_ZONE, MomentKind, read_moment
from miners._tables.values.readings import Readings, is_no_moment
from miners._tables.values.selection import find_columns
from miners._tables.values.words import GAP_WORDS, is_number, lookalikes, one_number_twice

# A column is tried as dates or quantities if one of its first distinct cells is one.
_SAMPLE = 30
# Words among numbers are no mistakes if they are this many, and this share of the cells,
_LEAST_WORDS = 3
_LEAST_SHARE = 0.1
# and either the numbers are so few that they are classes, or the words so many that they are codes.
_MOST_CLASSES = 12
_LEAST_CODES = 5
_OPEN_CLASS = re.compile(r"[<>≤≥]=? ?[\d.,]+|[\d.,]+ ?\+|[\d.,]+ or (more|less|fewer)")
# Numbers with more values than this are measurements, however they are spelled.
_MOST_CODES = 1000


def read_variables(
    raw: RawTable, chosen: list[RawColumn], options: ReadOptions, whole: bool = False, spelled: bool = False
) -> list[Variable]:
    """Read the chosen columns.

    A `whole` table may end in no row of totals. With `spelled`, the first column is numbers or else words.
    """
    columns, marks = prepared_columns(raw, chosen, options)
    pairs = [(column, variable_of(column, marks, spelled and column is columns[0])) for column in columns]
    if whole:
        check_for_totals(raw, pairs, options)
    tell_of_variables(raw, pairs, options)
    return [variable for _, variable in pairs]


def prepared_columns(raw: RawTable, chosen: list[RawColumn], options: ReadOptions) -> tuple[list[Readings], set[str]]:
    """Return the chosen columns, ready to be read, and the decimal marks that they show."""
    find_columns(raw, [*options.given["nominal"], *(options.given["order"] or {})])
    columns = [Readings(raw, column, options) for column in chosen]
    return columns, marks_shown(column.plain for column in columns)


def variable_of(column: Readings, marks_elsewhere: Collection[str], spelled: bool = False) -> Variable:
    """Read a column as the user says, or else as its cells show. The result remembers what the user said."""
    nominal = (own.name for own in find_columns(column.table, column.options.given["nominal"]))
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


def check_for_totals(raw: RawTable, pairs: Sequence[tuple[Readings, Variable]], options: ReadOptions) -> None:
    if numeric := [(column.plain, own) for column, own in pairs if own.kind == "numbers" and len(own.values)]:
        values = [np.nan_to_num(variable.numbers()) for _, variable in numeric]
        check_last_row(raw, [column for column, _ in numeric], values, options)


def tell_of_variables(raw: RawTable, pairs: Sequence[tuple[Readings, Variable]], options: ReadOptions) -> None:
    for column, variable in pairs:
        _tell_of_spellings(column, variable)
        if variable.kind == "numbers" and len(variable.values):
            warn_of_codes(raw.source, column.name, variable.values[variable.codes - 1], variable.codes == 0, options)
    _tell_of_gap_words(raw, [column for column, variable in pairs if variable.kind in ("words", "order")], options)


def _as_told(column: Readings, marks_elsewhere: Collection[str]) -> Variable:
    kind = column.read_as.kind
    if kind == "words":
        variable = column.as_order() if column.name in (column.options.given["order"] or {}) else column.as_words()
    elif kind == "number":
        column.plain.read_as_truths()
        variable = column.as_numbers(column.plain, marks_elsewhere)
    else:
        variable = column.as_moments(cast(MomentKind, f"{kind}s"), may_guess=True)
    return replace(variable, parse_spec=replace(variable.parse_spec, read=column.parse_spec.read))


def _tell_of(column: Readings, doubt: Doubt) -> None:
    row = column.words.first_row(column.words.texts.index(doubt.text))
    cure = column.options.spell_read(column.name, doubt.other)
    notice(f"{column.where(row)}: {shown(doubt.text)} {doubt.remark}, use {cure}.")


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
        example = next(text for text in column.words.known if read_quantity(text).word)
        cure = f" For ranges, give their order: {column.options.spell_order(column.name)}."
        cure = cure if len(column.words.texts) <= 2 * _MOST_CLASSES else ""
        if not _OPEN_CLASS.fullmatch(example):
            cure += f" If it marks a missing value, use {column.options.spell_gaps(example)}."
        notice(
            f"{column.table.source}: column {column.name!r} has cells such as {shown(example)} among its numbers, so "
            f"all are read as words.{cure}"
        )
        return column.as_words()
    if column.plain.doubt and 2 * column.plain.numbers > column.table.rows - column.plain.gaps.sum():
        row, remark = column.plain.doubt
        cure = column.options.spell_read(column.name, "number")
        notice(
            f"{column.where(row)}: {column.plain.shown(row)} {remark}, so the column is read as words. "
            f"If it holds numbers, use {cure}."
        )
        return column.as_words()
    try:
        as_amounts = None if column.raw.dates else _multiplied(column) or _quantities(column, marks_elsewhere)
        return as_amounts or _moments(column) or column.as_words()
    except _MostlyError as error:
        notice(f"{error} Until then the whole column is read as words.")
        return column.as_words()


class _MostlyError(Exception):
    """A column is of a kind but for some cells."""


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
    few_numbers = numbers <= _MOST_CLASSES and 2 * numbers < len(column.words.places)
    if few_numbers and words and all(map(_OPEN_CLASS.fullmatch, words)):
        return words.total() > 1
    many_words = words.total() >= max(_LEAST_WORDS, _LEAST_SHARE * len(column.words.places))
    return many_words and (few_numbers or sum(not _OPEN_CLASS.fullmatch(word) for word in words) >= _LEAST_CODES)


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
    variable = _as_told(column.told(ReadAs("number")), ())
    example = max(letters.values(), key=len)
    code = int(variable.codes[column.words.first_row(column.words.texts.index(example))])
    _tell_of(column, Doubt(example, f"is read as {variable.text_of(code)}. If it is no amount", ReadAs("words")))
    return variable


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
    stray = next((place for place, cell in enumerate(cells) if not cell.gap and cell.unit != unit), None)
    if stray is None:
        return column.as_numbers(column.quantities, marks_elsewhere)
    if all(read_moment(text) for text in column.words.known):
        return None
    where = column.where(column.words.first_row(stray))
    raise _MostlyError(
        f"{where}: {shown(column.words.texts[stray])} is no number in {unit}, as most cells are. "
        f"Correct the cell, or call it missing with {column.options.spell_gaps(column.words.texts[stray])}."
    )


def _moments(column: Readings) -> Variable | None:
    days = column.by_day
    texts = days.words.known
    if doubt := only_words(texts):
        _tell_of(days, doubt)
        return None
    if (kind := _commonest_kind(days)) is None:
        return None
    try:
        if kind == "durations" and has_minutes_first(texts):
            variable = _as_told(column.told(ReadAs("duration", MINUTES_FIRST)), ())
        else:
            variable = column.as_moments(kind, may_guess=True)
    except InputError as error:
        raise _MostlyError(error) from error
    if variable.offsets is not None and (bare := (variable.offsets == NO_ZONE) & (variable.codes > 0)).any():
        where = column.where(int(bare.argmax()))
        raise _MostlyError(f"{where}: this date has no time zone, and others have one. Give it one.")
    for doubt in doubts_of(texts, variable):
        _tell_of(days, doubt)
    return variable


def _commonest_kind(column: Readings) -> MomentKind | None:
    """Return the kind of moment that most cells are, if there is one."""
    if not any(read_moment(text) or read_moment(text, False) for text in column.words.known[:_SAMPLE]):
        return None
    kinds = Counter[MomentKind | None]()
    for text, own, count in zip(column.words.texts, column.moment_kinds(), column.words.counts.tolist(), strict=True):
        kinds[own] += 0 if own is None and is_no_moment(text) else count
    if kinds["durations"]:
        kinds["durations"] += kinds.pop("times", 0)
    kind, count = kinds.most_common(1)[0]
    return kind if 2 * count > kinds.total() else None


def _tell_of_spellings(column: Readings, variable: Variable) -> None:
    about = f"{column.table.source}: column {column.name!r} has both"
    repeats = len(variable.values) < len(variable.codes)
    if variable.nominal and 2 * len(variable.values) < len(variable.codes) and (pair := lookalikes(variable.values)):
        notice(f"{about} {pair[0]!r} and {pair[1]!r}. If they are one value, spell them alike.")
    could_be_codes = (
        variable.kind == "numbers" and not column.read_as.kind and repeats and len(variable.values) <= _MOST_CODES
    )
    if could_be_codes and (pair := one_number_twice(column.raw.spellings())):
        cure = column.options.spell("nominal", column.name)
        notice(f"{about} {pair[0]} and {pair[1]}, which are one number. If they are two codes, use {cure}.")


def _tell_of_gap_words(raw: RawTable, columns: Sequence[Readings], options: ReadOptions) -> None:
    """Say which words were read as gaps, since NA is also North America, and Namibia."""
    names_by_word: dict[str, list[str]] = {}
    for column in columns:
        for place in (place for place, text in enumerate(column.words.texts) if text is None):
            cell = column.raw.cells[column.words.first_row(place)]
            if isinstance(cell, str) and trimmed(cell) in GAP_WORDS and re.fullmatch("[A-Za-z/]+", trimmed(cell)):
                names_by_word.setdefault(trimmed(cell), []).append(column.name)
    for word, names in names_by_word.items():
        notice(
            f"{raw.source}: {word!r} is read as missing in {some(map(repr, dict.fromkeys(names)))}. "
            f"If it is a value, use {options.spell('keep', word)}."
        )
