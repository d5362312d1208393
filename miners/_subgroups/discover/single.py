"""One best pattern and nothing else, which the harness times, and the limits that it holds other tools' patterns to."""

from collections.abc import Sequence
from typing import Literal

from miners._base.arrays import Array
from miners._conditions.condition import Condition
from miners._subgroups.boxes.budget import open_budget
from miners._subgroups.boxes.loading import load_kernels
from miners._subgroups.boxes.search import BoxSearch
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import MOST_SET_VALUES, Settings
from miners._tables.mixed import MixedTable, Variable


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
        own = {condition for condition in conditions if condition.name == name}
        if name not in table.names:
            return f"there is no column {name!r}"
        is_a_set = all(condition.sign in ("=", "≠", "in", "not in", "is missing", "is known") for condition in own)
        if sets and is_a_set and table[name].nominal and len(table[name].values) <= MOST_SET_VALUES:
            continue
        if table[name].nominal and (len(own) > 1 or next(iter(own)).sign not in ("=", "≠", "is missing", "is known")):
            return f"the nominal column {name!r} takes one condition: =, ≠, is missing or is known"
        if not table[name].nominal and any(condition.sign in ("≠", "in", "not in") for condition in own):
            return f"the numeric column {name!r} takes an interval, and no ≠"
    return ""
