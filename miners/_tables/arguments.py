"""Between the library's arguments and its tables."""

from os import PathLike
from typing import Any, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from miners._tables.files import read_file
from miners._tables.formats.frames import read_frame
from miners._tables.options import DataOptions, ReadOptions
from miners._tables.table import Table
from miners._tables.values.assembly import assemble

Data: TypeAlias = "pd.DataFrame | ArrayLike | str | PathLike[str]"


def as_table(data: Any, keywords: DataOptions) -> Table:
    options = ReadOptions(**keywords)
    if isinstance(data, str | PathLike):
        return read_file(str(data), options)
    return assemble(read_frame(data), options)


def row_index(table: Table) -> pd.Index:
    return table.labels if isinstance(table.labels, pd.Index) else pd.Index(table.labels)


def as_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(table.names, table.columns, strict=True)), index=row_index(table))
