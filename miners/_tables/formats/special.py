"""Small text formats with a layout of their own: gene expression, formal contexts and JSON Lines."""

import json
import re
from typing import Any

import numpy as np

from miners._base.errors import InputError
from miners._tables.formats.delimited import split_text
from miners._tables.layout.body import lay_out
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import ROW_LABELS, RawColumn, RawTable

# Burmeister's `.cxt`, the usual file of a formal context.

# The letter B, perhaps a name, and the numbers of objects and of attributes.
_START = re.compile(r"\s*B *\n(?:\s*\S.*\n)?\s*(\d{1,9}) *\n\s*(\d{1,9}) *\n(?=\s*\S)")
_CROSSES = re.compile(r"[xX.]+")


def is_context(text: str) -> bool:
    """Tell it from a lone column called B, which has no crosses. A text that is cut off may not reach them."""
    start = _START.match(text)
    return bool(start and (re.search(r"(?m)^[xX.]+ *$", text) or re.match(r"\s*[^\W\d]", text[start.end() :])))


def read_context(text: str, source: str) -> RawTable:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    # A name could be a number, so the sizes are those that account for all lines.
    for sizes_at in (1, 2):
        sizes = [int(line) for _, line in lines[sizes_at : sizes_at + 2] if re.fullmatch(r"[0-9]{1,9}", line)]
        rest = lines[sizes_at + 2 :]
        if len(sizes) == 2 and len(rest) == 2 * sizes[0] + sizes[1]:
            break
    else:
        raise InputError(
            f"{source}, line {lines[-1][0]}: the context does not end where its sizes say. After them, give a line to "
            "each object's name, to each attribute's name, and to each object's crosses."
        )
    objects, attributes = sizes
    check_size(source, objects, attributes)
    rows = rest[objects + attributes :]
    for number, line in rows:
        if len(line) != attributes or not _CROSSES.fullmatch(line):
            raise InputError(f"{source}, line {number}: this is no row of the context. Write {attributes} of X and '.'")
    has = np.frombuffer("".join(line for _, line in rows).encode(), np.uint8).reshape(objects, attributes) != ord(".")
    names = [name for _, name in rest[objects : objects + attributes]]
    columns = [RawColumn(name, cells.astype(np.int64), True) for name, cells in zip(names, has.T, strict=True)]
    return RawTable(source, columns, lambda row: f"line {rows[row][0]}", [name for _, name in rest[:objects]])


# JSON Lines: one object on each line, whose keys name the columns.
#
# Each line goes to `json.loads`. PyArrow's reader would round long integers, and refuse a word among numbers.


def _record(line: str) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def is_json_lines(text: str) -> bool:
    """Tell it from other JSON. One line of lists or records is a whole table, as pandas writes one."""
    lines = [line.strip() for line in text[:1_000_000].split("\n", 20)[:20] if line.strip()]
    # A note above the first record is a mistake in such a file, and no other format.
    records = [record for line in lines[:3] if line.startswith("{") and (record := _record(line))]
    if len(lines) == len(records) == 1:
        return not any(isinstance(cell, list | dict) for cell in records[0].values())
    return bool(records) and not lines[0].startswith("[") and lines[0] != "{"


def read_json_lines(text: str, source: str, options: ReadOptions) -> RawTable:
    from miners._tables.formats.series import columns_of

    records, numbers = [], []
    names: dict[str, None] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or number <= options.given["skip_rows"] or options.ignores(number):
            continue
        record = _record(line)
        if record is None:
            raise InputError(
                f"{source}, line {number}: this is no whole JSON object, as other lines are. "
                f"Correct it, or leave it out with {options.also_ignoring(number)}."
            )
        records.append(record)
        numbers.append(number)
        names |= dict.fromkeys(record)
        check_size(source, len(records), len(names))
    columns = columns_of({name: [record.get(name) for record in records] for name in names})
    return RawTable(source, columns, lambda row: f"line {numbers[row]}")


# The tables in which gene expression comes: the Broad Institute's GCT, and GEO's series matrix.

# A spreadsheet pads short lines with tabs.
_GCT = re.compile(rb"\s*#1\.([23])\s+(\d{1,9})\s+(\d{1,9})(?:[\t ]+(\d{1,9})[\t ]+(\d{1,9}))?[\t ]*\n\s*?(?=\S)")
_SERIES = re.compile(rb'\s*"?!Series_')
_BEGIN, _END = b"!series_matrix_table_begin", b"!series_matrix_table_end"


def is_expression(data: bytes) -> bool:
    return bool(_GCT.match(data) or _SERIES.match(data))


def read_expression(data: bytes, source: str, options: ReadOptions) -> RawTable:
    start = _GCT.match(data)
    if start:
        return _read_gct(data, start, source, options)
    begin, end = data.find(_BEGIN), data.rfind(_END)
    if not 0 <= begin < end:
        raise InputError(f"{source}: this series matrix has no whole table. Download it again.")
    return _table(data[:end].rstrip(b'"'), data.count(b"\n", 0, begin) + 1, source, options)


def _read_gct(data: bytes, start: re.Match[bytes], source: str, options: ReadOptions) -> RawTable:
    genes, samples = int(start[2]), int(start[3])
    # Version 1.2 has one column of descriptions. Version 1.3 says how many columns and rows it has of them.
    about_genes, about_samples = int(start[4] or start[1] == b"2"), int(start[5] or 0)
    lines = data.split(b"\n", start[0].count(b"\n") + 2 * (about_samples + 1))
    with_text = [index for index, line in enumerate(lines) if line.strip()]
    for index in with_text[3 : 3 + about_samples]:
        lines[index] = b""
    raw = _table(b"\n".join(lines), start[0].count(b"\n"), source, options)
    found = raw.rows, len(raw.columns) - 1 - about_genes
    if found != (genes, samples) and not options.ignored:
        raise InputError(
            f"{source}, line 2: it announces {genes:,} rows of {samples:,} samples, and has {found[0]:,} of "
            f"{found[1]:,}. Copy it again, or correct that line."
        )
    for column in raw.columns[1 : 1 + about_genes]:
        column.aside = "describes the rows"
    return raw


def _table(data: bytes, lines_above: int, source: str, options: ReadOptions) -> RawTable:
    layout = options.changed({"skip_rows": lines_above, "separator": "tab", "header_rows": 1})
    raw = lay_out(split_text(data, source, layout), layout)
    raw.columns[0].aside = ROW_LABELS
    return raw
