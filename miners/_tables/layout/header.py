"""Find the header among a grid's first rows. Numbers are never skipped on a guess."""

import re
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from typing import Any

from miners._base.errors import InputError
from miners._tables.layout.grid import Grid, blank, extent, filled
from miners._tables.options import ReadOptions
from miners._tables.values.cells import KNOWN_UNIT, Reading, read_cell, trimmed

_SAMPLE_ROWS = 200
_UNIT = re.compile(rf"[(\[].*[)\]]|.*[/%‰°²³$€£¥].*|{KNOWN_UNIT}")


class Head:
    """The first rows of a grid, and what they say about its columns."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self._grid, self._options = grid, options
        self._rows = grid.rows[: max(20, min(_SAMPLE_ROWS, 50_000 // len(grid.rows[-1])))]
        self._readings = [[read_cell(cell) for cell in row] for row in self._rows]
        body = [index for index, row in enumerate(self._readings) if any(cell.number for cell in row)]
        body = body or list(range(len(self._rows)))
        self._length = Counter(len(self._rows[index]) for index in reversed(body)).most_common(1)[0][0]
        body = [index for index in body if len(self._rows[index]) == self._length]
        self.width = max(extent(self._rows[index]) for index in body)
        self._used = sum(any(not blank(self._rows[i][column]) for i in body) for column in range(self.width))
        # The first row with numbers may be a header, so it has a say only where it is alone.
        cells = [[self._readings[index][column] for index in body[1:] or body] for column in range(self.width)]
        self.numeric = [
            column
            for column, readings in enumerate(cells)
            if sum(cell.number for cell in readings) >= max(1, sum(cell.word for cell in readings))
        ]

    def locate(self) -> tuple[int, bool]:
        """Return how many title rows there are, and whether the row after them is a header."""
        start = 0
        while start + 1 < len(self._rows) and self._is_title(start):
            start += 1
        if self._options.given["header"] is not None:
            return start, self._options.given["header"]
        return start, self._is_header(start)

    def is_units(self, index: int, surely: bool = False) -> bool:
        """Tell whether a row below the header gives units. Unless one is well known, it takes two different words."""
        if index + 1 >= len(self._rows) or any(cell.number or cell.nearly for cell in self._readings[index]):
            return False
        row = self._rows[index]
        words = {trimmed(str(row[c])) for c in self.numeric if c < len(row) and self._readings[index][c].word}
        known = sum(bool(_UNIT.fullmatch(word)) for word in words)
        if surely:
            return known == len(words) > 0 and max(map(len, words)) > 1
        return known > 0 or len(words) > 1

    def _under_numbers(self, index: int) -> list[Reading]:
        readings = self._readings[index]
        return [readings[column] for column in self.numeric if column < len(readings)]

    def _all_words(self, index: int) -> bool:
        readings = self._under_numbers(index)
        return any(cell.word for cell in readings) and not any(cell.number for cell in readings)

    def _is_title(self, index: int) -> bool:
        row, readings = self._rows[index], self._readings[index]
        first = next(column for column, cell in enumerate(row) if not blank(cell))
        if not readings[first].word or (filled(row) >= self._used and self.is_units(index + 1, surely=True)):
            return False
        if not any(cell.word for cell in self._under_numbers(index)) and len(row) >= self.width:
            # A label with gaps or numbers beside it is an object, unless the header is still to come.
            return self._header_follows(index, filled(row) + 1)
        if len(row) > self.width and extent(row) > self.width and self._header_follows(index, 1):
            return True
        if filled(row) < self._used and self._header_follows(index, filled(row) + 1):
            return True
        if filled(row) == 1 and self._used > 2:
            return not self._options.given["header"] or self._header_follows(index, 1)
        # As many words as a header: only a comment sign or an empty line below marks it as a title.
        set_apart = self._grid.numbers[index + 1] > self._grid.numbers[index] + 1 or str(row[0]).startswith("#")
        several = len(self.numeric) > 1 and (self._grid.separator == " " or len(row) < self.width)
        evenly_spaced = self._grid.numbers[index + 2 : index + 3] > [self._grid.numbers[index + 1] + 1]
        return (several or (set_apart and not evenly_spaced)) and self._header_follows(index, self._used - 1)

    def _header_follows(self, index: int, names: int) -> bool:
        """Tell whether a row of at least so many words comes before the first full row of data."""
        for later in range(index + 1, min(len(self._rows), index + 30)):
            row = self._rows[later]
            if self._all_words(later) and filled(row) >= max(names, min(self._used - 1, 2)):
                return True
            numbers = sum(cell.number for cell in self._under_numbers(later))
            if len(row) >= self.width and 2 * numbers > len(self.numeric):
                return False
        return False

    def _is_header(self, index: int) -> bool:
        readings, row = self._under_numbers(index), self._rows[index]
        numbers, words = sum(cell.number for cell in readings), sum(cell.word for cell in readings)
        if not numbers and (words or not self.numeric or extent(row) < self.width == len(row) + 1):
            return True
        # pandas writes an empty cell above its index.
        indexed = blank(row[0]) and not any(blank(later[0]) for later in self._rows[index + 1 :])
        named_by_numbers = self._counts_up(index)
        if (indexed and (words or named_by_numbers)) or (words > 1 and words >= numbers):
            return True
        numbered = len(readings) > 1 and [str(cell).strip() for cell in row[-len(readings) :]] == [
            f"({number + 1})" for number in range(len(readings))
        ]
        if words or named_by_numbers or numbered:
            why = "has both words and numbers" if words else "counts upwards, as numbers that name columns do"
            spell = self._options.spell
            raise InputError(
                f"{self._grid.source}, {self._grid.place(index)}: this could be a header or data, since it {why}. "
                f"Say which: {spell('header', True)} or {spell('header', False)}."
            )
        return False

    def _counts_up(self, index: int) -> bool:
        """Tell whether a row is like 0, 1, 2 or 2010, 2015, 2020, and unlike the rows below it."""
        first, *below = [self._values(later) for later in range(index, len(self._rows))]
        names = [value for value in first.values() if value is not None]
        if len(names) < 2 or not below or not _in_steps(names) or _in_steps([v for v in below[0].values() if v]):
            return False
        unlike = 0
        for column, name in first.items():
            values = [value for row in below if (value := row[column]) is not None]
            if name is not None and values:
                fractions = 2 * sum(value != value.to_integral() for value in values) > len(values)
                unlike += fractions or not min(values) <= name <= max(values)
        step_one, years = names[1] - names[0] == 1, 1800 <= names[0] <= 2200
        if len(names) == 2:
            return unlike == 2 and (years or (step_one and names[0] == 0))
        return unlike > 0 if years or (step_one and names[0] in (0, 1)) else unlike == len(names) > 3

    def _values(self, index: int) -> dict[int, Decimal | None]:
        readings = self._readings[index] + [Reading()] * self.width
        literals = {column: readings[column].point or readings[column].comma for column in self.numeric}
        return {column: Decimal(literal) if literal else None for column, literal in literals.items()}


def _in_steps(values: list[Any]) -> bool:
    steps = {later - earlier for earlier, later in pairwise(values)}
    return len(steps) == 1 and min(steps) > 0 and all(value.as_tuple().exponent == 0 for value in values)
