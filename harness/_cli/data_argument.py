"""The DATA argument: a file, standard input, or a name from the catalogue."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from harness import _data
from miners import InputError, _tables
from miners._base import suggest
from miners._tables import ReadOptions

Data = Annotated[
    str,
    typer.Argument(
        metavar="DATA",
        help="A CSV, TSV, text, ARFF, xlsx or Parquet file, - for standard input, or a name from 'list'.",
    ),
]


def load_data(data: str, options: ReadOptions, outputs: list[Path | None]) -> "_tables.Table":
    """A file comes before a catalogue name."""
    if data == _tables.STANDARD_INPUT:
        if sys.stdin.isatty():
            raise InputError("Standard input is a terminal. Pipe a table in, or name a file.")
        return _tables.read_file(data, options)
    if Path(data).exists() and not Path(data).is_dir():
        for output in outputs:
            if output and output.exists() and output.samefile(data):
                raise InputError(f"{output} is the input, and would be overwritten. Choose another name.")
        return _tables.read_file(data, options)
    if data in (named := _data.catalogue()):
        return named[data].load(options)
    raise InputError(f"{data}: no such file. Check the path, or name a dataset. {suggest(data, named)}")
