"""Which sign divides the cells of a text."""

import csv
import re
from itertools import dropwhile

from miners._base.errors import InputError
from miners._tables.doubt import Answer, Doubt
from miners._tables.layout.grid import Grid
from miners._tables.options import ReadOptions
from miners._tables.values.cells import read_cell, shown

WHITESPACE = " "
# A separator that never occurs, for a file with one column.
NO_SEPARATOR = "\0"
_CANDIDATES = ("\t", ";", "|", ",", WHITESPACE)
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 20_000


def given_separator(source: str, options: ReadOptions) -> str | None:
    if (given := options.given["separator"]) is None:
        return None
    separator = _NAMES.get(given.lower(), given)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"{source}: {given!r} cannot be a separator. Give one character, tab or whitespace.")
    return separator


def find_separator(text: str, grid: Grid, options: ReadOptions) -> str:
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


def _is_one_column(lines: list[str], separator: str, grid: Grid, options: ReadOptions) -> bool:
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
    one = Answer("it is one number", {"separator": ";", "decimal": mark})
    several = Answer("it is several", {"separator": separator})
    answers = (one, several) if names else (several, one)
    grid.doubts.append(Doubt("its first rows", f"{shown(cut[0])} could be one number or several", *answers))
    return bool(names)
