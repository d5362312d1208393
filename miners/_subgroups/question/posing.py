"""A table and a column to explain: the target's values, and the columns that may explain them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some, suggest
from miners._base.notices import held_notices, notice
from miners._base.text import plural
from miners._conditions.applying import Written, reading_rows, rows_covered
from miners._conditions.condition import Condition
from miners._subgroups.question.dependence import Dependence, dependence_of, weights_of, without_subject
from miners._subgroups.question.derived import Comparison, Residual, uneven_columns
from miners._subgroups.question.objective import Objective, Rate
from miners._subgroups.question.targets import Compared, Formula, compared_groups, find_target, objectives_of
from miners._subgroups.settings import Settings
from miners._subgroups.written import reading_text
from miners._tables.mixed import MixedTable, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.cycles import searchable, with_cycles
from miners._tables.values.readings import Readings
from miners._tables.values.selection import choose_columns, find_columns, name_columns
from miners._tables.values.variables import read_variables
from miners._tables.values.words import GAP_WORDS


@dataclass(frozen=True, eq=False)
class Question:
    """The columns that may explain a target, on the rows that have one, and an objective for each thing to explain."""

    table: MixedTable
    objectives: list[Objective]
    kept: Array  # marks its rows among those that were read
    dependence: Dependence
    asked: dict[str, Any] = field(default_factory=dict)  # the options that findings need to be scored again
    named: Collection[str] = ()  # the columns that the user has named one by one
    inputs: Sequence[Array] = ()  # the numbers that a formula is worked out from
    _samples: dict[int, MixedTable] = field(default_factory=dict)

    def sample(self, step: int) -> MixedTable:
        if step not in self._samples:
            self._samples[step] = self.table.take(np.arange(0, self.table.rows, step))
        return self._samples[step]


def pose(
    raw: RawTable,
    options: ReadOptions,
    target: str | RawColumn,
    value: object = None,
    settings: Settings | None = None,
    *,
    to_search: bool = True,
    within: Array | None = None,
    mixed_by: Sequence[str] = (),
) -> Question:
    """Read a table as a question. The target is text as for `--target`, or a column from outside the table.

    A question that is not `to_search` has only its objectives, and those may be constant. `within` marks
    the rows that it is about, in place of the option `where`, and `mixed_by` names the columns in which the
    groups that it compares were found to differ.
    """
    settings = settings or Settings()
    name_columns(raw)
    found, value = find_target(raw, options, target, value) if isinstance(target, str) else (target, value)
    column = found.column if isinstance(found, Formula) else found
    roles = _roles(raw, column, settings)
    compared = None if settings.compare is None else compared_groups(raw, options, settings)
    given = find_columns(raw, settings.given_names, wildcards=True)
    splitting = find_columns(raw, [compared.split.column] if compared else [])
    for option, named in (("given", given), ("compare", splitting)):
        if column in named:
            raise InputError(
                f"{column.name!r} is the target, so {settings.spell(option)} cannot name it. Name another."
            )
    inputs = find_columns(raw, found.inputs if isinstance(found, Formula) else [])
    used = [column, *inputs, *roles.values(), *given, *splitting]
    chosen = [column for column in choose_columns(raw, options)[0] if column not in used] if to_search else []
    if str(value) in GAP_WORDS:
        column = replace(column, declared=(*column.declared, str(value)))
    explained, *others = read_variables(
        raw, [column, *given, *chosen, *inputs], options, whole=True, spelled=value is not None
    )
    given_variables, variables = others[: len(given)], others[len(given) : len(given) + len(chosen)]

    within = _rows_where(raw, options, settings) if within is None else within
    table, kept = searchable(raw, variables, _rows_used(raw, within, explained, compared), options)
    weights = weights_of(Readings(raw, roles["weights"], options), kept) if "weights" in roles else None
    dependence = dependence_of(raw, options, settings, others, kept, explained)
    table = without_subject(table, dependence, options)
    objectives = objectives_of(explained.take(kept), value, raw.source, options, may_be_constant=not to_search)
    if isinstance(found, Formula) and found.is_condition:
        objectives = [
            Rate(objective.name, objective.values, class_names=(f"not ({objective.name})", objective.name))
            for objective in objectives
        ]
    objectives = [
        replace(objective, low=bool(settings.low), weights=weights, groups=dependence.groups)
        for objective in objectives
    ]
    if given:
        allowed_for = [variable.take(kept) for variable in given_variables]
        objectives = [Residual.of(objective, allowed_for, may_be_constant=not to_search) for objective in objectives]
    mix: list[Variable] = []
    if compared:
        is_b = compared.rows_of(1)[kept]
        if to_search:
            mix = uneven_columns(table.variables, is_b, weights)
        elif mixed_by:
            mix = [variable.take(kept) for variable in read_variables(raw, find_columns(raw, mixed_by), options)]
        objectives = [
            Comparison.of(objective, is_b, compared.split.name, compared.sides, mix) for objective in objectives
        ]
    if not to_search:
        return Question(table, objectives, kept, dependence)
    if not table.variables:
        raise InputError(
            f"{table.source}: no column is left to explain the target with. Each is left out, is constant, or only "
            f"names the rows. Add one, or choose some with {options.spell('columns', '...')}."
        )
    asked = _as_asked(raw, options, settings, [variable.name for variable in given], compared)
    if compared and mix:
        asked["mix"] = [variable.name for variable in mix]
    entries = map(str, options.given["columns"] or ())
    listed = {name.strip() for entry in entries for name in (entry, *entry.split(","))}
    parts = [column.numbers()[kept] for column in others[len(given) + len(chosen) :] if column.kind == "numbers"]
    table = with_cycles(table, raw) if settings.cycles else table
    return Question(
        table, objectives, kept, dependence, asked, listed, [part for part in parts if np.isfinite(part).all()]
    )


def _rows_where(raw: RawTable, options: ReadOptions, settings: Settings) -> Array:
    if settings.where is None:
        return np.ones(raw.rows, bool)
    (within,) = rows_covered(raw, options, [Written(settings.where)])
    if not within.any():
        raise InputError(f"{raw.source}: no row has {settings.where!r}. Check the values in {settings.spell('where')}.")
    return within


def _rows_used(raw: RawTable, within: Array, explained: Variable, compared: Compared | None) -> Array:
    asked = within & (compared.rows_of(0) | compared.rows_of(1)) if compared else within
    lacking = np.flatnonzero(asked & (explained.codes == 0)).tolist()
    if lacking:
        places = some(map(raw.place, lacking[:5])) + (" and others" if lacking[5:] else "")
        notice(f"{raw.source}: left out {plural(len(lacking), 'row')} with no {explained.name!r}: {places}.")
    return asked & (explained.codes > 0)


def _as_asked(
    raw: RawTable, options: ReadOptions, settings: Settings, given: list[str], compared: Compared | None
) -> dict[str, Any]:
    asked: dict[str, Any] = {"given": given, "compare": compared and [compared.split.name, *compared.sides]}
    asked |= {
        role: getattr(settings, role) is not None and str(getattr(settings, role)) for role in ("weights", "groups")
    }
    if settings.where is not None:
        with held_notices(), reading_rows(raw, options) as rows:
            logic = rows.parsed(Written(settings.where))
            table = MixedTable(raw.source, tuple(map(rows.variable, logic.columns)), range(raw.rows))
        conditions = [condition._replace(part=None) for leaf in logic.leaves for condition in leaf.conditions]
        conditions += [Condition(name, "is known") for leaf in logic.leaves if leaf.formula for name in leaf.columns]
        asked |= {"where": str(logic), "reading": reading_text(table, conditions)}
    return {name: value for name, value in asked.items() if value}


def _roles(raw: RawTable, target: RawColumn, settings: Settings) -> dict[str, RawColumn]:
    by_name = {column.name: column for column in raw.columns}
    roles: dict[str, RawColumn] = {}
    for role in ("groups", "weights"):
        given = getattr(settings, role)
        if given is None:
            continue
        name = str(given)
        if name not in by_name:
            raise InputError(
                f"{raw.source}: there is no column {name!r} for {settings.spell(role)}. {suggest(name, by_name)}"
            )
        if by_name[name] in (target, *roles.values()):
            other = "the target" if by_name[name] is target else "the groups"
            raise InputError(f"{name!r} cannot be the {role} and {other} too. Name another column.")
        roles[role] = by_name[name]
    return roles


# A table that has no target, as `rules` and the densest patterns search it.


def whole_table(raw: RawTable, options: ReadOptions) -> tuple[MixedTable, Dependence]:
    """Read a table, and find which of its rows belong together. Its labels are the places of its rows in `raw`."""
    variables = read_variables(raw, choose_columns(raw, options)[0], options, whole=True)
    table, kept = searchable(raw, variables, np.ones(raw.rows, bool), options)
    if not kept.any():
        raise InputError(f"{raw.source}: every row has a missing value. Gaps need no option here, so leave it out.")
    dependence = dependence_of(raw, options, Settings(), variables, kept)
    table = replace(table, labels=range(raw.rows) if kept.all() else np.flatnonzero(kept).tolist())
    return without_subject(table, dependence, options), dependence
