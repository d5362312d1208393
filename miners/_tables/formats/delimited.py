"""Split a text into rows of cells.

The `csv` module reads the lines at the text's ends, which settle the layout. PyArrow reads the middle of a long text
in pieces, but for those that hold an unusual line.
"""

import csv
import io
import re
from itertools import dropwhile
from statistics import mode

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._tables.doubt import Doubt, Resolution
from miners._tables.layout.grid import CellRows, blank, extent, filled
from miners._tables.layout.header import leading_comments
from miners._tables.options import MAX_CELLS, MAX_COLUMNS, ReadOptions, check_size
from miners._tables.values.cells import read_cell, shown

_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
# More rows than the layout is judged by.
_TOP = 300
# From this size PyArrow is worth its import.
_LONG_TEXT = 500_000
_HEAD_BYTES = 2_000_000


def split_text(data: bytes, source: str, options: ReadOptions) -> CellRows:
    """Split a text that is in UTF-8 and has plain line ends."""
    grid = CellRows(source, "line")
    separator = given_separator(source, options)
    skipped = options.given["skip_rows"]
    hint = _EXCEL_HINT.match(data[:1000].decode(errors="ignore"))
    if hint:
        separator, skipped = separator or hint[1], max(1, skipped)
    data = _with_empty_lines(data, [range(1, skipped + 1), *options.ignored])
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    grid.separator = separator or find_separator(head.lstrip("\n"), grid, options)
    may_be_aligned = grid.separator == "\t" and separator is None and b"\t\t" in data
    has_middle = len(data) >= _LONG_TEXT and grid.separator != WHITESPACE and grid.separator.isascii()
    _split_lines(data, grid, grid.separator, has_middle and not may_be_aligned)
    if grid.separator == WHITESPACE:
        _place_commented_names(grid, head, options)
        _join_spaced_names(grid, head)
    elif may_be_aligned:
        _join_runs_of_tabs(grid)
    return grid


def _with_empty_lines(data: bytes, spans: list[range]) -> bytes:
    """Empty the lines that the user leaves out, so that the others keep their numbers."""
    if not any(spans):
        return data
    lines = data.split(b"\n", max(span.stop for span in spans))
    for span in spans:
        where = slice(span.start - 1, span.stop - 1)
        lines[where] = [b""] * len(lines[where])
    return b"\n".join(lines)


def _split_lines(data: bytes, grid: CellRows, separator: str, has_middle: bool) -> None:
    stream = io.BytesIO(data)
    lines = (_without_padding(line.decode(), separator) for line in stream)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    passed_over = cells_read = 0
    number = 1
    try:
        for cells in reader:
            cells_read += len(cells)
            if "".join(cells).strip():
                grid.rows.append(cells)
                grid.numbers.append(number)
            elif len(cells) > 1 or (cells == [""] and separator == NO_SEPARATOR):
                grid.hollow.append(number)
            if len(cells) > MAX_COLUMNS or reader.line_num % 4096 == 0:
                check_size(grid.source, 1, len(cells))
                check_size(grid.source, cells_read, 1)
            if len(grid.rows) == _TOP and grid.numbers[-1] == number:
                width = mode(map(len, grid.rows))
                if cells_read / stream.tell() * len(data) > MAX_CELLS:
                    check_size(grid.source, data.count(b"\n") - data.count(b"\n\n"), width)
                if has_middle:
                    from miners._tables.formats.middle import Middle

                    grid.middle = Middle(data, stream.tell(), separator, width)
            if grid.middle:
                passed_over += grid.middle.pass_over(stream, passed_over + reader.line_num)
            number = passed_over + reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is over 131,072 characters long, or " if "limit" in str(error) else ""
        raise InputError(
            f"{grid.source}, line {number}: {cause}a quote is not closed where its cell ends. "
            'Close it, and write a quote inside a cell as "".'
        ) from error


def _without_padding(line: str, separator: str) -> str:
    if separator == WHITESPACE:
        return line.replace("\t", " ").strip() + "\n"
    # The csv module allows spaces before an opening quote, but not after a closing one.
    return re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) if '" ' in line else line


def _join_spaced_names(grid: CellRows, text: str) -> None:
    """Join the words of each name.

    In aligned text, names may hold single spaces while wider gaps divide the columns.
    """
    for index, (row, number) in enumerate(zip(grid.rows[:5], grid.numbers, strict=False)):
        if len(row) > len(grid.rows[-1]) and number <= text.count("\n"):
            names = re.split(r"\s{2,}|\t", text.split("\n", number)[number - 1].strip())
            if len(names) == len(grid.rows[-1]) and not any(read_cell(name).number for name in names):
                grid.rows[index] = names


def _place_commented_names(grid: CellRows, text: str, options: ReadOptions) -> None:
    """Give each name in a last comment to the column that it stands above, where there is not one for each."""
    last = leading_comments(grid) - 1
    if not 0 <= last < len(grid.rows) - 1 or grid.rows[last][0] != "#" or options.given["unnamed"]:
        return
    first, second = grid.numbers[last : last + 2]
    lines = text.split("\n", second)
    if len(lines) < second:
        return
    names = list(re.finditer(r"\S+", lines[first - 1].expandtabs()))[1:]
    cells = list(re.finditer(r"\S+", lines[second - 1].expandtabs()))
    are_numbers = all(read_cell(cell[0]).number for cell in cells)
    if len(names) >= len(cells) or not are_numbers or "  " not in lines[first - 1].strip():
        return
    above = [[name[0] for name in names if name.start() < cell.end() and cell.start() < name.end()] for cell in cells]
    placed = [name for names_here in above for name in names_here]
    if len(placed) == len(set(placed)) == sum(map(bool, above)) > len(names) / 2:
        row = [names_here[0] if names_here else f"column{number}" for number, names_here in enumerate(above, 1)]
        grid.rows[last] = [f"# {row[0]}", *row[1:]]
        notice(
            f"{grid.source}, {grid.place(last)}: there are fewer names than columns, so each names the one below it. "
            f"If that is wrong, use {options.spell('skip_rows', grid.numbers[last])}."
        )


def _join_runs_of_tabs(grid: CellRows) -> None:
    """Drop the empty cells between aligning tabs.

    Tabs that only align the columns leave as many values in each row, at shifting places.
    """
    start = next((index for index, row in enumerate(grid.rows[:30]) if filled(row) > 1), 0)
    rows = grid.rows[start:]
    if len({filled(row) for row in rows}) != 1 or len({tuple(map(blank, row[: extent(row)])) for row in rows}) == 1:
        return
    if any(read_cell(cell).number for cell in rows[0]) and len(set(map(len, rows))) == 1:
        # With no header, and rows of one length, each row may as well have a missing value.
        aligning = Resolution("they only align the columns", {"separator": "whitespace"})
        gaps = Resolution("they mark empty cells", {"separator": "tab"})
        grid.doubts.append(Doubt(grid.place(start), "the rows from here have runs of tabs", aligning, gaps))
    grid.rows[start:] = [[cell for cell in row if not blank(cell)] for row in rows]


# Which sign divides the cells of a text.

WHITESPACE = " "
# A separator that never occurs, for a file with one column.
NO_SEPARATOR = "\0"
_CANDIDATES = ("\t", ";", "|", ",", WHITESPACE)
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 20_000


def given_separator(source: str, options: ReadOptions) -> str | None:
    given = options.given["separator"]
    if given is None:
        return None
    separator = _NAMES.get(given.lower(), given)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"{source}: {given!r} cannot be a separator. Give one character, tab or whitespace.")
    return separator


def find_separator(text: str, grid: CellRows, options: ReadOptions) -> str:
    """Find the separator by a text's first lines. A doubt about it is noted in the grid."""
    lines = _sample(text)
    sample = "\n".join(lines)
    # Commas and spaces also stand inside numbers, so a rarer sign that every line has goes before them.
    candidates = [sign for sign in _CANDIDATES[:3] if all(sign in line for line in lines)]
    candidates = candidates or [sign for sign in _CANDIDATES if sign in sample]
    if len(candidates) > 1:
        from clevercsv import Detector

        dialect = Detector().detect(sample, candidates, method="consistency")
        if dialect is None:
            choices = " or ".join(options.spell("separator", sign) for sign in candidates)
            raise InputError(f"{grid.source}: more than one sign could divide its cells. Name it: {choices}.")
        candidates = [dialect.delimiter or ""]
    if not any(candidates) or _is_one_column(lines, candidates[0], grid, options):
        return NO_SEPARATOR
    return candidates[0]


def _sample(text: str) -> list[str]:
    """Return the first lines that hold cells, without the spaces that only pad them."""
    first = text[: 100 * _SAMPLE_CHARACTERS].split("\n", 10 * _SAMPLE_LINES)[: 10 * _SAMPLE_LINES]
    lines: list[str] = []
    for line in [line for line in first if line.strip() and not line.startswith("#")] or first:
        if len(lines) == _SAMPLE_LINES or (len(lines) > 2 and sum(map(len, lines)) > _SAMPLE_CHARACTERS):
            break
        lines.append(re.sub(r" ?([\t;|,]) ?", r"\1", re.sub(" +", " ", line.strip(" "))))
    return lines


def _is_one_column(lines: list[str], separator: str, grid: CellRows, options: ReadOptions) -> bool:
    """Tell whether each line is one number, such as 1,5 or 1 234. CleverCSV would cut those in two."""

    def cells_in(line: str) -> int:
        return len(next(csv.reader([line[:_SAMPLE_CHARACTERS]], delimiter=separator), []))

    body = list(dropwhile(lambda line: not read_cell(line.strip('"')).number, lines))
    names = lines[: len(lines) - len(body)]
    cut = [line for line in body if cells_in(line) > 1]
    if len(body) <= sum(cells_in(line) > 1 for line in names[1:]):
        return False
    if any(read_cell(line).word for line in cut) or (cut and names and cells_in(names[-1]) > 1):
        return False
    if not cut or (names and len(cut) < len(body)):
        return True
    if separator == "," and options.given["decimal"]:
        return options.given["decimal"] == "," or bool(names)
    mark = "," if read_cell(cut[0]).comma else "."
    one = Resolution("it is one number", {"separator": ";", "decimal": mark})
    several = Resolution("it is several", {"separator": separator})
    answers = (one, several) if names else (several, one)
    grid.doubts.append(Doubt("its first rows", f"{shown(cut[0])} could be one number or several", *answers))
    return bool(names)
