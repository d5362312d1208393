"""One best pattern and nothing else, which the harness times, and the limits that it holds other tools' patterns to."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from miners._base.arrays import Array
from miners._conditions.condition import Condition, satisfied
from miners._subgroups.boxes.budget import open_budget
from miners._subgroups.boxes.loading import load_kernels
from miners._subgroups.boxes.search import BoxSearch
from miners._subgroups.discover.search_table import SearchTable, on_a_range
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import MAX_SET_VALUES, Settings
from miners._tables.mixed import CYCLES, MixedTable, Variable
from miners._tables.values.words import is_number


def best_conditions(
    variables: Sequence[Variable], target: Array, settings: Settings, method: Literal["prove", "climb"]
) -> tuple[list[Condition], bool]:
    """Return the best pattern, and whether it is proved that none has a higher quality."""
    table = SearchTable.of(variables, settings, 1)
    objective = Objective("target", target)
    if table is None or not objective.can_beat(settings.fixed_level):
        return [], True
    search = BoxSearch(table.space, objective.gains(settings.fixed_level)[0])
    load_kernels()
    with open_budget(settings.seconds, settings.threads or 1) as budget:
        found = search.climb(budget)
        if method == "prove":
            search.prove(budget)
    conditions = table.conditions_of(table.simplified(search.gains, found.box))
    return conditions, method == "prove" and found.proved and not settings.tolerance


def breach(table: MixedTable, conditions: Sequence[Condition], most_columns: int, sets: bool) -> str:
    """Return what puts a pattern outside those that are searched, if anything does."""
    columns = list(dict.fromkeys(condition.name for condition in conditions))
    if len(columns) > most_columns:
        return f"it has conditions on {len(columns)} columns, and the limit is {most_columns}"
    for name in columns:
        on_column = {condition for condition in conditions if condition.name == name}
        if name not in table.names:
            return f"there is no column {name!r}"
        is_a_set = all(
            condition.sign in ("=", "≠", "in", "not in", "is missing", "is known") for condition in on_column
        )
        if sets and is_a_set and table[name].nominal and len(table[name].values) <= MAX_SET_VALUES:
            continue
        if table[name].nominal and (
            len(on_column) > 1 or next(iter(on_column)).sign not in ("=", "≠", "is missing", "is known")
        ):
            return f"the nominal column {name!r} takes one condition: =, ≠, is missing or is known"
        if not table[name].nominal and any(condition.sign in ("≠", "in", "not in") for condition in on_column):
            return f"the numeric column {name!r} takes an interval, and no ≠"
    return ""


# Dates and orders for tools that know only numbers: their ranks go out, and bounds on the ranks come back.


def as_numbers(variable: Variable) -> Variable:
    """Replace dates and orders by their ranks.

    A cycle has its places from 0, so that a tool can tell where it wraps. Words stay words.
    """
    if variable.kind in ("numbers", "words"):
        return variable
    values = variable.values if variable.kind in CYCLES else np.arange(1, len(variable.values) + 1)
    return Variable(variable.name, values, variable.codes, "numbers")


def in_own_terms(table: MixedTable, conditions: Sequence[Condition]) -> list[Condition]:
    """Return the same rows, with the bounds on ranks as dates and labels again."""
    result = []
    for name in dict.fromkeys(condition.name for condition in conditions):
        variable = table[name]
        on_column = [condition for condition in conditions if condition.name == name]
        on_ranks = (
            [] if variable.kind in ("numbers", "words") else [c for c in on_column if any(map(is_number, c.texts[:1]))]
        )
        result += [condition for condition in on_column if condition not in on_ranks]
        if on_ranks:
            rows = np.all([satisfied(as_numbers(variable), condition) for condition in on_ranks], axis=0)
            result += _keeping(variable, np.unique(variable.codes[rows]).tolist())
    return result


def _keeping(variable: Variable, codes: list[int]) -> list[Condition]:
    known = Condition.on(variable, "is known")
    if not codes:
        return [known, Condition.on(variable, "is missing")]
    if variable.kind in CYCLES:
        return [Condition.on(variable, "during", variable.text_of(codes[0]), variable.text_of(codes[-1]))]
    return on_a_range(variable, codes[0], codes[-1], np.arange(1, len(variable.values) + 1)) or [known]
