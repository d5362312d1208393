"""Read the pattern files that miners write."""

import csv
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from harness._adapters.base import AnswerError, Found
from miners._paper.scaling import ItemsetDecoder
from miners._tables.table import Table


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    if not path.is_file():
        raise AnswerError("it wrote no pattern file")
    with path.open(encoding="utf-8", errors="replace") as file:
        lines = iter(lambda: file.readline(50_000_000), "")
        yield from ((number, line) for number, line in enumerate(lines, 1) if line.strip())


def read_itemsets(path: Path, layout: str) -> Iterator[tuple[list[int], int]]:
    """Yield each itemset of a file with its support.

    `lcm` writes `3 8 15 (5)`: items, then support. `grgrowth` writes `3 3 8 15 5`, with the length first.
    """
    for number, line in _lines(path):
        try:
            *items, support = map(int, line.replace("(", " ").replace(")", " ").split())
            if layout == "grgrowth" and items.pop(0) != len(items):
                raise ValueError
        except (ValueError, IndexError):
            raise AnswerError(f"line {number} of its pattern file is no itemset: {{}}", line.strip()) from None
        yield items, support


def decode_itemsets(itemsets: Iterator[tuple[list[int], int]], table: Table) -> Iterator[Found]:
    decode = ItemsetDecoder(table)
    try:
        yield from ((*decode(items), support) for items, support in itemsets)
    except ValueError as error:
        raise AnswerError(f"its pattern file is wrong: {error}") from None


def read_intervals(path: Path, table: Table, narrow: bool = False) -> Iterator[Found]:
    """Yield the patterns of a CSV file. After a header, each row has every attribute's two bounds and the support.

    Those of `narrow` patterns may be empty.
    """
    ranks = [{value: rank for rank, value in enumerate(domain.tolist())} for domain in table.domains]
    parsers = [float if domain.dtype.kind == "f" else Decimal for domain in table.domains]

    def rank_of(bound: int, cell: str) -> int:
        if narrow and cell.strip().lower() in ("", "nan"):
            return len(ranks[bound // 2]) if bound % 2 else -1
        return ranks[bound // 2][parsers[bound // 2](cell)]

    rows = csv.reader(line for _, line in _lines(path))
    try:
        next(rows, None)
        for row in rows:
            yield (*(rank_of(bound, row[bound]) for bound in range(2 * len(ranks))), int(row[2 * len(ranks)]))
    except (LookupError, ValueError, ArithmeticError, TypeError, csv.Error):
        raise AnswerError(f"row {rows.line_num} of its pattern file is not made of the data's values") from None
