"""The one reader behind the commands, the configs and the library. A file's content tells its format."""

import pkgutil
import re
import sys
from pathlib import Path
from typing import IO, Any

from miners._base.errors import InputError
from miners._base.files import user_path
from miners._tables.formats.archives import (
    as_utf8,
    is_workbook,
    read_limited,
    refuse_foreign_bytes,
    refuse_foreign_text,
    unpacked,
)
from miners._tables.formats.arff import is_arff, read_arff
from miners._tables.formats.delimited import split_text
from miners._tables.formats.special import (
    is_context,
    is_expression,
    is_json_lines,
    read_context,
    read_expression,
    read_json_lines,
)
from miners._tables.layout.body import lay_out
from miners._tables.options import ReadOptions, check_bytes
from miners._tables.raw import RawTable

STANDARD_INPUT = "-"
# A text's format is told from so much of it.
_HEAD_BYTES = 1_000_000
# How each format with typed columns starts, and its reader, which is loaded only for such a file.
_TYPED = {
    rb"PAR1\x15": "arrow:read_parquet",
    rb"ARROW1\0\0|FEA1\0|\xff{4}": "arrow:read_feather",
    rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00": "statistical:read_stata",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": "statistical:read_sas",
    rb"\$FL[23][@ ]": "statistical:read_spss",
}


def raw_file(path: Path | str, options: ReadOptions) -> RawTable:
    source = "standard input" if path == STANDARD_INPUT else str(path)
    try:
        if path == STANDARD_INPUT:
            data = read_limited(sys.stdin.buffer, source)
        elif user_path(path).is_dir():
            from miners._tables.formats.arrow import read_parquet_folder

            _refuse_options_for_text(source, options)
            return read_parquet_folder(user_path(path), source, options)
        else:
            check_bytes(source, user_path(path).stat().st_size)
            with user_path(path).open("rb") as file:
                data = file.read() if user_path(path).is_file() else read_limited(file, source)
    except OSError as error:
        raise InputError(f"{source}: cannot read it ({error.strerror}). Check the path.") from error
    return _parse(data, source, options)


def raw_open_file(file: IO[Any], options: ReadOptions) -> RawTable:
    """Read an open file. It is read from where it stands, and left open."""
    name = getattr(file, "name", None)
    source = name if isinstance(name, str) and name else "The open file"
    try:
        if isinstance(file.read(0), str):
            options = options.changed({"encoding": "utf-8"})
        data = read_limited(file, source)
    except InputError:
        raise
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{source}: cannot read it ({error}). Open it with mode 'rb', or pass its path.") from error
    return _parse(data, source, options)


def _parse(data: bytes, source: str, options: ReadOptions) -> RawTable:
    data = unpacked(data, source)
    if is_workbook(data):
        from miners._tables.formats.workbook import read_workbook

        return lay_out(read_workbook(data, source, options), options)
    reader = _typed_reader(data)
    if reader:
        _refuse_options_for_text(source, options)
        return pkgutil.resolve_name(f"miners._tables.formats.{reader}")(data, source, options)
    _refuse_a_sheet(source, options)
    refuse_foreign_bytes(data, source)
    data = as_utf8(data, source, options)
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if is_arff(head):
        return read_arff(data.decode(), source, options)
    if is_context(head):
        return read_context(data.decode(), source)
    if is_expression(data):
        return read_expression(data, source, options)
    if is_json_lines(head):
        return read_json_lines(data.decode(), source, options)
    refuse_foreign_text(head, source)
    return lay_out(split_text(data, source, options), options)


def _typed_reader(data: bytes) -> str | None:
    return next((reader for start, reader in _TYPED.items() if re.match(start, data)), None)


def _refuse_a_sheet(source: str, options: ReadOptions) -> None:
    sheet = options.given["sheet"]
    if sheet is not None:
        raise InputError(f"{source}: this is no spreadsheet. Leave out {options.spell('sheet', sheet)}.")


def _refuse_options_for_text(source: str, options: ReadOptions) -> None:
    _refuse_a_sheet(source, options)
    if options.ignored:
        raise InputError(f"{source}: this file has no lines to ignore. Leave that option out.")
