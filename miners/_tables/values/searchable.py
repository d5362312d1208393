"""From variables to the table that a search for conditions gets: without columns that say nothing, and with cycles."""

from dataclasses import replace

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.notices import notice
from miners._tables.mixed import MixedTable, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.cycles import cycles_of
from miners._tables.values.selection import names_rows, tell_of_naming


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
        own
        for variable in table.variables
        for own in (variable, *(cycle for cycle in cycles_of(variable) if cycle.name not in taken))
        if own is variable or len(own.values) > 1
    )
    return replace(table, variables=variables)
