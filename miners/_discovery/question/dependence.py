"""The columns that put the rows into an order of time. Unlike groups and weights, they may be in a pattern too."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import held_notices
from miners._discovery.question.settings import ROW_ORDER, Settings
from miners._tables.mixed import Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.moments import read_moment
from miners._tables.values.variables import read_variables

_CELLS_TRIED = 10


def timelines_of(
    raw: RawTable, options: ReadOptions, settings: Settings, known: Sequence[Variable]
) -> dict[str, Array]:
    """Return the rows' codes in the named column, or else in each column of dates. `known` were read already.

    Dates that are kept out of the patterns count too, since leaving them out does not make the rows independent.
    """
    variables = {variable.name: variable for variable in known}
    if settings.time is not None:
        return {str(settings.time): _named(raw, options, settings, variables)}
    for column in raw.columns:
        if column.name not in variables and _may_hold_dates(column):
            with held_notices(), suppress(InputError):
                variables[column.name] = read_variables(raw, [column], options)[0]
    return {name: variable.codes for name, variable in variables.items() if variable.kind == "dates"}


def _may_hold_dates(column: RawColumn) -> bool:
    if column.dates is not None or column.numeric:
        return column.dates is not None
    moments = (read_moment(str(cell)) for cell in column.cells[:_CELLS_TRIED])
    return any(moment and moment.kind == "dates" for moment in moments)


def _named(raw: RawTable, options: ReadOptions, settings: Settings, variables: dict[str, Variable]) -> Array:
    name, spelled = str(settings.time), settings.spell("time")
    columns = {column.name: column for column in raw.columns}
    if name not in columns:
        if name == ROW_ORDER:
            return np.arange(1, raw.rows + 1)
        raise InputError(f"{raw.source}: there is no column {name!r} for {spelled}. {suggest(name, columns)}")
    variable = variables.get(name) or read_variables(raw, [columns[name]], options)[0]
    if variable.nominal or len(variable.values) < 2:
        raise InputError(
            f"{raw.source}: {name!r} gives no order in time. For {spelled}, name a column of dates or numbers that "
            f"vary, or give {ROW_ORDER}."
        )
    return variable.codes
