"""The tables in which gene expression comes: the Broad Institute's GCT, and GEO's series matrix."""

import re

from miners._base.errors import InputError
from miners._tables.formats.delimited import split_text
from miners._tables.layout.body import lay_out
from miners._tables.options import ReadOptions
from miners._tables.raw import ROW_LABELS, RawTable

# A spreadsheet pads short lines with tabs.
_GCT = re.compile(rb"\s*#1\.([23])\s+(\d{1,9})\s+(\d{1,9})(?:[\t ]+(\d{1,9})[\t ]+(\d{1,9}))?[\t ]*\n\s*?(?=\S)")
_SERIES = re.compile(rb'\s*"?!Series_')
_BEGIN, _END = b"!series_matrix_table_begin", b"!series_matrix_table_end"


def is_expression(data: bytes) -> bool:
    return bool(_GCT.match(data) or _SERIES.match(data))


def read_expression(data: bytes, source: str, options: ReadOptions) -> RawTable:
    if start := _GCT.match(data):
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
