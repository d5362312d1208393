"""Burmeister's `.cxt`, the usual file of a formal context."""

import re

import numpy as np

from miners._base.errors import InputError
from miners._tables.options import check_size
from miners._tables.raw import RawColumn, RawTable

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
