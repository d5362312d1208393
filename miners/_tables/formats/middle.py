"""The middle of a long text, which PyArrow splits piece by piece, and converts where that is exact."""

import io
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from miners._base.arrays import Array
from miners._base.pool import Pool
from miners._base.resources import all_cores
from miners._tables.raw import LazyCells, RawColumn
from miners._tables.values.cells import SAFE_DIGITS, exact_column
from miners._tables.values.columns import proof_of_point

_PIECE_BYTES = 1 << 21
# Notes under a table are looked for in so many lines, which are left to the csv module.
_BOTTOM = 150
_HASH_MULTIPLIERS = (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F)


class _Literals(NamedTuple):
    values: Array
    may_round: bool  # some have more digits than a double tells apart


class _Piece(NamedTuple):
    span: slice  # of the text's bytes
    lines: int
    rows: Array  # which of its lines are not empty
    columns: list[_Literals | None]


class Middle:
    def __init__(self, data: bytes, start: int, separator: str, width: int) -> None:
        self._data, self._separator, self.width = data, separator, width
        end = len(data)
        for _ in range(_BOTTOM):
            end = data.rfind(b"\n", start, max(start, end))
        cuts = [start]
        while cuts[-1] <= end:
            cuts.append((data.find(b"\n", cuts[-1] + _PIECE_BYTES, end) + 1) or end + 1)
        with Pool(all_cores()) as pool:
            pieces = pool.map(self._plain_piece, [slice(*pair) for pair in pairwise(cuts)])
            self._plain = {piece.span.start: piece for piece in pieces if piece}
        self._taken: list[tuple[int, _Piece]] = []  # each with the number of its first line
        self._cuts: list[int] = []  # where they come among the other rows

    @property
    def rows(self) -> int:
        return sum(len(piece.rows) for _, piece in self._taken)

    def pass_over(self, stream: io.BytesIO, lines_before: int) -> int:
        """Take the plain pieces that start where the stream stands, move it on, and return how many lines they have."""
        lines = 0
        while piece := self._plain.get(stream.tell()):
            self._taken.append((lines_before + lines + 1, piece))
            stream.seek(piece.span.stop)
            lines += piece.lines
        return lines

    def among(self, others: list[list[Any]], numbers: Sequence[int]) -> tuple[list[RawColumn], Array]:
        """Join the columns of the other rows with its own. Return the whole columns, and each row's line."""
        self._cuts = [0, *np.searchsorted(numbers, [first for first, _ in self._taken]).tolist(), len(numbers)]
        with Pool(all_cores()) as pool:
            columns = list(pool.map(self._column, range(len(others)), others))
        for column in columns:
            column.cells = column.cells if column.ready else list(column.cells)
        lines = self._joined(np.array(numbers), [first + piece.rows for first, piece in self._taken])
        for piece in self._plain.values():
            piece.columns.clear()
        return columns, np.concatenate(lines)

    def _joined(self, others: Any, leading: list[Any]) -> list[Any]:
        """Return the parts of a column in their order, from its other rows and a part for each piece."""
        between = [others[start:stop] for start, stop in pairwise(self._cuts)]
        return [between[0], *(part for pair in zip(leading, between[1:], strict=True) for part in pair)]

    def _column(self, index: int, others: list[Any]) -> RawColumn:
        cells = pa.array(others, pa.string())

        def texts() -> pa.ChunkedArray:
            return pa.chunked_array(self._joined(cells, [self._texts_of(table, index) for table in self._tables]))

        def listed(rows: slice) -> list[Any]:
            return pc.utf8_ltrim(texts()[rows], " ").to_pylist()

        lazy = LazyCells(len(others) + self.rows, listed, lambda: texts().unique().to_pylist())
        parts = [_literals(cells), *(piece.columns[index] if index < self.width else None for _, piece in self._taken)]
        if not all(parts):
            return RawColumn("", lazy)
        of_others, *in_parts = (part.values for part in parts if part)
        values = np.concatenate(self._joined(of_others, in_parts))
        if values.dtype.kind == "i":
            return RawColumn("", lazy, ready=(values, None))
        # Adding 0.0 turns -0.0 into 0.0.
        values += 0.0
        proof = proof_of_point(others[: self._cuts[1]])
        is_exact = proof is not None and -(2**53) < values.min() <= values.max() < 2**53
        if not is_exact or (any(part.may_round for part in parts if part) and _merges(values, lazy)):
            return RawColumn("", lazy)
        return RawColumn("", lazy, ready=(values, proof))

    @cached_property
    def _tables(self) -> list[pa.Table]:
        """Parse the pieces again. Their text is kept only once someone has asked for it."""
        return [self._parsed(piece.span) for _, piece in self._taken]

    def _texts_of(self, table: pa.Table, index: int) -> pa.Array:
        return table[index].combine_chunks() if index < self.width else pa.nulls(len(table), pa.string())

    def _parsed(self, span: slice) -> pa.Table:
        names = list(map(str, range(self.width)))
        return csv.read_csv(
            pa.BufferReader(pa.py_buffer(self._data)[span]),
            csv.ReadOptions(use_threads=False, block_size=span.stop - span.start + 1, column_names=names),
            csv.ParseOptions(delimiter=self._separator),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )

    def _plain_piece(self, span: slice) -> _Piece | None:
        """Read a piece, unless a line in it has another length, is a comment or blank, or has a stray quote."""
        try:
            table = self._parsed(span)
        except pa.ArrowInvalid:
            return None
        columns = [_literals(cells.combine_chunks()) for cells in table.columns]
        has_signs = any(self._data.find(sign, span.start, span.stop) >= 0 for sign in (b'"', b"#"))
        if (has_signs or not any(columns)) and not self._has_only_plain_lines(span):
            return None
        is_end = np.frombuffer(self._data, np.uint8)[span] == ord("\n")
        lines = int(np.count_nonzero(is_end))
        if lines == len(table):
            return _Piece(span, lines, np.arange(lines), columns)
        return _Piece(span, lines, np.flatnonzero(np.diff(np.flatnonzero(is_end), prepend=-1) > 1), columns)

    def _has_only_plain_lines(self, span: slice) -> bool:
        sign = f"\\x{ord(self._separator):02x}"
        cell = rf'(?:[^"\n{sign}]*|"(?:[^"\n]|"")*")'
        text = pa.array([self._data[span]], pa.binary()).view(pa.string())
        has_whole_quotes = pc.match_substring_regex(text, rf"^(?:{cell}[\n{sign}])*$").true_count
        is_no_row = rf'(?m)^(?:[ "]*#|[\pZ\t"{sign}]+$)'
        return bool(has_whole_quotes and not pc.match_substring_regex(text, is_no_row).true_count)


def _literals(cells: pa.Array) -> _Literals | None:
    """Convert cells that are all plain numbers."""
    signs = (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes()
    has_exponent = b"e" in signs or b"E" in signs
    # Arrow would read hexadecimal.
    if cells.null_count or b"x" in signs or b"X" in signs:
        return None
    with suppress(pa.ArrowInvalid):
        values = cells.cast(pa.float64() if has_exponent or b"." in signs else pa.int64()).to_numpy()
        lengths = np.diff(np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1))
        return _Literals(values, has_exponent or lengths.max(initial=0) > SAFE_DIGITS)
    return None


def _merges(values: Array, cells: LazyCells) -> bool:
    """Tell whether two different numbers have become one double."""
    # Only doubles that share their hashes can be equal. Sifting those out is twice as quick as sorting them all.
    suspects = values.view(np.uint64)
    for multiplier in _HASH_MULTIPLIERS:
        bits = len(suspects).bit_length() + 2
        hashes = (suspects * np.uint64(multiplier) >> np.uint64(64 - bits)).view(np.int64)
        suspects = suspects[np.bincount(hashes)[hashes] > 1]
    repeats = len(suspects) - len(np.unique(suspects))
    if not repeats or len(literals := list(cells.spellings())) == len(values) - repeats:
        return False
    return exact_column(literals).dtype.kind != "f"
