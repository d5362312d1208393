"""One raw column, read as any of the kinds. `variables` chooses a kind by the cells, and `covers` by the condition."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._tables.doubt import Doubt, Resolution
from miners._tables.mixed import ParseSpec, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import Instants, RawColumn, RawTable, Stamps
from miners._tables.read_as import ReadAs
from miners._tables.values.cells import read_cell, read_quantity, shown, whole_numbers
from miners._tables.values.codes import parse_spec_for, prepared
from miners._tables.values.columns import CellColumn
from miners._tables.values.moments import NO_ZONE, Moment, MomentKind, read_as_told
from miners._tables.values.words import GAP_WORDS, Words, meaning, with_one_spelling_of_truths, words_of

NOUNS = {"dates": "date", "times": "time of day", "durations": "duration"}
_DATE_ORDERS = {"dmy": "day", "mdy": "month"}
# More different cells than these are hardly codes for a missing value.
_MAX_STRAYS = 10


class Readings:
    def __init__(
        self, table: RawTable, raw: RawColumn, options: ReadOptions, parse_spec: ParseSpec | None = None
    ) -> None:
        """Prepare to read a column.

        `parse_spec` is how the column was read when the patterns were found. The user's options come before it.
        """
        self.name = raw.name
        self.table = table
        self.options = options
        self.parse_spec = parse_spec_for(raw.name, options, parse_spec or ParseSpec())
        self.read_as = ReadAs.of(self.parse_spec.read)
        self.raw = prepared(table, raw, options, self.parse_spec)
        self.doubts = list(raw.doubts)  # each way to read the column adds those that it meets

    def told(self, read_as: ReadAs) -> "Readings":
        """Return the same column as if the user had said what it is."""
        told = Readings(self.table, self.raw, self.options, replace(self.parse_spec, read=str(read_as)))
        told.doubts = self.doubts
        return told

    def doubt(self, text: str, cause: str, likely: Resolution, other: Resolution) -> None:
        """Note a doubt about the first cell that has this text."""
        row = self.words.first_row(self.words.texts.index(text))
        place = f"{self.table.place(row)}, column {self.name!r}"
        self.doubts.append(Doubt(place, f"{shown(text)} {cause}", likely, other))

    def doubt_strays(self, strays: Sequence[Any], cause: str, other_reading: str = "") -> None:
        """Note that some cells are not of the column's kind. Where the user has named that kind, it is an error."""
        if self.read_as.kind or self.parse_spec.kind:
            raise InputError(
                f"{self.where(self.words.first_row(self.words.texts.index(strays[0])))}: {shown(strays[0])} {cause}. "
                f"Correct the cell, call it missing with {self.options.spell_gaps(strays[0])}, or say how the column "
                f"is written with {self.options.spell_read(self.name, other_reading)}."
            )
        gaps = Resolution("such cells mark missing values", {"gaps": list(strays[:_MAX_STRAYS])})
        words = self.answer("the whole column is words", ReadAs("words"))
        self.doubt(strays[0], cause, *((gaps, words) if len(strays) <= _MAX_STRAYS else (words, gaps)))

    def answer(self, condition: str, read_as: ReadAs) -> Resolution:
        return Resolution(condition, {"read": {self.name: read_as}})

    @cached_property
    def by_day(self) -> "Readings":
        """Return a long column of time stamps without its clocks, and any other column as it is."""
        stamps = self.raw.dates
        if not isinstance(stamps, Stamps):
            return self
        days = copy(self)
        days.raw = RawColumn(self.name, stamps.days)
        texts, places = words_of(days.raw, not self.table.is_typed, ())
        days.__dict__.pop("_both_ways", None)
        days.words = Words(texts, places[stamps.places])
        return days

    @cached_property
    def plain(self) -> CellColumn:
        """Return the column as `mine` would take it."""
        return CellColumn(self.table, self.raw, self.options, self.parse_spec.read)

    @cached_property
    def quantities(self) -> CellColumn:
        """Return the column read cell by cell, with units, whatever the source declares."""
        if isinstance(self.raw.cells, np.ndarray) or self.raw.ready is not None:
            return self.plain
        return CellColumn(
            self.table, replace(self.raw, numeric=None), self.options, self.parse_spec.read, read_quantity
        )

    @cached_property
    def words(self) -> Words:
        keep = [*map(str, self.options.given["keep"]), *self.parse_spec.keep]
        return with_one_spelling_of_truths(words_of(self.raw, not self.table.is_typed, keep))

    @property
    def order(self) -> tuple[str, ...]:
        given = dict(self.options.given["order"] or {}).get(self.name)
        return tuple(map(str, given or self.parse_spec.order or self.raw.order))

    def where(self, row: int) -> str:
        return f"{self.table.source}, {self.table.place(row)}, column {self.name!r}"

    def _by_text(self, variable: Variable) -> Variable:
        """Spread a variable with an entry for each distinct text over the rows."""
        return variable.take(self.words.places)

    def as_words(self, gaps_of_numbers: bool = False) -> Variable:
        texts = self.words.texts
        gaps = np.array([text is None or (gaps_of_numbers and read_cell(text).gap) for text in texts], bool)
        variable = self._by_text(Variable.of(self.name, np.array(texts, object), gaps, "words"))
        kept = tuple(word for word in variable.values.tolist() if word in GAP_WORDS)
        return replace(variable, parse_spec=ParseSpec(kind="codes" if gaps_of_numbers else "words", keep=kept))

    def as_order(self) -> Variable:
        places = {meaning(label): place for place, label in enumerate(self.order)}
        places |= {label: place for place, label in enumerate(self.order)}
        found = [-1 if text is None else places.get(text, places.get(meaning(text))) for text in self.words.texts]
        if None in found:
            stray = found.index(None)
            raise InputError(
                f"{self.where(self.words.first_row(stray))}: {shown(self.words.texts[stray])} has no place in the "
                f"order {some(self.order, 12)}. Correct the cell, call it missing with "
                f"{self.options.spell_gaps(self.words.texts[stray])}, or list every value in "
                f"{self.options.spell_order(self.name)}."
            )
        ranks = np.array(found, np.int64)
        variable = self._by_text(Variable.of(self.name, ranks, ranks < 0, "order"))
        return replace(
            variable, parse_spec=ParseSpec(order=self.order, keep=tuple(sorted(GAP_WORDS & set(self.order))))
        )

    def as_numbers(self, column: CellColumn, marks_elsewhere: Collection[str], strict: bool = True) -> Variable:
        """Read the column as numbers. Unless it is `strict`, a word counts as a gap."""
        known_mark = self.parse_spec.decimal
        if known_mark:
            if not self.options.given["decimal"] and set(column.evidence) - {known_mark}:
                self._doubt_the_mark()
        elif self.parse_spec.kind == "numbers" and self.table.separator != ";":
            known_mark = "."
        values = column.values(set(marks_elsewhere), strict, offers_nominal=True, known_mark=known_mark)
        self.doubts += column.doubts
        if column.unit and self.parse_spec.unit and column.unit != self.parse_spec.unit:
            raise InputError(
                f"{self.table.source}: column {self.name!r} is in {column.unit}, and the patterns were found in "
                f"{self.parse_spec.unit}. Convert it."
            )
        if self.parse_spec.unit and not column.unit and column.numbers and not self.read_as.kind:
            if self.parse_spec.unit == "%" and np.abs(values[~column.gaps]).max(initial=0) <= 1:
                raise InputError(
                    f"{self.table.source}: the patterns were found with {self.name!r} in %. Here it has no sign, and "
                    "runs up to 1, as when a spreadsheet saves 60% as 0.6. Format it as percentages and save it again. "
                    f"If these are percentages, use {self.options.spell_read(self.name, 'number')}."
                )
            notice(
                f"{self.table.source}: column {self.name!r} has no unit, and the patterns were found in "
                f"{self.parse_spec.unit}. Its numbers are taken to be in {self.parse_spec.unit} too."
            )
        parse_spec = ParseSpec(kind="numbers", decimal=column.mark_to_remember, unit=column.unit)
        return replace(Variable.of(self.name, values, column.gaps, "numbers"), parse_spec=parse_spec)

    def _doubt_the_mark(self) -> None:
        for text in self.words.known:
            cell = read_quantity(text)
            if cell.point and cell.comma and cell.point != cell.comma:
                cause = "is among rows with another decimal mark than those that the patterns were found in"
                point = Resolution(f"it is {cell.point}", {"decimal": "."})
                self.doubt(text, cause, point, Resolution(f"it is {cell.comma}", {"decimal": ","}))
                return

    @cached_property
    def _both_ways(self) -> dict[str, list[Moment | None]]:
        """Return each text as a moment, with the day first and with the month first."""
        day_first = [read_as_told(text, self.read_as) if text else None for text in self.words.texts]
        month_first = [
            read_as_told(text, self.read_as, False) if text and not text[:4].isdigit() else moment
            for text, moment in zip(self.words.texts, day_first, strict=True)
        ]
        return {"dmy": day_first, "mdy": month_first}

    def moment_kinds(self) -> list[MomentKind | None]:
        """Return what kind of moment each text is, with either order of day and month."""
        if self.raw.dates:
            return ["dates"]
        return [(either := one or other) and either.kind for one, other in zip(*self._both_ways.values(), strict=True)]

    def _date_order(self) -> str:
        """Return `dmy` or `mdy`, or nothing where it makes no difference."""
        pairs = list(zip(*self._both_ways.values(), strict=True))
        if all(one == other for one, other in pairs):
            return ""
        given = self.options.given["dates"]
        if given:
            return given
        votes = {"dmy": sum(bool(a and not b) for a, b in pairs), "mdy": sum(bool(b and not a) for a, b in pairs)}
        shown_by_cells = max(votes, key=votes.__getitem__) if any(votes.values()) else ""
        doubt = next((place for place, (one, other) in enumerate(pairs) if one and other and one != other), None)
        if doubt is None or (shown_by_cells and self.parse_spec.dates in ("", shown_by_cells)):
            return shown_by_cells
        if self.parse_spec.dates and not shown_by_cells:
            return self.parse_spec.dates
        text = self.words.texts[doubt] or ""
        # Those who write dots put the day first.
        if "." in text[:6] and not shown_by_cells:
            return "dmy"
        # Monthly dates all have the same day.
        are_monthly = len({known[:2] for known in self.words.known}) == 1 < len(self.words.known)
        likely = shown_by_cells or ("dmy" if are_monthly else "mdy")
        orders = sorted(_DATE_ORDERS, key=likely.__ne__)
        answers = (Resolution(f"the {_DATE_ORDERS[order]} comes first", {"dates": order}) for order in orders)
        self.doubt(text, "could have the day or the month first", *answers)
        return likely

    def as_moments(self, kind: MomentKind, strict: bool = True) -> Variable:
        """Read the column as moments of one kind. Unless it is `strict`, a cell of another kind counts as a gap."""
        if kind == "dates" and isinstance(typed := self.raw.dates, Instants):
            variable = Variable.of(self.name, typed.values, typed.gaps, kind)
            return replace(variable, parse_spec=ParseSpec(kind, zone=typed.zone), offsets=typed.offsets)
        if kind == "dates" and isinstance(self.raw.dates, Stamps):
            return _with_clocks(self.by_day.as_moments(kind, strict), self.raw.dates)
        order = self._date_order()
        # 1:30 is a time of day by itself, and a duration beside 25:30.
        fitting = (kind, "times") if kind == "durations" else (kind,)
        moments = [m if m and m.kind in fitting else None for m in self._both_ways[order or "dmy"]]
        strays = [
            text
            for text, moment in zip(self.words.texts, moments, strict=True)
            if not moment and not is_no_moment(text)
        ]
        if strays and strict:
            cause = f"is no {NOUNS[kind]}"
            if order and kind == "dates":
                cause += f" with the {_DATE_ORDERS[order]} first"
            if self.read_as.format:
                cause += f" of the form {self.read_as.format}"
            self.doubt_strays(strays, cause, f"{kind[:-1]}:FORMAT")
        values = whole_numbers([moment.value if moment else 0 for moment in moments])
        variable = Variable.of(self.name, values, np.array([moment is None for moment in moments], bool), kind)
        offsets = np.array([moment.offset if moment else NO_ZONE for moment in moments], np.int64)
        zoned = (offsets != NO_ZONE).any()
        return self._by_text(
            replace(variable, parse_spec=ParseSpec(kind, dates=order), offsets=offsets if zoned else None)
        )


def _with_clocks(days: Variable, stamps: Stamps) -> Variable:
    gaps = days.codes == 0
    offsets = None if stamps.offsets is None else np.where(gaps, NO_ZONE, stamps.offsets)
    instants = days.wall_clock() + stamps.times - (0 if offsets is None else np.where(offsets == NO_ZONE, 0, offsets))
    return replace(Variable.of(days.column, instants, gaps, "dates"), parse_spec=days.parse_spec, offsets=offsets)


def is_no_moment(text: str | None) -> bool:
    """Tell whether it is a gap among dates."""
    return text is None or text.startswith("0000-00-00") or read_cell(text).gap
