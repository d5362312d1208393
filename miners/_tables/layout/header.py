"""Find the header among a grid's first rows. Numbers are never skipped on a guess."""

import re
import unicodedata
from collections import Counter
from decimal import Decimal
from itertools import pairwise, takewhile, zip_longest
from typing import Any, NamedTuple

from miners._tables.doubt import Doubt, Resolution
from miners._tables.layout.grid import CellRows, blank, extent, filled
from miners._tables.options import ReadOptions
from miners._tables.values.cells import KNOWN_UNIT, Reading, read_cell, trimmed

_SAMPLE_ROWS = 200
_UNIT = re.compile(rf"[(\[].*[)\]]|.*[/%‰°²³$€£¥].*|{KNOWN_UNIT}")
_MAX_DESCRIPTIONS = 3


class Header(NamedTuple):
    """The rows above a table's body, in their order."""

    titles: range
    names: range  # empty where there is no header
    descriptions: range  # units, or a survey's questions


def leading_comments(grid: CellRows) -> int:
    return sum(1 for _ in takewhile(lambda row: str(row[0]).startswith("#"), grid.rows))


class Head:
    """The first rows of a grid, and what they say about its columns."""

    def __init__(self, grid: CellRows, options: ReadOptions) -> None:
        self._grid, self._options = grid, options
        self._comments = min(500, leading_comments(grid))
        self._rows = grid.rows[: self._comments + max(20, min(_SAMPLE_ROWS, 50_000 // len(grid.rows[-1])))]
        codes = {code for code in options.given["gaps"] if read_cell(code).word}
        self._readings = [[read_cell(None if cell in codes else cell) for cell in row] for row in self._rows]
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
        self._full = [c for c in self.numeric if 2 * sum(cell.number for cell in cells[c]) > len(cells[c])]

    def locate(self) -> Header:
        given = self._options.given
        start = 0
        while not given["header_rows"] and start + 1 < len(self._rows) and self._is_title(start):
            start += 1
        names = range(start, start + (given["header_rows"] or 1 + self._goes_on(start)))
        descriptions = self._descriptions(names.stop)
        if given["header"] is None and not given["header_rows"]:
            has_names = any(cell.word for cell in self._under_numbers(start))
            later = self._later_header(descriptions.stop if has_names else names.stop)
            if later:
                return Header(range(later), range(later, later + 1), self._descriptions(later + 1))
        if given["header"] or given["header_rows"] or (given["header"] is None and self._is_header(start)):
            return Header(range(start), names, descriptions)
        return Header(range(start), range(start, start), range(start, start))

    def _goes_on(self, index: int) -> bool:
        """Tell whether a row names groups of columns, and the next one their parts."""
        if index + 2 >= len(self._rows) or any(
            cell.number for row in self._readings[index : index + 2] for cell in row
        ):
            return False
        upper, lower = map(names_in, self._rows[index : index + 2])
        if any(name in NO_PART for name in lower) and not lower[0] and upper[0]:
            return not any(name in NO_PART for row in self._rows[index + 2 :] for name in row)
        if filled(upper) < 2 or not self._all_words(index + 1) or self._is_units(index + 1, surely=True):
            return False
        has_groups = repeats(upper) or (repeats(lower) and filled(upper) < filled(lower))
        return has_groups and not repeats(joined_names([upper, lower]))

    def _descriptions(self, start: int) -> range:
        """Return the rows of words between the names and the data. All but the first have one in every column."""
        end = start + self._is_units(start)
        while start < end < start + _MAX_DESCRIPTIONS and self._is_units(end):
            if not all(cell.word for cell in self._under_numbers(end)):
                break
            end += 1
        return range(start, end)

    def _later_header(self, body: int) -> int | None:
        """Find names that stand right above the first full row of numbers, but within what seemed the body."""

        def are_most(cells: list[bool]) -> bool:
            return 2 * sum(cells) > len(self._full)

        rows = ([reading[column] for column in self._full if column < len(reading)] for reading in self._readings[:30])
        above = list(takewhile(lambda cells: not are_most([cell.number for cell in cells]), rows))
        index = len(above) - 1
        if not body <= index < min(29, len(self._rows) - 1) or repeats(names_in(self._rows[index])):
            return None
        words = [cell.word and not cell.nearly for cell in above[index]]
        if sum(words) < 2 or not are_most(words) or any(cell.number for cell in self._readings[index]):
            return None
        cause = "this looks like the header, but not all that stands above it is sure to be a title"
        here = Resolution("the table starts here", {"skip_rows": self._grid.numbers[index] - 1})
        above_it = Resolution("the header is further up", {"header": True})
        self._grid.doubts.append(Doubt(self._grid.place(index), cause, here, above_it))
        return index

    def _is_units(self, index: int, surely: bool = False) -> bool:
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
        if (
            not readings[first].word
            or self._goes_on(index)
            or (filled(row) >= self._used and self._is_units(index + 1, surely=True))
        ):
            return False
        if not any(cell.word for cell in self._under_numbers(index)) and len(row) >= self.width:
            # A label with gaps or numbers beside it is an object, unless the header is still to come.
            return self._header_follows(index, filled(row) + 1)
        # A header may end in names of empty columns. The rows that describe those are then as long.
        is_described = len(row) == self._length and extent(self._rows[index + 1]) == extent(row)
        if extent(row) > self.width and not is_described and self._header_follows(index, 1):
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
        for later in range(index + 1, min(len(self._rows), max(index, self._comments) + 30)):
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
        only_words = all(cell.word for cell in self._readings[index][1:])
        named_by_numbers = self._counts_up(index)
        if (indexed and (words or only_words or named_by_numbers)) or (words > 1 and words >= numbers):
            return True
        numbered = len(readings) > 1 and [str(cell).strip() for cell in row[-len(readings) :]] == [
            f"({number + 1})" for number in range(len(readings))
        ]
        if not (words or named_by_numbers or numbered):
            return False
        why = "has both words and numbers" if words else "counts upwards, as numbers that name columns do"
        answers = Resolution("it names the columns", {"header": True}), Resolution("it is data", {"header": False})
        self._grid.doubts.append(Doubt(self._grid.place(index), f"this could be a header, since it {why}", *answers))
        return True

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


# The names of the columns, from a header of one row or of several.

# SurveyMonkey writes these under a question that has no parts.
NO_PART = ("Response", "Open-Ended Response")


def names_in(row: list[Any]) -> list[str]:
    names = [unicodedata.normalize("NFC", trimmed("" if cell is None else str(cell))) for cell in row]
    if names[0].startswith("# ") and not names[0].startswith("# of "):
        names[0] = names[0][2:]
    # An apostrophe keeps spreadsheets from running a name as a formula.
    return [name[1:] if name[:2] in ("'=", "'+", "'-", "'@") else name for name in names]


def joined_names(rows: list[list[Any]]) -> list[str]:
    """Join a header's rows. A name reaches over the empty cells to its right, as far as there are names below them.

    >>> joined_names([["Sample", "Before", "", "After", ""], ["", "pH", "Temp", "pH", "Temp"]])
    ['Sample', 'Before pH', 'Before Temp', 'After pH', 'After Temp']
    """
    names = []
    above: list[str] = []
    for stacked in zip_longest(*map(names_in, rows), fillvalue=""):
        first = next((level for level, name in enumerate(stacked) if name), 0)
        above = [*above[:first], *[""] * (first - len(above)), *stacked[first:]]
        parts = [name for level, name in enumerate(above) if name and not (level and name in NO_PART and above[0])]
        names.append(" ".join(dict.fromkeys(parts)))
    return names


def repeats(names: list[str]) -> bool:
    known = list(filter(None, names))
    return len(set(known)) < len(known)
