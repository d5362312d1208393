"""The columns that a search for conditions gets: none that say nothing, and the months, weekdays and hours of dates."""

import re
from dataclasses import replace
from typing import cast

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.notices import notice
from miners._tables.mixed import CYCLES, Cycle, MixedTable, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.moments import DAY, EPOCH, HOUR
from miners._tables.values.selection import names_rows, tell_of_naming

_NAME = re.compile(rf"({'|'.join(CYCLES)})\((.*)\)", re.DOTALL)
# Two full turns, less the last step, which a table that covers them need not reach the end of.
_MIN_SPANS: dict[Cycle, int] = {"month": (730 - 1) * DAY, "weekday": (14 - 1) * DAY, "hour": (48 - 1) * HOUR}


def split_cycle(name: str) -> tuple[Cycle, str] | None:
    """Read the name of a cycle as its part and its column.

    >>> split_cycle("month(date)")
    ('month', 'date')
    """
    found = _NAME.fullmatch(name)
    return (cast(Cycle, found[1]), found[2]) if found else None


def cycle_of(variable: Variable, cycle: Cycle) -> Variable:
    """Take the month, weekday or hour of a column, by the clock on the spot whatever the time zone."""
    wall = variable.wall_clock()
    days = (wall // DAY).astype(np.int64)
    if cycle == "month":
        first = days.min(initial=0)
        calendar = np.arange(first, days.max(initial=0) + 1).astype("datetime64[D]")
        places = (calendar.astype("datetime64[M]").astype(np.int64) % 12)[days - first]
    elif cycle == "weekday":
        places = (days + EPOCH.weekday()) % 7
    else:
        places = (wall % DAY // HOUR).astype(np.int64)
    return replace(Variable.of(variable.column, places, variable.codes == 0, cycle), parse_spec=variable.parse_spec)


def cycles_of(variable: Variable) -> list[Variable]:
    """Return the cycles that are worth searching.

    Within fewer than two turns, a cycle says nothing that a range of the dates does not.
    """
    if variable.kind == "times":
        return [cycle_of(variable, "hour")]
    if variable.kind != "dates" or not len(variable.values):
        return []
    span = variable.values.item(-1) - variable.values.item(0)
    least_spans = dict(_MIN_SPANS)
    if len(variable.values) > 1 and np.diff(variable.values).min() >= 28 * DAY - HOUR:
        # Each date stands for a month or more, and its weekday is an accident.
        least_spans = {"month": (730 - 31) * DAY}
    return [cycle_of(variable, cycle) for cycle, least in least_spans.items() if span >= least]


# From variables to the table that a search for conditions gets: without columns that say nothing, and with cycles.


def searchable(raw: RawTable, variables: list[Variable], kept: Array, options: ReadOptions) -> tuple[MixedTable, Array]:
    """Return the table of the columns that are worth searching, and a mark on those of the `kept` rows that it has."""
    variables, kept = _without_gaps(raw.source, variables, kept, options)
    table = MixedTable(raw.source, tuple(variables), range(len(kept)))
    table = table if kept.all() else table.take(kept)
    return replace(table, variables=_usable(table, options)), kept


def _without_gaps(
    source: str, variables: list[Variable], kept: Array, options: ReadOptions
) -> tuple[list[Variable], Array]:
    """Drop the rows or columns with gaps. Missing cells stay, unless the user has asked to drop them."""
    holed = [variable for variable in variables if (variable.codes[kept] == 0).any()]
    if holed and options.given["missing"] == "drop-columns":
        notice(f"{source}: dropped these columns for missing values: {some((repr(v.name) for v in holed), 20)}.")
        return [variable for variable in variables if variable not in holed], kept
    if holed and options.given["missing"] == "drop-rows":
        whole = kept & np.all([variable.codes > 0 for variable in holed], axis=0)
        notice(f"{source}: dropped {kept.sum() - whole.sum():,} of {kept.sum():,} rows for missing values.")
        return variables, whole
    return variables, kept


def _usable(table: MixedTable, options: ReadOptions) -> tuple[Variable, ...]:
    naming = [v.name for v in table.variables if names_rows(v, options)]
    if naming:
        tell_of_naming(table.source, naming, options)
    return tuple(variable for variable in table.variables if variable.name not in naming and variable.varies)


def with_cycles(table: MixedTable, raw: RawTable) -> MixedTable:
    """Add the cycles of dates and times. Each cycle follows its column, so that a plain range wins a tie."""
    taken = {column.name for column in raw.columns}
    variables = tuple(
        candidate
        for variable in table.variables
        for candidate in (variable, *(cycle for cycle in cycles_of(variable) if cycle.name not in taken))
        if candidate is variable or len(candidate.values) > 1
    )
    return replace(table, variables=variables)
