"""Tables to start from."""

from os import PathLike
from typing import IO, Any, Unpack

import pandas as pd

from miners._tables.arguments import as_frame, as_table
from miners._tables.options import DataOptions


def read_table(path: "str | PathLike[str] | IO[Any]", **options: Unpack[DataOptions]) -> pd.DataFrame:
    """Read the numeric columns of a file.

    The formats are CSV, TSV, text, ARFF, KEEL, Orange, xlsx, Parquet and Feather, compressed or not.

    What `DataOptions` do not give is detected, and a file that leaves doubt raises `InputError`.

    Args:
        path: A path or an open file; `"-"` is standard input.
        **options: How to read the data; see `DataOptions`.

    Returns:
        A DataFrame of exact numbers, with the row labels as its index.
    """
    return as_frame(as_table(path, options))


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
