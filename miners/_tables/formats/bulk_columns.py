"""The body of a large text file, parsed by PyArrow: cells as text, and as numbers where that is exact."""

import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from miners._base.arrays import Array
from miners._base.pool import Pool
from miners._base.resources import all_cores
from miners._tables.formats.content import Content
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawTable
from miners._tables.values.columns import proof_of_point
from miners._tables.values.literals import SAFE_DIGITS, exact_column

_Result = TypeVar("_Result")
_BLOCK = 1 << 22
_MOST_SPELLINGS = 2000
# Unless a cell is plainly quoted, these mean something else to the slow reader: quotes, line ends, a zero, a comment.
_UNUSUAL = r'"|[\x00\x1a\x{85}\x{2028}]|^#'


class UnusualError(Exception):
    """The file has to be read the slow way."""


class Body:
    def __init__(self, source: str, content: Content, span: tuple[int, int], separator: str, width: int) -> None:
        """Prepare to parse a table. `span` is where its rows begin and end in the file's content."""
        self._source = source
        self._separator = separator
        self._names = list(map(str, range(width)))
        begin, end = span
        self.rows = 0  # until some column has been parsed
        self._blocks = []
        while begin < end:
            stop = content.find(b"\n", begin + _BLOCK, end) + 1 or end
            self._blocks.append(pa.py_buffer(content)[begin:stop])
            begin = stop

    @property
    def blocks(self) -> int:
        return len(self._blocks)

    def batches(
        self, indices: list[int], doubles: Collection[int] = (), convert: Callable[[int, pa.Array], Any] | None = None
    ) -> Iterator[dict[int, Any]]:
        """Yield the parsed columns.

        Blocks of lines are parsed and converted on all cores. Quotes stay in the cells, so every row is one line.

        Text that is converted to numbers need not be checked as UTF-8.
        """
        types = {str(index): pa.float64() if index in doubles else pa.string() for index in indices}

        def parse(block: pa.Buffer) -> tuple[int, dict[int, Any]]:
            table = csv.read_csv(
                pa.BufferReader(block),
                csv.ReadOptions(use_threads=False, block_size=2 * _BLOCK, column_names=self._names),
                csv.ParseOptions(delimiter=self._separator, quote_char=False, ignore_empty_lines=False),
                csv.ConvertOptions(
                    column_types=types, include_columns=list(types), null_values=[], check_utf8=not convert
                ),
            )
            columns = (own.chunk(0) if own.num_chunks == 1 else own.combine_chunks() for own in table.columns)
            pairs = zip(indices, columns, strict=True)
            return len(table), {index: convert(index, cells) if convert else cells for index, cells in pairs}

        if not indices:
            return
        rows = 0
        for count, batch in _on_all_cores(parse, self._blocks):
            rows += count
            check_size(self._source, rows, len(self._names))
            yield batch
        self.rows = rows

    @cached_property
    def spellings(self) -> dict[int, set[str]]:
        """Return the distinct cells of each column that has few."""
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
    """Return the columns of literals that doubles or 64-bit integers hold exactly, as `RawColumn.ready` has them."""
    # The sample's last cells come from the file's end.
    tops = [column.cells[:150] for column in sample.columns]
    proofs = [None if options.given["decimal"] == "," else proof_of_point(top) for top in tops]
    long = {index for index, top in enumerate(tops) if proofs[index] is not None and max(map(len, top)) > SAFE_DIGITS}
    try:
        values, long = _parsed(body, proofs, long)
    except pa.ArrowInvalid:
        values, long = _parsed(body, proofs, set())
    literals: dict[int, list[pa.Array]] = {}
    floats = [index for index, column in values.items() if column.dtype.kind == "f"]
    scratch = threading.local()
    surveys = list(_on_all_cores(lambda index: _survey(values[index], index in long, scratch), floats))
    for index, (too_large, repeats) in zip(floats, surveys, strict=True):
        if too_large:
            del values[index]
        elif repeats:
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
    """Return the parsed columns, and those with literals that a double might round.

    The `doubles` are known to be such.
    """
    values: dict[int, Array] = {index: np.empty(0, np.int64) for index in range(len(proofs))}
    long = set(doubles)

    def as_numbers(index: int, cells: pa.Array) -> Array | None:
        if index in doubles:
            return cells.to_numpy()
        signs = (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes()
        exponent = b"e" in signs or b"E" in signs
        point = b"." in signs
        if exponent or np.diff(np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)).max() > SAFE_DIGITS:
            long.add(index)
        # Arrow would read hexadecimal, and a point might be one between thousands.
        if b"x" not in signs and b"X" not in signs and not (point and proofs[index] is None):
            with suppress(pa.ArrowInvalid):
                return cells.cast(pa.float64() if point or exponent else pa.int64()).to_numpy()
        return None

    row = 0
    for batch in body.batches(list(values), doubles, as_numbers):
        values = {index: column for index, column in values.items() if batch[index] is not None}
        if not values:
            break
        for index, column in values.items():
            values[index] = _extended(column, row, batch[index], body.blocks)
        row += len(batch[index])
    return {index: column[:row] for index, column in values.items()}, long


def _extended(column: Array, filled: int, cells: Array, blocks: int) -> Array:
    """Append a block to an array.

    Room is guessed from the first block, since fresh memory costs more than copying into it.
    """
    end = filled + len(cells)
    if end > len(column):
        grown = np.empty(max(2 * end, len(cells) * (blocks + 1)), column.dtype)
        grown[:filled] = column[:filled]
        column = grown
    if cells.dtype.kind == "f" and column.dtype.kind == "i":
        integers, column = column, column.view(float)
        column[:filled] = integers[:filled]
    column[filled:end] = cells
    return column


def _survey(column: Array, is_long: bool, scratch: threading.local) -> tuple[bool, bool]:
    """Tell whether doubles are too large to tell all integers apart; and whether long literals gave two equal ones."""
    # This turns -0.0 into 0.0.
    column += 0.0
    too_large = not -(2**53) < column.min() <= column.max() < 2**53
    return too_large, is_long and not too_large and _repeats(column, scratch)


def _repeats(column: Array, scratch: threading.local) -> bool:
    """Tell whether a column repeats a value.

    A thread sorts all its columns in one array, since fresh memory costs half as much as the sorting.
    """
    if not hasattr(scratch, "ordered"):
        scratch.ordered = np.empty_like(column)
    ordered = scratch.ordered
    ordered[:] = column
    ordered.sort()
    return bool((ordered[1:] == ordered[:-1]).any())


def _on_all_cores(function: Callable[[Any], _Result], items: Iterable[Any]) -> Iterator[_Result]:
    """Work on all cores, in order and never far ahead of the reader, so that memory stays flat."""
    cores = all_cores()
    with Pool(cores) as pool:
        waiting = deque[Future[_Result]]()
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > cores + 1:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
