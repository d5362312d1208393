"""The DATA argument: a file, standard input, or a name from the catalogue."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from harness import _data
from miners import InputError, _tables
from miners._base import check_outputs, suggest, user_path
from miners._tables import ReadOptions

Data = Annotated[
    str,
    typer.Argument(
        metavar="DATA",
        help="A table as CSV, text, xlsx, Parquet, Stata or the like, - for standard input, or a name from 'list'.",
    ),
]


def load_data(data: str, options: ReadOptions, outputs: list[Path | None], keeps_gaps: bool = False) -> "_tables.Table":
    return _tables.assemble(load_raw(data, options, outputs), options, keeps_gaps)


def load_raw(data: str, options: ReadOptions, outputs: list[Path | None]) -> "_tables.RawTable":
    """Read the data that a command names, unless one of its outputs would overwrite them.

    A file comes before a catalogue name.
    """
    if data == _tables.STANDARD_INPUT and sys.stdin.isatty():
        raise InputError("Standard input is a terminal. Pipe a table in, or name a file.")
    path = user_path(data)
    if data == _tables.STANDARD_INPUT or (path.exists() and not (path.is_dir() and data in _data.catalogue())):
        check_outputs(outputs, [path])
        return _tables.raw_file(data, options)
    if data in (named := _data.catalogue()):
        check_outputs(outputs, [named[data].find()])
        return named[data].raw(options)
    raise InputError(f"{data}: no such file. Check the path, or name a dataset. {suggest(data, named)}")
