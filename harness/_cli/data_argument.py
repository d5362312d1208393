"""The DATA argument and the options that say how to read it, shared by `mine` and `scale`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from miners._errors import InputError, suggest

if TYPE_CHECKING:
    from miners._table import Table

Data = Annotated[
    str,
    typer.Argument(
        metavar="DATA",
        help="A CSV, TSV, text, ARFF, xlsx or Parquet file, - for standard input, or a name from 'list'.",
    ),
]
Columns = Annotated[list[str] | None, typer.Option("--columns", metavar="A,B", help="Mine only these columns.")]
Exclude = Annotated[list[str] | None, typer.Option("--exclude", metavar="A,B", help="Leave these columns out.")]
LabelColumn = Annotated[str | None, typer.Option(metavar="NAME", help="The column that names the rows.")]
Header = Annotated[bool | None, typer.Option("--header/--no-header", help="Whether the first row names the columns.")]
SkipRows = Annotated[int, typer.Option(min=0, metavar="N", show_default=False, help="Skip N lines at the top.")]
Separator = Annotated[str | None, typer.Option(metavar="CHAR", help="One character, tab or whitespace.")]
DecimalMark = Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as utf-8, utf-16 or cp1251.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="A sheet's name, or its number from 1.")]
Missing = Annotated[str, typer.Option(metavar="ACTION", help="For missing values: error, drop-rows or drop-columns.")]

_OPTIONS = ("label_column", "header", "skip_rows", "separator", "decimal", "encoding", "sheet", "missing")


def load_data(arguments: dict[str, Any], outputs: list[Path | None]) -> "Table":
    """Read the table that a command's arguments name. A file comes before a catalogue name."""
    from miners._read import STANDARD_INPUT, read_file
    from miners._read.options import ReadOptions

    data, columns = arguments["data"], arguments["columns"]
    options = ReadOptions(
        columns=tuple(columns) if columns else None,
        exclude=tuple(arguments["exclude"] or ()),
        caller="command",
        **{name: arguments[name] for name in _OPTIONS},
    )
    if data == STANDARD_INPUT:
        if sys.stdin.isatty():
            raise InputError("Standard input is a terminal. Pipe a table in, or name a file.")
        return read_file(data, options)
    if Path(data).exists() and not Path(data).is_dir():
        for output in outputs:
            if output and output.exists() and output.samefile(data):
                raise InputError(f"{output} is the input, and would be overwritten. Choose another name.")
        return read_file(data, options)
    from harness._catalogue import catalogue

    if data in catalogue():
        return catalogue()[data].load(options)
    raise InputError(f"{data}: no such file. Check the path, or name a dataset. {suggest(data, catalogue())}")
