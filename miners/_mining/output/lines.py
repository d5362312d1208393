"""Patterns as lines of CSV.

Each value is turned into text once, with its separator. A kernel then copies those texts by their ranks, sixteen bytes
at a time whatever their length, and steps on by the true one.
"""

import json
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from miners._base.arrays import Array
from miners._base.text import csv_cell, number_text
from miners._kernels.compiler import inlined, kernel
from miners._kernels.spans import Span, address, flat
from miners._mining.output.listing import Listing
from miners._tables.table import Batch

_CHUNK = 16
_MAX_DIGITS = 20


class _Texts(NamedTuple):
    """Many texts in one run of bytes, which goes on for a chunk beyond the last."""

    letters: Array
    starts: Array  # [text], and then the end of the last


def _texts_of(texts: list[bytes]) -> _Texts:
    letters = np.frombuffer(bytearray(b"".join(texts) + bytes(_CHUNK)), np.uint8)
    return _Texts(letters, np.cumsum([0, *map(len, texts)]))


class Lines:
    """Call it with a batch, on any thread, to get the bytes of its lines."""

    def __init__(self, listing: Listing, separator: str) -> None:
        self._listing = listing
        self._separator = separator
        cells: list[bytes] = []
        firsts = []
        self._longest_bounds = 0
        for domain in listing.table.domains:
            # A column that is not narrow has ranks just outside its domain, and empty cells.
            texts = [f"{text}{separator}".encode() for text in ("", *map(number_text, domain.tolist()), "")]
            firsts += [len(cells) + 1] * 2
            cells += texts
            self._longest_bounds += 2 * max(map(len, texts))
        self._cells = _texts_of(cells)
        self._firsts = np.array(firsts)
        self._no_tails = _texts_of([])

    def header(self) -> bytes:
        names = self._listing.columns(Batch.join([], len(self._listing.table.names)))
        return (self._separator.join(map(csv_cell, names)) + "\n").encode()

    def __call__(self, batch: Batch) -> memoryview:
        closed = self._listing.closures(batch.bounds) if self._listing.closure else batch.bounds[:0]
        tails = self._tails(self._listing.further_columns(batch, closed))
        longest = self._longest_bounds * (2 if self._listing.closure else 1) + _MAX_DIGITS + 1
        lines = np.empty(len(batch) * longest + len(tails.letters), np.uint8)
        bounds, closed = (np.ascontiguousarray(ranks, np.int32) for ranks in (batch.bounds, closed))
        arguments = (
            bounds,
            np.ascontiguousarray(batch.supports),
            closed,
            self._cells,
            self._firsts,
            tails,
            ord(self._separator),
            lines,
        )
        return lines.data[: _write_lines.load(*arguments, variant=True)(*arguments)]

    def _tails(self, columns: dict[str, Any]) -> _Texts:
        """Join what follows the bounds on each line: a number, texts or labels, each with a separator after it."""
        if not columns:
            return self._no_tails
        import pyarrow as pa
        import pyarrow.compute as pc

        nothing, separator = (pa.scalar(text, pa.large_string()) for text in ("", self._separator))
        joined = pc.binary_join_element_wise(*map(_csv_cells, columns.values()), nothing, separator)
        _, starts, letters = joined.buffers()
        padded = np.pad(np.frombuffer(letters, np.uint8), (0, _CHUNK))
        return _Texts(padded, np.frombuffer(starts, np.int64, len(joined) + 1).copy())


def _csv_cells(column: Any) -> Any:
    """Apply `csv_cell` to a whole column. Where the names are plain, only a leading minus needs anything."""
    import pyarrow as pa
    import pyarrow.compute as pc

    text = pa.large_string()
    if isinstance(column, np.ndarray):
        return pa.array(column).cast(text)
    if isinstance(column, list):
        return pa.array([csv_cell(json.dumps(labels, ensure_ascii=False, default=str)) for labels in column], text)
    if pc.match_substring_regex(column, r'[,;\t"\r\n]|^[^!-~]|^[=+@]').true_count:
        return pa.array(map(csv_cell, column.to_pylist()), text, size=len(column))
    apostrophe, nothing = pa.scalar("'", text), pa.scalar("", text)
    return pc.binary_join_element_wise(pc.if_else(pc.starts_with(column, "-"), apostrophe, nothing), column, nothing)


@intrinsic
def _copy_chunk(_: Any, source: Any, start: Any, target: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        chunk = ir.VectorType(ir.IntType(8), _CHUNK)
        read = builder.bitcast(address(context, builder, arguments[0], arguments[1], _CHUNK), chunk.as_pointer())
        written = builder.bitcast(address(context, builder, arguments[2], arguments[3], _CHUNK), chunk.as_pointer())
        builder.store(builder.load(read, align=1, typ=chunk), written, align=1)

    return types.void(source, types.int64, target, types.int64), emit


@inlined
def _put(letters: Span, starts: Span, number: int, lines: Span, place: int) -> int:
    """Copy one text, and return the place after it."""
    start = starts[number]
    length = starts[number + 1] - start
    _copy_chunk(letters, start, lines, place)
    copied = _CHUNK
    while copied < length:
        _copy_chunk(letters, start + copied, lines, place + copied)
        copied += _CHUNK
    return place + length


@inlined
def _put_whole(number: int, lines: Span, place: int) -> int:
    rest, ten = np.uint64(number), np.uint64(10)
    digits = 1
    power = 10
    while power <= number:
        digits += 1
        power *= 10
    for digit in range(digits):
        lines[place + digits - 1 - digit] = np.uint64(ord("0")) + rest % ten
        rest //= ten
    return place + digits


@kernel
def _write_lines(
    bounds: Array,
    supports: Array,
    closed: Array,
    cells: _Texts,
    firsts: Array,
    tails: _Texts,
    separator: int,
    out: Array,
) -> int:
    lines, letters, starts, first_of = flat(out), flat(cells.letters), flat(cells.starts), flat(firsts)
    ranks, closed_ranks = flat(bounds), flat(closed)
    width = len(first_of)
    place = 0
    for pattern in range(len(supports)):
        for bound in range(width):
            place = _put(letters, starts, first_of[bound] + ranks[pattern * width + bound], lines, place)
        place = _put_whole(flat(supports)[pattern], lines, place)
        lines[place] = separator
        place += 1
        if len(closed_ranks):
            for bound in range(width):
                place = _put(letters, starts, first_of[bound] + closed_ranks[pattern * width + bound], lines, place)
        if len(tails.starts) > 1:
            place = _put(flat(tails.letters), flat(tails.starts), pattern, lines, place)
        lines[place - 1] = ord("\n")
    return place
