"""Between the library's arguments and its tables."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import pandas as pd

from miners._read import read_file
from miners._read.assemble import assemble
from miners._read.frames import read_frame
from miners._read.options import Missing, ReadOptions
from miners._table import Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Data: TypeAlias = "pd.DataFrame | ArrayLike | str | PathLike[str]"


def _names(names: Iterable[Hashable]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names))


def as_table(data: Any, columns: Iterable[Hashable] | None = None, missing: str = "error") -> Table:
    options = ReadOptions(columns=None if columns is None else _names(columns), missing=missing)
    if isinstance(data, Table):
        return data
    if isinstance(data, str | PathLike):
        return read_file(str(data), options)
    return assemble(read_frame(data), options)


def row_index(table: Table) -> pd.Index:
    return table.labels if isinstance(table.labels, pd.Index) else pd.Index(table.labels)


def as_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(table.names, table.columns, strict=True)), index=row_index(table))


def read_table(
    path: "str | PathLike[str]",
    *,
    columns: Iterable[str] | None = None,
    exclude: Iterable[str] = (),
    label_column: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    missing: Missing = "error",
) -> pd.DataFrame:
    """Read the numeric columns of a CSV, TSV, text, ARFF, xlsx or Parquet file; `"-"` is standard input.

    What is not given is detected, and a file that leaves doubt raises `InputError`. The options are those
    of `intervalbench mine`. Row labels become the index.
    """
    options = ReadOptions(
        columns=None if columns is None else _names(columns),
        exclude=_names(exclude),
        label_column=label_column,
        header=header,
        skip_rows=skip_rows,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        sheet=None if sheet is None else str(sheet),
        missing=missing,
    )
    return as_frame(read_file(str(path), options))


def example() -> pd.DataFrame:
    """The paper's Table 1.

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
