"""Between the library's arguments and its tables."""

from collections.abc import Hashable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack

import pandas as pd

from miners._errors import suggest
from miners._read import read_file
from miners._read.assemble import assemble
from miners._read.frames import read_frame
from miners._read.options import Missing, ReadOptions
from miners._table import Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Data: TypeAlias = "pd.DataFrame | ArrayLike | str | PathLike[str]"


class DataOptions(TypedDict, total=False):
    """The keywords of every function that takes data. They are the reading options of `intervalbench mine`."""

    columns: Iterable[Hashable] | None
    """The columns to use. By default, all numeric ones."""
    exclude: Iterable[Hashable]
    label_column: Hashable | None
    missing: Missing
    """"error" (the default), "drop-rows" or "drop-columns"."""
    header: bool | None
    skip_rows: int
    separator: str | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    sheet: str | int | None


def check_keywords(given: Iterable[str], known: Iterable[str]) -> None:
    if unknown := sorted(set(given) - set(known)):
        raise TypeError(f"Unexpected keyword {unknown[0]!r}. {suggest(unknown[0], known)}")


def as_table(data: Any, keywords: Mapping[str, Any]) -> Table:
    check_keywords(keywords, DataOptions.__annotations__)
    if isinstance(data, Table):
        return data
    given = {name: value for name, value in keywords.items() if value is not None}
    for name, value in given.items():
        if name in ("columns", "exclude"):
            given[name] = (value,) if isinstance(value, str) else tuple(map(str, value))
        elif name in ("label_column", "sheet"):
            given[name] = str(value)
    if isinstance(data, str | PathLike):
        return read_file(str(data), ReadOptions(**given))
    return assemble(read_frame(data), ReadOptions(**given))


def row_index(table: Table) -> pd.Index:
    return table.labels if isinstance(table.labels, pd.Index) else pd.Index(table.labels)


def as_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(table.names, table.columns, strict=True)), index=row_index(table))


def read_table(path: "str | PathLike[str]", **options: Unpack[DataOptions]) -> pd.DataFrame:
    """Read the numeric columns of a CSV, TSV, text, ARFF, xlsx or Parquet file; `"-"` is standard input.

    What `DataOptions` do not give is detected, and a file that leaves doubt raises `InputError`. Row labels
    become the index.
    """
    return as_frame(as_table(path, options))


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
