"""Which columns are used, which one labels the rows, and what each is called."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._tables.doubt import Doubt, Resolution
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import IN_THE_INDEX, ROW_LABELS, RawColumn, RawTable
from miners._tables.values.codes import Numbers

_INDEX_NAME = re.compile(r"|row[ _.]?(id|names?)|unnamed: 0(\.\d+)?|\.\.\.1", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(?i:id|index|no\.?|nr\.?|.*[ _.-]id|id[ _.-].*)|.*[a-z]I[Dd]")
_MIN_ROWS_TO_NAME = 10
_NAMING = re.compile(r"(?i).*(?<![a-z])(number|num|no|nr|code|key|serial|row|record|case|sample|subject|patient)\.?")
# A column that counts the rows is kept where its name says that the count means something.
_MEANINGFUL = re.compile(r"(?i)[a-hj-mo-z]\d*|.*(time|day|week|month|year|hour|age|step|depth|dose|size).*")


def name_columns(raw: RawTable) -> None:
    """Give each column a name of its own. Doing it twice changes nothing."""
    if not raw.rows:
        raise InputError(f"{raw.source}: there are no rows of data. Give a table with one object a row.")
    for column in raw.columns[:2]:
        if _INDEX_NAME.fullmatch(column.name) and (column.name or column is raw.columns[0]):
            column.aside = ROW_LABELS
    taken = {column.name for column in raw.columns}
    seen: set[str] = set()
    for number, column in enumerate(raw.columns, 1):
        if not column.name or column.name in seen:
            name = f"{column.name}.{number}" if column.name else f"column{number}"
            while name in taken:
                name += "_"
            if column.name:
                notice(f"{raw.source}: column {number} repeats the name {column.name!r}, and is called {name!r}.")
            column.name = name
            taken.add(name)
        seen.add(column.name)


def choose_columns(
    raw: RawTable, options: ReadOptions, only_numbers: bool = False
) -> tuple[list[RawColumn], RawColumn | None]:
    """Return the columns to use, and the one that labels the rows."""
    name_columns(raw)
    indices = [column for column in raw.columns if column.aside == ROW_LABELS]
    given = options.given
    wanted = None if given["columns"] is None else find_columns(raw, given["columns"], wildcards=True)
    unwanted = find_columns(raw, given["exclude"], wildcards=True)
    label = None if given["label_column"] is None else find_columns(raw, [given["label_column"]])[0]
    described = find_columns(raw, given["read"] or {})
    indices = [index for index in indices if index not in described]
    for column in raw.columns if wanted is None else []:
        if column.aside and column is not label and column not in (*unwanted, *described):
            _tell_of_aside(raw, column, options, only_numbers)
            unwanted.append(column)
    label = label or next((index for index in indices if index not in (wanted or [])), None)
    return [c for c in (raw.columns if wanted is None else wanted) if c not in unwanted and c is not label], label


def _tell_of_aside(raw: RawTable, column: RawColumn, options: ReadOptions, only_numbers: bool) -> None:
    if column.aside != IN_THE_INDEX:
        cure = "" if column.numeric is False else f" To use it, list it in {options.spell('columns', '...')}."
        notice(f"{raw.source}: column {column.name!r} {column.aside} and is not mined.{cure}")
    # Distinct words are labels, which is what an index is for.
    elif column.numeric or (not only_numbers and (column.dates or not column.all_differ())):
        kind = "number" if column.numeric else "date" if column.dates else "words"
        cure = options.spell_read(column.name, kind)
        notice(f"{raw.source}: {column.name!r} is the index, and so in no pattern. To use it, give {cure}.")


def names_rows(variable: Variable, options: ReadOptions) -> bool:
    """Tell whether a column only tells the rows apart. One that the user has chosen or described never does."""
    if options.given["columns"] is not None or options.said_of(variable.name) not in ("", "words"):
        return False
    known = int((variable.codes > 0).sum())
    if variable.kind not in ("numbers", "words") or known < _MIN_ROWS_TO_NAME or len(variable.values) < 0.9 * known:
        return False
    if variable.nominal:
        return True
    if counts_rows(variable.numbers()):
        return not _MEANINGFUL.fullmatch(variable.name)
    return is_serial(variable)


def is_serial(variable: Variable) -> bool:
    """Tell whether a column of numbers is named like an identifier, and all of them are whole."""
    is_named = _IDENTIFIER.fullmatch(variable.name) or _NAMING.fullmatch(variable.name)
    return bool(is_named and _are_whole(variable.values))


def is_identifier(name: str, values: Array) -> bool:
    """Tell whether numbers only name their rows: by the column's name, or since they count the rows."""
    is_long = len(values) >= _MIN_ROWS_TO_NAME
    if _IDENTIFIER.fullmatch(name):
        return _are_whole(values)
    if _NAMING.fullmatch(name) and is_long and _are_whole(values) and len(np.unique(values)) == len(values):
        return True
    return is_long and counts_rows(values) and not _MEANINGFUL.fullmatch(name)


def doubts_of_labels(raw: RawTable, columns: Sequence[Numbers], options: ReadOptions) -> Iterator[Doubt]:
    """Doubt a first column of rising whole numbers that counts the rows, or that stands beside measurements."""
    first, *others = columns
    is_settled = (
        options.given["columns"] is not None or options.said_of(first.name) or _MEANINGFUL.fullmatch(first.name)
    )
    if is_settled or first.name != raw.columns[0].name or not others or raw.rows < 5:
        return
    if first.values.dtype.kind == "f" or first.gaps.any() or not (first.values[1:] > first.values[:-1]).all():
        return
    if counts_rows(first.values) or not any(_are_whole(column.values) for column in others):
        label = Resolution("they name the rows", {"label_column": first.name})
        measure = Resolution("they measure something", {"read": {first.name: "number"}})
        cause = f"{first.values[0]} starts whole numbers that rise from row to row, as identifiers do"
        yield Doubt(f"{raw.place(0)}, column {first.name!r}", cause, label, measure)


def _are_whole(values: Array) -> bool:
    if values.dtype == object:
        return all(value == int(value) for value in values)
    return values.dtype.kind in "iu" or not (np.modf(values)[0] ** 2 > 0).any()


def counts_rows(values: Array) -> bool:
    spans = len(values) > 3 and values[0] in (0, 1) and values[-1] - values[0] == len(values) - 1
    return bool(spans and (np.diff(values) == 1).all())


def find_columns(raw: RawTable, names: Iterable[Hashable], wildcards: bool = False) -> list[RawColumn]:
    """Find the columns that the user names.

    A name may also be a list of names between commas, as people type on a command line. With `wildcards`, `*` and `?`
    stand for any text and any letter, unless a column has that very name.
    """
    by_name = {column.name: column for column in raw.columns}
    found: dict[str, RawColumn] = {}
    for entry in map(str, names):
        for name in [entry] if entry in by_name else map(str.strip, entry.split(",")):
            matching = [name] if name in by_name else _matching(name, by_name) if wildcards else []
            if not matching:
                raise InputError(f"{raw.source}: there is no column {name!r}. {suggest(name, by_name)}")
            found |= {found: by_name[found] for found in matching}
    return list(found.values())


def _matching(wildcard: str, names: Iterable[str]) -> list[str]:
    # Brackets are common in names, as in `depth [m]`, so they stand for themselves.
    return [name for name in names if fnmatchcase(name, wildcard.replace("[", "[[]"))]


def tell_of_naming(source: str, names: list[str], options: ReadOptions) -> None:
    notice(
        f"{source}: set aside, as only naming the rows: {some(map(repr, names), 20)}. "
        f"To use one, list it in {options.spell('columns', '...')}."
    )
