"""The library's ways to a table: the public functions that read one, and the argument `data` of all others."""

import math
import os
from collections.abc import Hashable, Sequence
from os import PathLike
from typing import IO, Any, Protocol, TypeAlias, Unpack, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.options import check_keywords
from miners._base.text import plural
from miners._tables.files import raw_file, raw_open_file
from miners._tables.formats.arrow import read_stream
from miners._tables.formats.series import series_column
from miners._tables.options import READ_OPTIONS, DataOptions, KindOptions, ReadOptions, check_size
from miners._tables.overview import ColumnLine, column_lines
from miners._tables.raw import SETTLED, RawColumn, RawTable
from miners._tables.table import Table
from miners._tables.values.assembly import assemble

# Tables in memory: DataFrames of any library, arrays and sparse matrices.


def read_frame(data: Any, source: str = "The data") -> RawTable:
    if hasattr(type(data), "__arrow_c_stream__") and not isinstance(data, pd.DataFrame | pd.Series):
        return read_stream(data, source)
    frame = _as_frame(data, source)
    check_size(source, *frame.shape)
    columns = [series_column(str(name), series) for name, series in frame.items()]
    raw = RawTable(source, columns, lambda row: f"row {frame.index[row]}", cast(Sequence[Hashable], frame.index))
    raw.is_settled = set(frame.columns) <= set(frame.attrs.get(SETTLED, ()))
    levels = (frame.index.get_level_values(number) for number in range(frame.index.nlevels))
    named = (level for level in levels if level.name is not None or isinstance(level, pd.DatetimeIndex))
    raw.add_index(
        [series_column("index" if level.name is None else str(level.name), pd.Series(level)) for level in named]
    )
    return raw


def _as_frame(data: Any, source: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame("m1" if data.name is None else data.name)
    if hasattr(data, "toarray") and hasattr(data, "nnz"):
        check_size(source, data.shape[0], math.prod(data.shape[1:]))
        data = data.toarray()
    elif hasattr(data, "__array__") and not isinstance(data, np.ndarray) and not hasattr(data, "keys"):
        data = np.asarray(data)
    try:
        # Without `object`, one float in a list would round every large integer beside it.
        frame = pd.DataFrame(data) if isinstance(data, np.ndarray) else pd.DataFrame(data, dtype=object)
    except (ValueError, TypeError) as error:
        raise InputError(f"{source} is not a table ({error}). Pass a DataFrame or a 2-dimensional array.") from error
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = [f"m{number + 1}" for number in frame.columns]
    return frame


# Between the library's arguments and its tables.


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class SparseMatrix(Protocol):
    def toarray(self) -> Any: ...


Data: TypeAlias = "pd.DataFrame | ArrowStream | ArrayLike | SparseMatrix | str | PathLike[str] | IO[Any]"


def as_raw(data: Any, options: ReadOptions) -> RawTable:
    if isinstance(data, str | PathLike):
        return raw_file(os.fsdecode(data), options)
    return raw_open_file(data, options) if callable(getattr(data, "read", None)) else read_frame(data)


def numeric_options(keywords: DataOptions) -> ReadOptions:
    check_keywords(keywords, READ_OPTIONS)
    return ReadOptions(**keywords)


def as_table(data: Any, keywords: DataOptions, keeps_gaps: bool = False) -> Table:
    options = numeric_options(keywords)
    return assemble(as_raw(data, options), options, keeps_gaps)


def row_index(labels: Sequence[Hashable]) -> pd.Index:
    return labels if isinstance(labels, pd.Index) else pd.Index(labels if isinstance(labels, range) else list(labels))


def as_frame(table: Table) -> pd.DataFrame:
    frame = pd.DataFrame(dict(zip(table.names, table.columns, strict=True)), index=row_index(table.labels), copy=False)
    frame.attrs[SETTLED] = list(table.names)
    return frame


def tell_of_two_joins(data: Any, target: Any, chosen: str, otherwise: str) -> None:
    """Give a notice where matching rows and targets by their index is not the same as by their position."""
    if not isinstance(data, pd.DataFrame) or not isinstance(target, pd.Series) or len(target) != len(data):
        return
    if not target.index.is_unique or target.index.equals(data.index) or not data.index.isin(target.index).all():
        return
    if not target.reindex(data.index).reset_index(drop=True).equals(target.reset_index(drop=True)):
        notice(
            f"The target's index has another order than that of the rows. They are matched by {chosen}. "
            f"If that is wrong, pass {otherwise}."
        )


def target_of(data: Any, raw: RawTable, target: Any) -> str | RawColumn:
    """Return a column's name, or the column that a Series or an array stands for."""
    if (
        isinstance(target, str)
        or not hasattr(target, "__len__")
        or (isinstance(target, tuple) and target in getattr(data, "columns", ()))
    ):
        return str(target)
    if isinstance(target, pd.Series) and isinstance(data, pd.DataFrame) and not target.index.equals(data.index):
        if not target.index.is_unique or not data.index.isin(target.index).all():
            raise InputError("The target's index is not that of the data. Align them, or pass target.to_numpy().")
        tell_of_two_joins(data, target, "their index", "target.to_numpy()")
        target = target.reindex(data.index)
    bare = target.reset_index(drop=True) if isinstance(target, pd.Series | pd.DataFrame) else target
    given = read_frame(bare, "The target").columns
    if len(given) != 1 or len(given[0].cells) != raw.rows:
        raise InputError(f"The target must be one column of {plural(raw.rows, 'value')}, one for each row of the data.")
    column, name = given[0], getattr(target, "name", None)
    column.name = str(name) if name not in (None, "") else "target" if column.name == "m1" else column.name
    # A column of the table does not explain itself.
    same = (
        other
        for other in raw.columns
        if other.name == column.name and pd.Series(other.cells).equals(pd.Series(column.cells))
    )
    return next(same, column)


def read_table(path: "str | PathLike[str] | IO[Any]", **options: Unpack[DataOptions]) -> pd.DataFrame:
    """Read the numeric columns of a file.

    The formats are CSV, TSV, text, JSON Lines, ARFF, KEEL, Orange, xlsx, Parquet, Feather, Stata, SAS, SPSS, `.cxt`,
    GCT and GEO's series matrix, compressed or not, and a folder of Parquet parts.

    What `DataOptions` do not give is detected, and a file that leaves doubt raises `InputError`.

    Args:
        path: A path or an open file; `"-"` is standard input.

    Returns:
        A DataFrame of exact numbers, with the row labels as its index.
    """
    return as_frame(as_table(path, options))


def columns(data: Data, **options: Unpack[KindOptions]) -> pd.DataFrame:
    """Show how each column of a table is read. Nothing is compiled or searched.

    Args:
        **options: How to read the data: any of `DataOptions`, and `nominal`, `order`, `dates` and `keep` as for
            `discover`.

    Returns:
        A row for each `column`, with its `kind`; its number of `gaps` and of `distinct` values; its `low` and `high`
        end, unless it holds words; one cell `as_written` and `as_read`; and as `set_aside` why no pattern uses it, if
        none does. `mine` takes only the plain numbers.

    >>> columns(pd.DataFrame({"day": ["14.03.2025", "2.4.2025", None]}))[["kind", "gaps", "low", "as_written"]]
       kind  gaps         low  as_written
    0  date     1  2025-03-14  14.03.2025
    """
    reading = ReadOptions(**options)
    lines = pd.DataFrame(column_lines(as_raw(data, reading), reading), columns=ColumnLine._fields, dtype=object)
    return lines.astype({"gaps": "Int64", "distinct": "Int64"})


def example() -> pd.DataFrame:
    """Return the paper's Table 1.

    Returns:
        Five objects with three attributes.

    >>> example()
        m1  m2  m3
    g1   5   7   6
    g2   6   8   4
    g3   4   8   5
    g4   4   9   8
    g5   5   8   5
    """
    columns = {"m1": [5, 6, 4, 4, 5], "m2": [7, 8, 8, 9, 8], "m3": [6, 4, 5, 8, 5]}
    return pd.DataFrame(columns, index=["g1", "g2", "g3", "g4", "g5"])
