"""A table and a column to explain: the target's values, and the columns that may explain them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some, suggest
from miners._base.notices import notice
from miners._base.text import plural
from miners._discovery.question.objective import Objective
from miners._discovery.question.roles import groups_of, weights_of
from miners._discovery.question.settings import Settings
from miners._discovery.question.targets import objectives_of
from miners._discovery.question.timelines import timelines_of
from miners._tables.mixed import MixedTable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.readings import Readings
from miners._tables.values.searchable import searchable, with_cycles
from miners._tables.values.selection import choose_columns, name_columns
from miners._tables.values.variables import read_variables
from miners._tables.values.words import GAP_WORDS


@dataclass(frozen=True, eq=False)
class Question:
    """The columns that may explain a target, on the rows that have one, and an objective for each thing to explain."""

    table: MixedTable
    objectives: list[Objective]
    timelines: dict[str, Array]  # by the name of a column, the rows' codes in it
    _samples: dict[int, MixedTable] = field(default_factory=dict)

    def sample(self, step: int) -> MixedTable:
        if step not in self._samples:
            self._samples[step] = self.table.take(np.arange(0, self.table.rows, step))
        return self._samples[step]


def pose(
    raw: RawTable, options: ReadOptions, target: str | RawColumn, value: object = None, settings: Settings | None = None
) -> Question:
    """Read a table as a question. The target is `COLUMN`, `COLUMN=VALUE`, or a column from outside the table."""
    settings = settings or Settings()
    name_columns(raw)
    if isinstance(target, str):
        target, value = _find_target(raw, target, value)
    roles = _roles(raw, target, settings)
    chosen = [column for column in choose_columns(raw, options)[0] if column not in (target, *roles.values())]
    if str(value) in GAP_WORDS:
        target = replace(target, declared=(*target.declared, str(value)))
    explained, *variables = read_variables(raw, [target, *chosen], options, whole=True, spelled=value is not None)
    kept = explained.codes > 0
    if lacking := np.flatnonzero(~kept).tolist():
        places = some(map(raw.place, lacking[:5])) + (" and others" if lacking[5:] else "")
        notice(f"{raw.source}: left out {plural(len(lacking), 'row')} with no {target.name!r}: {places}.")
    table, kept = searchable(raw, variables, kept, options)
    weights = weights_of(Readings(raw, roles["weights"], options), kept) if "weights" in roles else None
    groups = groups_of(Readings(raw, roles["groups"], options), kept) if "groups" in roles else None
    plain = objectives_of(explained.take(kept), value, raw.source, options)
    objectives = [replace(own, low=bool(settings.low), weights=weights, groups=groups) for own in plain]
    if not table.variables:
        raise InputError(
            f"{table.source}: no column is left to explain the target with. Each is left out, is constant, or only "
            f"names the rows. Add one, or choose some with {options.spell('columns', '...')}."
        )
    timelines = {name: codes[kept] for name, codes in timelines_of(raw, options, settings, variables).items()}
    if settings.time is None:
        timelines.pop(target.name, None)
    return Question(with_cycles(table, raw) if settings.cycles else table, objectives, timelines)


def _roles(raw: RawTable, target: RawColumn, settings: Settings) -> dict[str, RawColumn]:
    by_name = {column.name: column for column in raw.columns}
    roles: dict[str, RawColumn] = {}
    for role in ("groups", "weights"):
        if (given := getattr(settings, role)) is None:
            continue
        if (name := str(given)) not in by_name:
            raise InputError(
                f"{raw.source}: there is no column {name!r} for {settings.spell(role)}. {suggest(name, by_name)}"
            )
        if by_name[name] in (target, *roles.values()):
            other = "the target" if by_name[name] is target else "the groups"
            raise InputError(f"{name!r} cannot be the {role} and {other} too. Name another column.")
        roles[role] = by_name[name]
    return roles


def _find_target(raw: RawTable, target: str, value: object) -> tuple[RawColumn, object]:
    by_name = {column.name: column for column in raw.columns}
    if target in by_name:
        return by_name[target], value
    for sign in re.finditer("==?", target) if value is None else []:
        if (name := target[: sign.start()].strip()) in by_name:
            return by_name[name], target[sign.end() :].strip()
    name = target.partition("=")[0].strip()
    raise InputError(f"{raw.source}: there is no column {name!r} to explain. {suggest(name, by_name)}")
