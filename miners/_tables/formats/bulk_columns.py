"""The body of a large text file, parsed by PyArrow: cells as text, and as numbers where that is exact."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from miners._base.arrays import Array
from miners._tables.options import MOST_CELLS, ReadOptions, check_size
from miners._tables.raw import RawTable
from miners._tables.values.columns import proof_of_point
from miners._tables.values.literals import SAFE_DIGITS, exact_column

_BLOCK = 1 << 20
_MOST_SPELLINGS = 2000
# Unless a cell is plainly quoted, these mean something else to the slow reader: quotes, line ends, a zero, a comment.
_UNUSUAL = r'"|[\x00\x1a\x{85}\x{2028}]|^#'


class UnusualError(Exception):
    """The file has to be read the slow way."""


class Body:
    def __init__(self, source: str, content: pa.Buffer, separator: str, width: int) -> None:
        self._source, self._content, self._separator = source, content, separator
        self._names = list(map(str, range(width)))
        self.rows = len(content) // width + 1  # at most, until they are counted

    def batches(self, indices: list[int], doubles: Collection[int] = ()) -> Iterator[dict[int, pa.Array]]:
        """Quotes are left in the cells, so that every row is one line."""
        types, rows = {str(index): pa.float64() if index in doubles else pa.string() for index in indices}, 0
        if not indices:
            return
        for batch in csv.open_csv(
            pa.BufferReader(self._content),
            csv.ReadOptions(use_threads=False, block_size=_BLOCK, column_names=self._names),
            csv.ParseOptions(delimiter=self._separator, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[]),
        ):
            rows += batch.num_rows
            check_size(self._source, rows, len(self._names))
            yield dict(zip(indices, batch.columns, strict=True))
        self.rows = rows

    @cached_property
    def spellings(self) -> dict[int, set[str]]:
        """The distinct cells of each column that has few."""
        found: dict[int, set[str]] = {index: set() for index in range(len(self._names))}
        for batch in self.batches(list(found)):
            for index in list(found):
                found[index].update(batch[index].unique()[: _MOST_SPELLINGS + 1].to_pylist())
                if len(found[index]) > _MOST_SPELLINGS:
                    del found[index]
        return found

    def texts(self, indices: list[int]) -> dict[int, list[str]]:
        texts: dict[int, list[str]] = {index: [] for index in indices}
        for batch in self.batches(indices):
            for index, cells in batch.items():
                bare = pc.replace_substring_regex(pc.utf8_ltrim(cells, " "), r'^"([^"]*)"$', r"\1")
                if (
                    pc.match_substring_regex(bare, _UNUSUAL).true_count
                    or pc.max(pc.binary_length(bare)).as_py() > 100_000
                ):
                    raise UnusualError
                texts[index] += bare.to_pylist()
        return texts


def plain_columns(body: Body, sample: RawTable, options: ReadOptions) -> dict[int, tuple[Array, int | None]]:
    """The columns of literals that doubles or 64-bit integers hold exactly, as `RawColumn.ready` has them."""
    # The sample's last cells come from the file's end.
    tops = [column.cells[:150] for column in sample.columns]
    proofs = [None if options.given["decimal"] == "," else proof_of_point(top) for top in tops]
    long = {index for index, top in enumerate(tops) if proofs[index] is not None and max(map(len, top)) > SAFE_DIGITS}
    try:
        values, long = _parsed(body, proofs, long)
    except pa.ArrowInvalid:
        values, long = _parsed(body, proofs, set())
    literals: dict[int, list[pa.Array]] = {}
    for index, column in list(values.items()):
        if column.dtype.kind == "f":
            column += 0.0
            if not -(2**53) < column.min() <= column.max() < 2**53:
                del values[index]
            elif index in long and _repeats(column):
                literals[index] = []
    # Equal doubles must come from equal numbers.
    for batch in body.batches(list(literals)):
        for index, cells in batch.items():
            literals[index].append(cells.unique())
    for index, parts in literals.items():
        distinct = pa.chunked_array(parts).unique()
        if (
            len(distinct) > len(pa.array(values[index]).unique())
            and exact_column(distinct.to_pylist()).dtype.kind != "f"
        ):
            del values[index]
    return {index: (column, proofs[index] if column.dtype.kind == "f" else None) for index, column in values.items()}


def _parsed(body: Body, proofs: list[int | None], doubles: set[int]) -> tuple[dict[int, Array], set[int]]:
    """Also the columns with literals that a double might round. The `doubles` are known to be such."""
    # Pages that are never written take no memory.
    values: dict[int, Array] = {
        index: np.empty(min(body.rows, MOST_CELLS // len(proofs)), np.int64) for index in range(len(proofs))
    }
    long, row = set(doubles), 0
    for batch in body.batches(list(values), doubles):
        for index, column in list(values.items()):
            cells = batch[index]
            if index not in doubles:
                signs = (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes()
                exponent, point = b"e" in signs or b"E" in signs, b"." in signs
                if exponent or pc.max(pc.binary_length(cells)).as_py() > SAFE_DIGITS:
                    long.add(index)
                # Arrow would read hexadecimal, and a point might be one between thousands.
                if b"x" not in signs and b"X" not in signs and not (point and proofs[index] is None):
                    with suppress(pa.ArrowInvalid):
                        cells = cells.cast(pa.float64() if point or exponent else pa.int64())
            if cells.type == pa.string():
                del values[index]
                continue
            if cells.type == pa.float64() and column.dtype.kind == "i":
                values[index] = column.view(float)
                values[index][:row] = column[:row]
            values[index][row : row + len(cells)] = cells.to_numpy()
        row += len(batch[0])
    return {index: column[:row] for index, column in values.items()}, long


def _repeats(column: Array) -> bool:
    """Whether two values are equal. Those that have a hash to themselves are out of the question, and few remain."""
    keys = column.view(np.uint64)
    for factor in (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93):
        bits = len(keys).bit_length() + 1
        hashes = (keys * np.uint64(factor) >> np.uint64(64 - bits)).view(np.int64)
        keys = keys[(np.bincount(hashes) > 1)[hashes]]
    return not np.diff(np.sort(keys)).all()
