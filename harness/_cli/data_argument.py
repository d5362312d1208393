"""The DATA argument: a file, standard input, or a name from the catalogue."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from miners import InputError
from miners._base.errors import suggest
from miners._base.files import check_outputs
from miners._base.paths import user_path
from miners._tables.options import ReadOptions

if TYPE_CHECKING:
    from miners._tables.raw import RawTable
    from miners._tables.table import Table

Data = Annotated[
    str,
    typer.Argument(
        metavar="DATA",
        help="A table as CSV, text, xlsx, Parquet, Stata or the like, - for standard input, or a name from 'list'.",
    ),
]


def load_data(data: str, options: ReadOptions, outputs: list[Path | None], keeps_gaps: bool = False) -> "Table":
    from miners._tables.values.assembly import assemble

    return assemble(load_raw(data, options, outputs), options, keeps_gaps)


def load_raw(data: str, options: ReadOptions, outputs: list[Path | None]) -> "RawTable":
    """Read the data that a command names, unless one of its outputs would overwrite them.

    A file comes before a catalogue name.
    """
    from harness._config.catalogue import catalogue
    from miners._tables.files import STANDARD_INPUT, raw_file

    if data == STANDARD_INPUT and sys.stdin.isatty():
        raise InputError("Standard input is a terminal. Pipe a table in, or name a file.")
    path = user_path(data)
    if data == STANDARD_INPUT or (path.exists() and not (path.is_dir() and data in catalogue())):
        check_outputs(outputs, [path])
        return raw_file(data, options)
    if data in (named := catalogue()):
        check_outputs(outputs, [named[data].find()])
        return named[data].raw(options)
    raise InputError(f"{data}: no such file. Check the path, or name a dataset. {suggest(data, named)}")
