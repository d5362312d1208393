"""Between the library's arguments and its tables."""

import os
from os import PathLike
from typing import IO, Any, Protocol, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from miners._tables.files import raw_file, raw_open_file
from miners._tables.formats.frames import read_frame
from miners._tables.options import DataOptions, ReadOptions
from miners._tables.raw import RawTable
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


def as_table(data: Any, keywords: DataOptions) -> Table:
    options = ReadOptions(**keywords)
    return assemble(as_raw(data, options), options)


def row_index(table: Table) -> pd.Index:
    return table.labels if isinstance(table.labels, pd.Index) else pd.Index(table.labels)


def as_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(table.names, table.columns, strict=True)), index=row_index(table))
