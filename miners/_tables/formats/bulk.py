"""Large text files through PyArrow. Our own reader settles the layout, on the file's two ends.

Whatever could make the two ways differ sends a column, or the whole file, the slow way.
"""

import codecs
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import pyarrow as pa

from miners._base.errors import InputError
from miners._base.notices import held_notices, notice
from miners._tables.formats.arff import is_arff
from miners._tables.formats.bulk_columns import Body, UnusualError, plain_columns
from miners._tables.formats.content import Content
from miners._tables.formats.decoding import decode
from miners._tables.formats.delimited import split_text
from miners._tables.formats.foreign import refuse_foreign_text
from miners._tables.layout.body import lay_out
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable

# More lines than the layout is judged by, at the top and at the bottom.
_TOP, _BOTTOM = 300, 60


def read_in_bulk(data: Content, source: str, options: ReadOptions) -> RawTable | None:
    """Read a large text file quickly.

    The result is None where it has to be read the slow way, which also names its mistakes.
    """
    if (
        options.given["encoding"]
        or options.ignored
        or b"\0" in data[:4000]
        or data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    ):
        return None
    try:
        with held_notices() as notices:
            raw = _read(data, source, options)
    except (UnusualError, InputError, pa.ArrowException, UnicodeDecodeError):
        return None
    for message in notices:
        notice(message)
    return raw


def _line_starts(data: Content, lines: int) -> list[int]:
    starts = [0]
    while len(starts) <= lines and (end := data.find(b"\n", starts[-1])) >= 0:
        starts.append(end + 1)
    return starts


def _read(data: Content, source: str, options: ReadOptions) -> RawTable:
    starts, end = _line_starts(data, _TOP + options.given["skip_rows"]), len(data)
    while data[end - 1 : end] in (b"\n", b"\r"):
        end -= 1
    tail = end
    for _ in range(_BOTTOM):
        tail = data.rfind(b"\n", 0, max(0, tail))
    ends = data[: starts[-1]] + data[max(starts[-1], tail + 1) :]
    ends.decode()
    text = decode(ends, source, options)
    if is_arff(text):
        raise UnusualError
    refuse_foreign_text(text, source)
    grid = split_text(text, source, options)
    cells_by_line = dict(zip(grid.numbers, map(len, grid.rows), strict=True))
    sample = lay_out(grid, options)
    first, width, separator = grid.numbers[0], len(sample.columns), grid.separator or ""
    plain_layout = (
        separator in ",;|\t"
        and not (separator == "\t" and "\t\t" in text)
        and first <= len(starts)
        and grid.numbers == list(range(first, ends.rstrip(b"\r\n").count(b"\n") + 2))
        and text.count("\n") == ends.count(b"\n")
        # What a header of one cell too few means depends on all the rows.
        and all(cells == width if line >= first else cells != width - 1 for line, cells in cells_by_line.items())
        and all(column.numeric is None and not column.aside for column in sample.columns)
    )
    if not plain_layout:
        raise UnusualError
    body = Body(source, data, (starts[first - 1], end), separator, width)
    ready = plain_columns(body, sample, options)
    # A row of nothing but gaps would have been skipped.
    if not ready:
        raise UnusualError
    texts = body.texts([index for index in range(width) if index not in ready])
    columns = [
        RawColumn(column.name, _Cells(body, index, column.cells[-1]), ready=ready[index])
        if index in ready
        else RawColumn(column.name, texts[index])
        for index, column in enumerate(sample.columns)
    ]
    return RawTable(
        source, columns, lambda row: f"line {first + row}", separator=separator, numbers=range(first, first + body.rows)
    )


class _Cells(Sequence[str]):
    """A numeric column's text, which is parsed only if someone asks for more than its last cell."""

    def __init__(self, body: Body, index: int, last: str) -> None:
        self._body, self._index, self._last = body, index, last

    @cached_property
    def _all(self) -> list[str]:
        return self._body.texts([self._index])[self._index]

    def spellings(self) -> set[str]:
        return self._body.spellings.get(self._index, set())

    def __len__(self) -> int:
        return self._body.rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __getitem__(self, row: Any) -> Any:
        return self._last if row == len(self) - 1 else self._all[row]
