"""What calamine does not tell of an xlsx sheet, from a look at its XML: errors, uncalculated formulas, its extent."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from itertools import product
from xml.etree.ElementTree import fromstring

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.options import check_bytes, check_size

# A cell that holds something: styled empty cells close their tag at once.
_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*+(?<!/)>')
_ERROR = re.compile(rb'\bt="e"[^>]*>(?:(?!</(?:\w+:)?c>).){0,9000}?<(?:\w+:)?v>([^<]*)', re.DOTALL)
_NEVER_CALCULATED = re.compile(rb"<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?(?:<(?:\w+:)?v>([^<]*))?")
_ROW_OR_CELL = re.compile(rb"<((?:\w+:)?(row|c))((?:\s[^>]*)?/?)>")
_CELL_WITH_NO_PLACE = re.compile(rb'<(?:\w+:)?c(?=[\s/>])(?![^>]*\br=")')
_NEGATIVE = re.compile(rb"(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>(-[\d.]{1,30}(?:[eE]-\d+)?)<")
_ARRAY = re.compile(rb'<(?:\w+:)?f\b(?=[^>]*\bt="array")[^>]*\bref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')
_NOT_CALCULATED = "#NOT CALCULATED!"
# calamine fills the whole rectangle around a sheet's cells. Up to this size that does no harm,
_HARMLESS_AREA = 1_000_000
# and a larger one should have a cell in so many places.
_MOST_PLACES_PER_CELL = 100

Place = tuple[int, int]  # row and column, from 1


def _cell_name(place: Place) -> str:
    row, column = place
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


@dataclass
class Survey:
    faults: dict[Place, str] = field(default_factory=dict)  # what a cell shows that calamine takes for empty or for 0
    negatives: dict[Place, float] = field(default_factory=dict)  # those with a style, which may be that of a time
    cells: int = 0
    lowest: Place = (0, 0)
    rightmost: Place = (0, 0)

    def check_extent(self, source: str) -> None:
        rows = self.lowest[0]
        columns = self.rightmost[1]
        if rows * columns > max(_HARMLESS_AREA, _MOST_PLACES_PER_CELL * self.cells):
            far = " and ".join(dict.fromkeys(map(_cell_name, (self.lowest, self.rightmost))))
            raise InputError(
                f"{source}: its {self.cells:,} cells reach out to {far}, so one is a stray far from the table. "
                "Delete that cell, or copy the table to a new sheet."
            )
        check_size(source, rows, columns)

    def tell_of_faults(self, source: str) -> None:
        stale = [_cell_name(place) for place, shown in self.faults.items() if shown == _NOT_CALCULATED]
        errors = [_cell_name(place) for place, shown in self.faults.items() if shown != _NOT_CALCULATED]
        if stale:
            notice(
                f"{source}: the formulas in {some(stale)} were never calculated, and count as missing. "
                "Open the workbook in a spreadsheet program, recalculate it, and save it."
            )
        if errors:
            notice(f"{source}: the errors in {some(errors)} count as missing.")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _with_places(content: bytes) -> bytes:
    """Give every cell its place. One that has none comes after the one before it."""
    row = column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        own = re.search(rb'\br="([A-Z]{0,3})(\d{1,9})"', tag[3])
        if tag[2] == b"row":
            row, column = int(own[2]) if own else row + 1, 0
        else:
            column = _column_number(own[1]) if own else column + 1
        return (
            tag[0]
            if own or tag[2] == b"row"
            else b'<%s r="%s"%s>' % (tag[1], _cell_name((row, column)).encode(), tag[3])
        )

    return _ROW_OR_CELL.sub(placed, content) if _CELL_WITH_NO_PLACE.search(content) else content


def _survey(content: bytes, recalculates_on_load: bool, source: str) -> Survey:
    survey = Survey()
    results: dict[Place, bytes] = {}
    arrays: dict[Place, Place] = {}
    content = _with_places(content)
    for cell in _CELL.finditer(content):
        place = int(cell[2]), _column_number(cell[1])
        survey.cells += 1
        survey.lowest = max(survey.lowest, place)
        if place[1] > survey.rightmost[1]:
            survey.rightmost = place
        if b't="e"' in cell[0]:
            shown = _ERROR.match(content, cell.start() + cell[0].index(b't="e"'))
            survey.faults[place] = shown[1].decode(errors="replace") if shown else "#N/A"
        elif b't="str"' not in cell[0] and _NEVER_CALCULATED.match(content, cell.end()):
            survey.faults[place] = _NOT_CALCULATED
        elif recalculates_on_load and (formula := _FORMULA.match(content, cell.end())):
            results[place] = formula[1]
        if array := _ARRAY.match(content, cell.end()):
            arrays[place] = int(array[2]), _column_number(array[1])
        if b' s="' in cell[0] and (negative := _NEGATIVE.match(content, cell.end())):
            survey.negatives[place] = float(negative[1])
    # Programs that cannot calculate write 0 for every result, and ask the spreadsheet to do it.
    if set(results.values()) == {b"0"}:
        survey.faults |= dict.fromkeys(results, _NOT_CALCULATED)
    # Only the first cell of an array formula says that it is one.
    for first, last in ((own, end) for own, end in arrays.items() if survey.faults.get(own) == _NOT_CALCULATED):
        last = min(last[0], survey.lowest[0]), min(last[1], survey.rightmost[1])
        survey.check_extent(source)
        places = product(range(first[0], last[0] + 1), range(first[1], last[1] + 1))
        survey.faults |= dict.fromkeys(places, _NOT_CALCULATED)
    return survey


def survey_sheets(data: bytes, source: str) -> dict[str, Survey]:
    """Survey each sheet of a workbook, and return the results by the sheets' titles."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(source, sum(member.file_size for member in archive.infolist()), unpacked=True)
        titles = _sheet_titles(archive)
        on_load = bool(titles and re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
        return {
            titles.get(name.rpartition("/")[2], ""): _survey(archive.read(name), on_load, source)
            for name in archive.namelist()
            if name.startswith("xl/worksheets/") and name.endswith(".xml")
        }


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return each sheet's title, by the name of its file."""
    parts = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not set(parts) <= set(archive.namelist()):
        return {}
    book, links = (fromstring(archive.read(part)) for part in parts)
    files = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        files.get(value, ""): sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
