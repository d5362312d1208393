"""Split text into rows of cells, and find the separator that does it best."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._tables.layout.grid import Grid, blank, extent, filled
from miners._tables.layout.header import leading_comments
from miners._tables.options import MOST_COLUMNS, ReadOptions, check_size
from miners._tables.values.cells import read_cell, read_quantity

WHITESPACE = " "
# A separator that never occurs, for a file with one column.
_NONE = "\0"
_CANDIDATES = ("\t", ";", "|", ",", WHITESPACE)
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_NOT_A_DIGIT = re.compile(r"\D")
_NEARLY_ALL = 0.9
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 100, 1_000_000


def split_text(text: str, source: str, options: ReadOptions) -> Grid:
    separator = options.given["separator"] and _NAMES.get(
        options.given["separator"].lower(), options.given["separator"]
    )
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f"{source}: {separator!r} cannot be a separator. Give one character, tab or whitespace.")
    skipped = options.given["skip_rows"]
    if hint := _EXCEL_HINT.match(text):
        separator, skipped = separator or hint[1], max(1, skipped)
    if skipped:
        text = "".join(text.split("\n", skipped)[skipped:])
    if options.ignored:
        lines_of_text = enumerate(text.split("\n"), skipped + 1)
        text = "\n".join("" if options.ignores(number) else line for number, line in lines_of_text)
    detected = separator is None
    separator = separator or _detect(text[:_SAMPLE_CHARACTERS], source, options)
    lines = text.count("\n") + 1
    check_size(source, lines, 1 if separator == WHITESPACE else 1 + text.count(separator) // lines)

    grid = Grid(source, "line", separator=separator)
    line = cells_read = 0
    try:
        for end, cells in _rows(text, separator, strict=True):
            cells_read += len(cells)
            if len(cells) > MOST_COLUMNS or end % 4096 == 0:
                check_size(source, end, max(len(cells), cells_read // end))
            if "".join(cells).strip():
                grid.rows.append(cells)
                grid.numbers.append(skipped + line + 1)
            elif len(cells) > 1 or (cells == [""] and separator == _NONE):
                grid.hollow.append(skipped + line + 1)
            line = end
    except csv.Error as error:
        cause = "a cell is over 131,072 characters long, or " if "limit" in str(error) else ""
        raise InputError(
            f"{source}, line {skipped + line + 1}: {cause}a quote is not closed where its cell ends. "
            'Close it, and write a quote inside a cell as "".'
        ) from error
    if separator == WHITESPACE:
        _place_commented_names(grid, text, skipped, options)
        _join_spaced_names(grid, text, skipped)
    elif separator == "\t" and detected and "\t\t" in text:
        _join_runs_of_tabs(grid, options)
    return grid


def _rows(text: str, separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its last line."""
    if separator == WHITESPACE:
        lines: Iterator[str] = (line.replace("\t", " ").strip() + "\n" for line in io.StringIO(text))
    else:
        # The csv module allows spaces before an opening quote, but not after a closing one.
        lines = io.StringIO(re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    return ((reader.line_num, cells) for cells in reader)


def _sample(text: str, separator: str) -> list[list[str]]:
    try:
        return list(
            islice((cells for _, cells in _rows(text, separator, False) if "".join(cells).strip()), _SAMPLE_ROWS)
        )
    except csv.Error:
        return []


class _Fit(NamedTuple):
    """How well a separator splits the first rows, judged at the length of row that does best."""

    digits: int  # in cells that are numbers
    rows: int
    headed: bool  # whether a row of words has that length too


def _fit(rows: list[list[str]], shortest: int) -> _Fit | None:
    digits: Counter[int] = Counter()
    worded = set()
    for row in rows:
        if len(row) >= shortest:
            readings = [(cell, read_cell(cell)) for cell in row[:50]]
            digits[len(row)] += sum(len(_NOT_A_DIGIT.sub("", cell)) for cell, reading in readings if reading.number)
            if not any(reading.number for _, reading in readings):
                worded.add(len(row))
    if not digits:
        return None
    length = max(digits, key=digits.__getitem__)
    return _Fit(digits[length], sum(len(row) == length for row in rows), length in worded)


def _detect(text: str, source: str, options: ReadOptions) -> str:
    """Detect the separator.

    The best separator leaves the most digits in cells that are numbers, in rows of one length.
    """
    samples = {separator: _sample(text, separator) for separator in _CANDIDATES if separator in text}
    fits = {separator: fit for separator, rows in samples.items() if (fit := _fit(rows, 2))}
    lines = _sample(text, _NONE)
    whole = _fit(lines, 1)
    if not fits or whole is None:
        return next(iter(fits), _NONE)
    best = max(fits, key=fits.__getitem__)
    if better := _by_header(samples, best):
        return better
    fit = fits[best]
    if fit.digits > whole.digits or not whole.digits or (fit.digits and fit.headed):
        return best
    # Each line is also one number, such as 1,5 or 1 234.
    if not fit.digits or (whole.headed and fit.digits < whole.digits) or (best == "," and options.given["decimal"]):
        return best if options.given["decimal"] == "." and not whole.headed else _NONE
    if not whole.headed and fit.rows == len(lines):
        notice(
            f"{source}: {lines[0][0]!r} is read as {len(samples[best][0])} columns. "
            f"If it is one number, use {_one(options)}."
        )
        return best
    example = next(line[0] for line in reversed(lines) if best in line[0])
    raise InputError(
        f"{source}: a line like {example[:40]!r} could be one number or several columns. "
        f"Use {_one(options)} for one, or {options.spell('separator', best)} for several."
    )


def _by_header(samples: dict[str, list[list[str]]], best: str) -> str | None:
    """Choose the separator that the header shows.

    Cutting `12 kg`, `Room 12` or `19,5 EUR` in two also gives numbers. The header shows that they are one cell.
    """
    header, *rows = samples[best]
    if not rows or any(read_cell(cell).number for cell in header):
        return None
    fits_header = 2 * sum(len(row) == len(header) for row in rows) > len(rows)
    for separator, (names, *cells) in ((mark, found) for mark, found in samples.items() if found):
        even = len(names) > 1 and sum(len(row) == len(names) for row in cells) >= _NEARLY_ALL * len(cells)
        units = (read_quantity(cell).unit for row in cells for cell in row[:50])
        if even and separator not in (best, WHITESPACE) and (not fits_header or (best == WHITESPACE and any(units))):
            return separator
    return None


def _one(options: ReadOptions) -> str:
    return f"{options.spell('separator', ';')} with {options.spell('decimal', ',')} or {options.spell('decimal', '.')}"


def _join_spaced_names(grid: Grid, text: str, skipped: int) -> None:
    """Join the words of each name.

    In aligned text, names may hold single spaces while wider gaps divide the columns.
    """
    lines = text[:_SAMPLE_CHARACTERS].split("\n")
    for index, (row, number) in enumerate(zip(grid.rows[:5], grid.numbers, strict=False)):
        if len(row) > len(grid.rows[-1]) and number - skipped <= len(lines):
            names = re.split(r"\s{2,}|\t", lines[number - skipped - 1].strip())
            if len(names) == len(grid.rows[-1]) and not any(read_cell(name).number for name in names):
                grid.rows[index] = names


def _place_commented_names(grid: Grid, text: str, skipped: int, options: ReadOptions) -> None:
    """Give each name in a last comment to the column that it stands above, where there is not one for each."""
    last = leading_comments(grid) - 1
    if not 0 <= last < len(grid.rows) - 1 or grid.rows[last][0] != "#" or options.given["unnamed"]:
        return
    first, second = (grid.numbers[index] - skipped for index in (last, last + 1))
    lines = text.split("\n", second)
    names = list(re.finditer(r"\S+", lines[first - 1].expandtabs()))[1:]
    cells = list(re.finditer(r"\S+", lines[second - 1].expandtabs()))
    are_numbers = all(read_cell(cell[0]).number for cell in cells)
    if len(names) >= len(cells) or not are_numbers or "  " not in lines[first - 1].strip():
        return
    above = [[name[0] for name in names if name.start() < cell.end() and cell.start() < name.end()] for cell in cells]
    placed = [name for own in above for name in own]
    if len(placed) == len(set(placed)) == sum(map(bool, above)) > len(names) / 2:
        row = [own[0] if own else f"column{number}" for number, own in enumerate(above, 1)]
        grid.rows[last] = [f"# {row[0]}", *row[1:]]
        notice(
            f"{grid.source}, {grid.place(last)}: there are fewer names than columns, so each names the one below it. "
            f"If that is wrong, use {options.spell('skip_rows', grid.numbers[last])}."
        )


def _join_runs_of_tabs(grid: Grid, options: ReadOptions) -> None:
    """Drop the empty cells between aligning tabs.

    Tabs that only align the columns leave as many values in each row, at shifting places.
    """
    start = next((index for index, row in enumerate(grid.rows[:30]) if filled(row) > 1), 0)
    rows = grid.rows[start:]
    if len({filled(row) for row in rows}) != 1 or len({tuple(map(blank, row[: extent(row)])) for row in rows}) == 1:
        return
    spell = options.spell
    if any(read_cell(cell).number for cell in rows[0]) and len(set(map(len, rows))) == 1:
        # With no header, and rows of one length, each row may as well have a missing value.
        notice(f"{grid.source}: if runs of tabs only align the columns, use {spell('separator', 'whitespace')}.")
        return
    grid.rows[start:] = [[cell for cell in row if not blank(cell)] for row in rows]
    notice(f"{grid.source}: a run of tabs is read as one. If it marks empty cells, use {spell('separator', 'tab')}.")
