"""Between the library's arguments and its tables."""

import os
from collections.abc import Hashable, Sequence
from os import PathLike
from typing import IO, Any, Protocol, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.text import plural
from miners._tables.arguments_dataframes import read_frame
from miners._tables.files import raw_file, raw_open_file
from miners._tables.options import READ_OPTIONS, DataOptions, ReadOptions, check_keywords
from miners._tables.raw import SETTLED, RawColumn, RawTable
from miners._tables.table import Table
from miners._tables.values.assembly import assemble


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
        own for own in raw.columns if own.name == column.name and pd.Series(own.cells).equals(pd.Series(column.cells))
    )
    return next(same, column)
