"""A table whose columns may be of any kind, and may have gaps."""

import datetime
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, cast
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from miners._base.arrays import Array
from miners._base.text import number_text
from miners._tables.values.moments import NO_ZONE, SECOND, MomentKind, moment_text

Cycle = Literal["month", "weekday", "hour"]
Kind = Literal["numbers", "words", "order", MomentKind, Cycle]
CYCLES: dict[str, tuple[str, ...]] = {
    "month": (
        *("January", "February", "March", "April", "May", "June"),
        *("July", "August", "September", "October", "November", "December"),
    ),
    "weekday": ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"),
    "hour": tuple(f"{hour:02}:00" for hour in range(24)),
}


def part_name(column: str, part: Cycle | None) -> str:
    return f"{part}({column})" if part else column


@dataclass(frozen=True)
class ParseSpec:
    """How a column was read, as far as one of its cells alone does not show it. Findings carry it to new rows."""

    kind: str = ""  # "numbers", "words", or "codes": words with the gaps of numbers
    order: tuple[str, ...] = ()
    dates: str = ""
    decimal: str = ""
    unit: str = ""
    keep: tuple[str, ...] = ()
    read: str = ""  # as the option has it
    gaps: tuple[str, ...] = ()
    zone: str = ""  # of its dates, which a database does not keep: a name, an offset in seconds, or "mixed"


@dataclass(frozen=True, eq=False)
class Variable:
    """Its values are exact numbers; words; places in an order or a cycle, from 0; or nanoseconds."""

    column: str
    values: Array  # distinct and rising
    codes: Array  # by row: 0 for a missing cell, else the value's place from 1
    kind: Kind
    parse_spec: ParseSpec = field(default_factory=ParseSpec)
    offsets: Array | None = None  # by row, for dates of which some have a time zone: from UTC, or NO_ZONE

    @staticmethod
    def of(column: str, cells: Array, gaps: Array, kind: Kind) -> "Variable":
        codes = np.zeros(len(cells), np.int32)
        if kind == "words":
            known = cells[~gaps].tolist()
            values = np.array(sorted(set(known)), object)
            codes[~gaps] = list(map({value: code for code, value in enumerate(values, 1)}.__getitem__, known))
        elif kind in CYCLES:
            # Counting so few values is quicker than sorting them.
            present = np.bincount(cells[~gaps], minlength=len(CYCLES[kind])) > 0
            values = np.flatnonzero(present)
            codes[:] = np.where(gaps, 0, np.cumsum(present)[cells])
        else:
            values, places = np.unique(cells[~gaps], return_inverse=True)
            codes[~gaps] = places + 1
        return Variable(column, values, codes, kind)

    @property
    def part(self) -> Cycle | None:
        """Return the part of its column's dates that it holds, if it is a cycle."""
        return cast(Cycle, self.kind) if self.kind in CYCLES else None

    @property
    def name(self) -> str:
        return part_name(self.column, self.part)

    @property
    def nominal(self) -> bool:
        return self.kind == "words"

    @property
    def labels(self) -> tuple[str, ...]:
        """Return what its values are places in, if they are."""
        return CYCLES.get(self.kind, self.parse_spec.order)

    def take(self, rows: Array) -> "Variable":
        """Keep some rows. Values that these rows lack are forgotten."""
        codes = self.codes[rows]
        present = np.bincount(codes, minlength=len(self.values) + 1)[1:] > 0
        renumbered = np.concatenate([[0], np.cumsum(present)]).astype(np.int32)
        offsets = None if self.offsets is None else self.offsets[rows]
        return replace(self, values=self.values[present], codes=renumbered[codes], offsets=offsets)

    def numbers(self) -> Array:
        """Return the cells as doubles, with NaN in the gaps."""
        return np.concatenate([[np.nan], self.values.astype(float)])[self.codes]

    def offset_at(self, code: int) -> int:
        return NO_ZONE if self.offsets is None else int(self.offsets[np.argmax(self.codes == code)])

    def wall_clock(self) -> Array:
        """Return for each row the nanoseconds that a clock on the spot showed. Gaps have 0."""
        instants = np.concatenate([np.zeros(1, self.values.dtype), self.values])[self.codes]
        return instants if self.offsets is None else instants + np.where(self.offsets == NO_ZONE, 0, self.offsets)

    def text_of(self, code: int) -> str:
        value = self.values.item(code - 1)
        if self.kind in ("dates", "times", "durations"):
            return moment_text(self.kind, value, self.offset_at(code))
        return value if self.nominal else self.labels[value] if self.labels else number_text(value)

    @property
    def varies(self) -> bool:
        return len(self.values) + bool((self.codes == 0).any()) > 1

    @property
    def is_flag(self) -> bool:
        return self.kind == "numbers" and len(self.values) == 2 and self.values.tolist() == [0, 1]


@dataclass(frozen=True, eq=False)
class MixedTable:
    source: str
    variables: tuple[Variable, ...]
    labels: Sequence[Hashable]

    @property
    def rows(self) -> int:
        return len(self.labels)

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    def __getitem__(self, name: str) -> Variable:
        return self.variables[self.names.index(name)]

    def take(self, rows: Array) -> "MixedTable":
        count = int(rows.sum()) if rows.dtype == bool else len(rows)
        return MixedTable(self.source, tuple(variable.take(rows) for variable in self.variables), range(count))


# The time zone of a column of dates, for a database that keeps only their instants.

MIXED = "mixed"
_START = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_MAX_TRIED = 200


def zone_of(dates: Variable) -> str:
    """Return the zone that the source named, else the one offset of all rows, else a zone that gives their offsets."""
    if dates.parse_spec.zone or dates.offsets is None or not (known := np.flatnonzero(dates.offsets != NO_ZONE)).size:
        return dates.parse_spec.zone
    rows = known[np.argsort(dates.codes[known])]
    offsets = dates.offsets[rows] // SECOND
    changes = np.flatnonzero(np.diff(offsets))
    if not len(changes):
        return str(offsets[0])
    tried = np.unique([*changes[:_MAX_TRIED], *changes[:_MAX_TRIED] + 1, *np.linspace(0, len(rows) - 1, 20, dtype=int)])
    instants = [
        _START + datetime.timedelta(seconds=int(instant) // SECOND)
        for instant in dates.values[dates.codes[rows[tried]] - 1]
    ]
    wanted = [datetime.timedelta(seconds=offset) for offset in offsets[tried].tolist()]
    for name in sorted(name for name in available_timezones() if "/" in name):
        if all(
            at.astimezone(ZoneInfo(name)).utcoffset() == offset for at, offset in zip(instants, wanted, strict=True)
        ):
            return name
    return MIXED
