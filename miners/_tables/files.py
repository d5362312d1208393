"""The one reader behind the commands, the configs and the library. A file's content tells its format."""

import sys
from pathlib import Path

from miners._base.errors import InputError
from miners._tables import formats
from miners._tables.formats.arff import is_arff, read_arff
from miners._tables.formats.decoding import decode
from miners._tables.formats.delimited import split_text
from miners._tables.layout.body import lay_out
from miners._tables.options import MOST_BYTES, ReadOptions
from miners._tables.raw import RawTable
from miners._tables.table import Table
from miners._tables.values.assembly import assemble

STANDARD_INPUT = "-"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ARCHIVES = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def read_file(path: Path | str, options: ReadOptions) -> Table:
    source = "standard input" if path == STANDARD_INPUT else str(path)
    return assemble(_parse(_load(path, source), source, options), options)


def _load(path: Path | str, source: str) -> bytes:
    too_large = InputError(f"{source}: it is over the limit of {MOST_BYTES:,} bytes. Keep fewer rows or columns.")
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        elif Path(path).stat().st_size > MOST_BYTES:
            raise too_large
        else:
            with Path(path).open("rb") as file:
                data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{source}: cannot read it ({error.strerror}). Check the path.") from error
    if len(data) > MOST_BYTES:
        raise too_large
    return data


def _parse(data: bytes, source: str, options: ReadOptions) -> RawTable:
    if data.startswith(_WORKBOOKS):
        return lay_out(formats.read_workbook(data, source, options), options)
    if (sheet := options.given["sheet"]) is not None:
        raise InputError(f"{source}: this is no spreadsheet. Leave out {options.spell('sheet', sheet)}.")
    if data.startswith(b"PAR1\x15"):
        return formats.read_parquet(data, source)
    if data.startswith(_ARCHIVES):
        raise InputError(f"{source}: this file is compressed. Unpack it first.")
    text = decode(data, source, options)
    if is_arff(text):
        return read_arff(text, source)
    return lay_out(split_text(text, source, options), options)
