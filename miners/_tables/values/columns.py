"""Decide whether a column is numeric, and which decimal mark its cells use."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.doubt import Doubt, Resolution
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.read_as import ReadAs
from miners._tables.values.cells import Reading, exact_column, read_cell, read_multiplied, shown

_PLAIN = re.compile(r"[0-9+\-.eE ]*")
_COULD_BE_THOUSANDS = re.compile(r" *[+-]?[1-9]\d{0,2}\.\d{3} *")
_PAIR = re.compile(r" *([1-9]\d?),([1-9]\d?) *")
_LEADING_ZERO = re.compile(r"0[0-9]+")
_TRUTHS = {"false": 0, "true": 1}
_MARK_NAMES = {".": "point", ",": "comma"}


def proof_of_point(literals: Iterable[str]) -> int | None:
    """Return the first whose point cannot be one between thousands."""
    return next(
        (row for row, cell in enumerate(literals) if "." in cell and not _COULD_BE_THOUSANDS.fullmatch(cell)), None
    )


def marks_shown(columns: Iterable["CellColumn"]) -> set[str]:
    """Return the decimal marks that a table's columns show to each other. Cells that could be lists show none."""
    return {mark for column in columns if column.numeric and not column.could_be_lists for mark in column.evidence}


class CellColumn:
    def __init__(
        self,
        table: RawTable,
        raw: RawColumn,
        options: ReadOptions,
        told: str,
        read: Callable[[Any], Reading] = read_cell,
    ) -> None:
        """Read a column's cells. `told` is what the option `read` says of it."""
        read_as = ReadAs.of(told)
        self._is_told = read_as.kind == "number"
        self._read = read_multiplied if self._is_told else read
        self._given_mark = (self._is_told and read_as.format) or options.given["decimal"]
        # These three are known once `values` has been asked for.
        self.doubts = list(raw.doubts)
        self.unit = ""
        self.mark_to_remember = ""
        self.name, self.cells, self.single = raw.name, raw.cells, raw.single
        self._table, self._declared, self._options = table, raw.numeric, options
        self._ready: Array | None = None
        self.gaps = np.zeros(len(raw.cells), bool)
        # Each decimal mark that some cell can only be read with, and the first such row.
        self.evidence: dict[str, int] = {}
        if raw.ready is not None and not (self._given_mark == "," and raw.ready[1] is not None):
            self._ready, self.evidence = raw.ready[0], {} if raw.ready[1] is None else {".": raw.ready[1]}
            self.gaps = self.gaps if raw.gaps is None else raw.gaps
        elif isinstance(raw.cells, np.ndarray):
            self._ready, self.gaps = raw.cells, ~np.isfinite(raw.cells) if raw.gaps is None else raw.gaps
        elif raw.numeric is not False and not self._read_plain():
            self.gaps = np.array([reading.gap for reading in self._readings], bool)
            for row, reading in enumerate(self._readings):
                if (reading.point is None) != (reading.comma is None):
                    self.evidence.setdefault("," if reading.point is None else ".", row)

    def _read_plain(self) -> bool:
        """Read the usual column quickly: one of nothing but literals, with no doubt about their points."""
        with suppress(TypeError, ValueError, ArithmeticError):
            joined = "".join(self.cells)
            if not _PLAIN.fullmatch(joined):
                return False
            if "." in joined:
                if self._given_mark == "," or (proof := proof_of_point(self.cells)) is None:
                    return False
                self._ready, self.evidence = exact_column(list(self.cells)), {".": proof}
            else:
                self._ready = exact_column(list(self.cells))
        return self._ready is not None

    @cached_property
    def _readings(self) -> list[Reading]:
        known: dict[str, Reading] = {}
        return [
            known.get(cell) or known.setdefault(cell, self._read(cell)) if isinstance(cell, str) else self._read(cell)
            for cell in self.cells
        ]

    @cached_property
    def numbers(self) -> int:
        if self._declared is False:
            return 0
        if self._ready is not None:
            return len(self.gaps) - int(np.count_nonzero(self.gaps))
        return sum(reading.number or reading.nearly for reading in self._readings)

    @cached_property
    def could_be_lists(self) -> bool:
        """Tell whether each comma stands between two small rising numbers, as in the answers 1,3 of a survey."""
        if "," not in self.evidence or "," not in self.cells[self.evidence[","]]:
            return False
        pairs = (_PAIR.fullmatch(cell) for cell in self.cells if isinstance(cell, str) and "," in cell)
        return all(pair and int(pair[1]) < int(pair[2]) for pair in pairs)

    @cached_property
    def objection(self) -> tuple[int, str] | None:
        """Return a row that speaks against numbers although it could be one, and what else it could be."""
        if self._declared is not None or isinstance(self.cells, np.ndarray):
            return None
        if self._table.is_typed:
            rows = (row for row, cell in enumerate(self.cells) if type(cell) is str and _LEADING_ZERO.fullmatch(cell))
            row = next(rows, None)
            if row is not None:
                return row, "is text with a leading zero, as a code is"
        if "," in self.evidence and not self._given_mark:
            cells = zip(self.cells, self._readings, strict=True)
            if all(
                str(cell).lstrip().startswith("(") and not reading.unit for cell, reading in cells if reading.number
            ):
                return self.evidence[","], "could be a list"
        return None

    @property
    def numeric(self) -> bool:
        """Tell whether the column holds numbers.

        A few words do not make a column text: they are reported as mistakes.
        """
        if self._declared is not None:
            return self._declared
        words = len(self.cells) - self.numbers - int(np.count_nonzero(self.gaps))
        blank = self.numbers == 0 and not any(str(cell or "").strip() for cell in self.cells)
        return self.numbers >= words and not blank and not self.objection

    @property
    def has_words(self) -> bool:
        return self._ready is None and any(reading.word for reading in self._readings)

    def read_as_truths(self) -> bool:
        """Turn into a column of 0 and 1, if all cells are booleans."""
        if self._ready is not None or not any(str(cell).strip().lower() in _TRUTHS for cell in self.cells):
            return False
        truths = [_TRUTHS.get(str(cell).strip().lower()) for cell in self.cells]
        gaps = [truth is None and read_cell(cell).gap for truth, cell in zip(truths, self.cells, strict=True)]
        if truths.count(None) != sum(gaps) or all(gaps):
            return False
        self._ready, self.gaps, self._declared = np.array([truth or 0 for truth in truths]), np.array(gaps), True
        return True

    def shown(self, row: int) -> str:
        absent = isinstance(self.cells, np.ndarray) and self.gaps[row] and self.cells.dtype.kind != "f"
        return shown(None if absent else self.cells[row])

    def where(self, row: int) -> str:
        return f"{self._table.place(row)}, column {self.name!r}"

    def values(
        self, marks_elsewhere: set[str], strict: bool = True, offers_nominal: bool = False, known_mark: str = ""
    ) -> Array:
        """Return the column's numbers, with a filler in its gaps.

        Unless it is `strict`, other cells become gaps too. `known_mark` is the decimal mark that it had in other rows.
        """
        if self._ready is not None:
            # Between semicolons, 1.234 by itself would be in doubt.
            self.mark_to_remember = "." if self.evidence and self._table.separator == ";" else ""
            return self._ready
        mark = self._given_mark or ("" if self.evidence else known_mark) or self._mark(marks_elsewhere)
        if any(reading.point != reading.comma for reading in self._readings):
            self.mark_to_remember = mark if mark == "," or self._table.separator != "," or self._has_commas() else ""
        literals = ["0" if r.gap else r.point if mark == "." else r.comma for r in self._readings]
        units = Counter(reading.unit for reading in self._readings if reading.number)
        self.unit = units.most_common(1)[0][0] if units else ""
        strays = [
            row
            for row, (literal, reading) in enumerate(zip(literals, self._readings, strict=True))
            if literal is None or (strict and reading.number and reading.unit != self.unit)
        ]
        if strays and strict:
            raise self._stray_error(strays, mark, offers_nominal)
        self.gaps[strays] = True
        if self.unit:
            what = f"unit, {self.unit}" if self.unit[0].isalpha() or len(self.unit) > 1 else f"{self.unit} sign"
            notice(f"{self._table.source}: column {self.name!r} is read without its {what}.")
        row = next((i for i, r in enumerate(self._readings) if r.accounting), None)
        if row is not None:
            notice(f"{self._table.source}, {self.where(row)}: {self.shown(row)} is read as {literals[row]}, and so on.")
        is_custom = self._table.separator in (";", "\0") or "," in (*marks_elsewhere, known_mark)
        if self.could_be_lists and not (self._is_told or self._given_mark or is_custom):
            row = self.evidence[","]
            number = Resolution(f"it is {literals[row]}", {"read": {self.name: "number:,"}})
            as_list = Resolution("it is a list", {"read": {self.name: "words"}})
            self.doubts.append(Doubt(self.where(row), f"{self.shown(row)} could list two answers", number, as_list))
        return exact_column([literal or "0" for literal in literals])

    def _is_a_price(self, row: int) -> bool:
        """Tell whether a cell starts with a currency, as in $3,168. Those who write decimal commas put it last."""
        unit = self._readings[row].unit
        return unit not in ("", "%") and self.cells[row].lstrip(" -").startswith(unit)

    def _has_commas(self) -> bool:
        return any(isinstance(cell, str) and "," in cell for cell in self.cells)

    def _stray_error(self, rows: list[int], mark: str, offers_nominal: bool) -> InputError:
        first, spell = rows[0], self._options.spell
        reading = self._readings[first]
        if reading.word:
            what = "is not a number"
        elif (reading.point if mark == "." else reading.comma) is None:
            what = f"is not a number with a decimal {_MARK_NAMES[mark]}"
        else:
            what = "has another unit than the rest of its column"
        others = f" The same goes for {some(self._table.place(row) for row in rows[1:6])}." if rows[1:] else ""
        if len(rows) > 6:
            others += f" There are {len(rows):,} such cells."
        gaps = f"call it missing with {self._options.spell_gaps(self.cells[first])}, " if reading.word else ""
        nominal = f"take the column as words with {spell('nominal', self.name)}, " if offers_nominal else ""
        return InputError(
            f"{self._table.source}, {self.where(first)}: {shown(self.cells[first])} {what}.{others} "
            f"Correct the cell, {gaps}{self._table.leaving_out(first, self._options)}{nominal}"
            f"or leave the column out with {spell('exclude', self.name)}."
        )

    def _mark(self, elsewhere: set[str]) -> str:
        """Choose the decimal mark.

        The column's own cells decide, and then the other columns. Between commas, or in a source that has numbers of
        its own, a point is the decimal mark.
        """
        source = self._table.source
        if len(self.evidence) == 2:
            point, comma = self.evidence["."], self.evidence[","]
            raise InputError(
                f"{source}, {self.where(comma)}: {shown(self.cells[comma])} has a decimal comma, but "
                f"{shown(self.cells[point])} in {self._table.place(point)} has a point. Write both the same way."
            )
        row = next((row for row, reading in enumerate(self._readings) if reading.point != reading.comma), None)
        if self.evidence or row is None:
            return next(iter(self.evidence or elsewhere), ".")
        written = "," if "," in self.cells[row] else "."
        customary = "." if self._table.is_typed else {",": ".", ";": ","}.get(self._table.separator or "")
        if len(elsewhere) == 1:
            (mark,) = elsewhere
            # Another column's word is enough, unless it multiplies the cell by 1,000 against the custom of such files.
            if mark == written or customary in (None, mark):
                return mark
        elif customary == "." and (written == "." or self._is_a_price(row)):
            return "."
        else:
            mark = customary or "."
        literals = {".": self._readings[row].point, ",": self._readings[row].comma}
        marks = sorted(literals, key=mark.__ne__)
        answers = (Resolution(f"it is {literals[either]}", {"decimal": either}) for either in marks)
        self.doubts.append(Doubt(self.where(row), f"no cell settles the decimal mark of {self.shown(row)}", *answers))
        return mark
