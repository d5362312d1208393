"""One best pattern and nothing else, and the quality of any pattern. The harness measures and judges with these."""

from collections.abc import Sequence
from typing import Literal

from miners._base.arrays import Array
from miners._boxes.clock import started
from miners._boxes.loading import load_kernels
from miners._boxes.problem import make_gains
from miners._boxes.search import Search
from miners._discovery.question.objective import Aim
from miners._discovery.question.settings import MOST_SET_VALUES, Settings
from miners._discovery.searches.search_table import Ground
from miners._patterns.conditions import Condition
from miners._tables.mixed import MixedTable, Variable


def best_conditions(
    variables: Sequence[Variable], target: Array, settings: Settings, method: Literal["prove", "climb"]
) -> tuple[list[Condition], bool]:
    """Also whether no pattern has a higher quality."""
    ground = Ground.of(variables, settings, 1)
    if ground is None or not Aim(target).can_exceed(settings.fixed_level):
        return [], True
    gains = make_gains(target, settings.fixed_level)[0]
    load_kernels()
    with started(settings.seconds, settings.threads or 1) as clock:
        search = Search(ground.space, gains, clock)
        found = search.climb(clock.end)
        if method == "prove":
            search.prove(clock.end)
    conditions = ground.worded(ground.simplified(gains, found.box))
    return conditions, method == "prove" and found.proved and not settings.tolerance


def quality_of(inside: Array, target: Array, size_exponent: float, level: float | None) -> float:
    """With no level, the target's mean is meant."""
    gains = target - (target.mean() if level is None else level)
    return float(inside.mean() ** size_exponent * gains[inside].mean()) if inside.any() else 0.0


def breach(table: MixedTable, conditions: Sequence[Condition], most_columns: int, sets: bool) -> str:
    """What puts a pattern outside those that are searched, if anything does."""
    columns = list(dict.fromkeys(condition.column for condition in conditions))
    if len(columns) > most_columns:
        return f"it has conditions on {len(columns)} columns, and the limit is {most_columns}"
    for name in columns:
        own = {condition for condition in conditions if condition.column == name}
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
