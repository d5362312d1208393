"""Which rows of a table belong together. Every test, fold and interval takes that from here.

Rows that belong together are less evidence than their number says. They may be *groups*: the rows of one subject, or
copies of one record. Or they may be neighbours on a *timeline*: a column of dates, or the order of the rows.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import held_notices
from miners._subgroups.question.dependence_roles import groups_of
from miners._subgroups.question.dependence_togetherness import (
    alike_in_order,
    copies,
    is_named_as_subject,
    sort_keys,
    subject,
)
from miners._subgroups.settings import ROW_ORDER, Settings
from miners._tables.mixed import MixedTable, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.moments import read_moment
from miners._tables.values.readings import Readings
from miners._tables.values.selection import find_columns, names_rows
from miners._tables.values.variables import natural_variable, read_variables

_CELLS_TRIED = 10
# So many columns are enough to show how rows belong together.
_MOST_COLUMNS = 30


@dataclass(frozen=True, eq=False)
class Dependence:
    groups: Array | None = None  # by row, a number for its group
    subject: str = ""  # the column that gives the groups, unless they are copies
    timelines: dict[str, Array] = field(default_factory=dict)  # by name, the rows' codes in time

    def sentence(self, timeline: str | None) -> str:
        """Say what was kept together, with the timeline that turned out to matter."""
        parts = []
        if self.groups is not None:
            parts.append(f"the rows of each {self.subject!r}" if self.subject else "the copies of a row")
        if timeline is not None:
            parts.append("neighbouring rows" if timeline == ROW_ORDER else f"rows that are near in {timeline!r}")
        return f"Allowed for, as they are alike: {', and '.join(parts)}." if parts else ""


def dependence_of(
    raw: RawTable,
    options: ReadOptions,
    settings: Settings,
    known: Sequence[Variable],
    kept: Array,
    target: Variable | None = None,
) -> Dependence:
    """Find what belongs together among the rows that are `kept`. The variables `known` were read already, on all rows.

    Columns that are kept out of the patterns count too, since leaving them out does not make the rows independent.
    """
    if not kept.any():
        return Dependence()
    variables = _telling_variables(raw, options, known, target)
    if not kept.all():
        variables = [variable.take(kept) for variable in variables]
        target = target and target.take(kept)
    variables = [variable for variable in variables if variable.varies]
    groups, name = None, ""
    if settings.groups is not None:
        name = str(settings.groups)
        groups = groups_of(Readings(raw, find_columns(raw, [name])[0], options), kept)
    elif column := subject(variables, target):
        # A row with no subject is a group by itself.
        groups = np.where(column.codes > 0, column.codes, len(column.values) + np.cumsum(column.codes == 0))
        name = column.name
    else:
        groups = copies([*variables, target] if target else variables)
    if settings.time is not None:
        return Dependence(groups, name, {str(settings.time): _named_timeline(raw, options, settings)[kept]})
    return Dependence(groups, name, _timelines(variables, groups, target))


def without_subject(table: MixedTable, dependence: Dependence, options: ReadOptions) -> MixedTable:
    """Keep a column such as `patient` out of the patterns, unless the user has chosen it."""
    if not is_named_as_subject(dependence.subject) or options.given["columns"] is not None:
        return table
    return replace(table, variables=tuple(column for column in table.variables if column.name != dependence.subject))


def _telling_variables(
    raw: RawTable, options: ReadOptions, known: Sequence[Variable], target: Variable | None
) -> list[Variable]:
    by_name = {variable.name: variable for variable in known}
    variables: list[Variable] = []
    for column in raw.columns:
        may_tell = len(variables) < _MOST_COLUMNS or is_named_as_subject(column.name) or _may_hold_dates(column)
        if not may_tell or (target and column.name == target.name):
            continue
        with held_notices(), suppress(InputError):
            variable = by_name.get(column.name) or natural_variable(Readings(raw, column, options), ())
            if not names_rows(variable, options):
                variables.append(variable)
    return variables


def _may_hold_dates(column: RawColumn) -> bool:
    if column.dates is not None or column.numeric or column.ready:
        return column.dates is not None
    moments = (read_moment(str(cell)) for cell in column.cells[:_CELLS_TRIED])
    return any(moment and moment.kind == "dates" for moment in moments)


def _timelines(variables: list[Variable], groups: Array | None, target: Variable | None) -> dict[str, Array]:
    """Return the columns of dates, and the order of the rows if that is a series and no mere sorting."""
    timelines = {}
    for dates in (variable for variable in variables if variable.kind == "dates"):
        # With a target, it is judged later whether they matter, by what a first pattern leaves unexplained.
        if target or alike_in_order(variables, np.argsort(dates.codes, kind="stable"), [dates], groups):
            timelines[dates.name] = dates.codes
    every = [*variables, target] if target else variables
    if not every or any((np.diff(codes) >= 0).all() or (np.diff(codes) <= 0).all() for codes in timelines.values()):
        return timelines
    order = np.arange(len(every[0].codes))
    keys = sort_keys(every)
    alike = alike_in_order(every, order, keys, groups)
    if target not in keys and (target in alike or len(alike) > 1):
        timelines[ROW_ORDER] = order + 1
    return timelines


def _named_timeline(raw: RawTable, options: ReadOptions, settings: Settings) -> Array:
    name, spelled = str(settings.time), settings.spell("time")
    columns = {column.name: column for column in raw.columns}
    if name not in columns:
        if name == ROW_ORDER:
            return np.arange(1, raw.rows + 1)
        raise InputError(f"{raw.source}: there is no column {name!r} for {spelled}. {suggest(name, columns)}")
    with held_notices():
        (variable,) = read_variables(raw, [columns[name]], options)
    if variable.nominal or len(variable.values) < 2:
        raise InputError(
            f"{raw.source}: {name!r} gives no order in time. For {spelled}, name a column of dates or numbers that "
            f"vary, or give {ROW_ORDER}."
        )
    return variable.codes
