"""Tables to start from."""

from os import PathLike
from typing import IO, Any, Unpack

import pandas as pd

from miners._tables.arguments import Data, as_frame, as_raw, as_table
from miners._tables.options import DataOptions, KindOptions, ReadOptions
from miners._tables.overview import ColumnLine, column_lines


def read_table(path: "str | PathLike[str] | IO[Any]", **options: Unpack[DataOptions]) -> pd.DataFrame:
    """Read the numeric columns of a file.

    The formats are CSV, TSV, text, JSON Lines, ARFF, KEEL, Orange, xlsx, Parquet, Feather, Stata, SAS, SPSS, `.cxt`,
    GCT and GEO's series matrix, compressed or not, and a folder of Parquet parts.

    What `DataOptions` do not give is detected, and a file that leaves doubt raises `InputError`.

    Args:
        path: A path or an open file; `"-"` is standard input.
        **options: How to read the data; see `DataOptions`.

    Returns:
        A DataFrame of exact numbers, with the row labels as its index.
    """
    return as_frame(as_table(path, options))


def columns(data: Data, **options: Unpack[KindOptions]) -> pd.DataFrame:
    """Show how each column of a table is read. Nothing is compiled or searched.

    Args:
        data: A DataFrame, an array, a path or an open file.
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
