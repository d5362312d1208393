"""pysubgroup's exhaustive search over five bins."""

import math
from functools import partial
from typing import Any

import pandas as pd
import pysubgroup as ps

from harness._hosted.finders.boxes import Triple
from harness._hosted.plugin import PatternFinder


def _triples(selector: Any) -> list[Triple]:
    name = selector.attribute_name
    if isinstance(selector, ps.EqualitySelector):
        return [
            (name, "is missing", "") if pd.isna(selector.attribute_value) else (name, "=", selector.attribute_value)
        ]
    ends = [(name, ">=", selector.lower_bound), (name, "<", selector.upper_bound)]
    return [end for end in ends if math.isfinite(end[2])] or [(name, "is known", "")]


def _find(
    intervals_only: bool, data: pd.DataFrame, target: Any, max_columns: int, size_exponent: float, _seconds: float
) -> list[Triple]:
    selectors = ps.create_selectors(data, intervals_only=intervals_only)
    name = "target" + "_" * max(len(str(column)) for column in data)
    if len(set(target)) == 2:
        table, goal, measure = data.assign(**{name: target > target.min()}), ps.BinaryTarget(name, True), ps.StandardQF
    else:
        table, goal, measure = data.assign(**{name: target}), ps.NumericTarget(name), ps.StandardQFNumeric
    task = ps.SubgroupDiscoveryTask(
        table, goal, selectors, measure(size_exponent), result_set_size=1, depth=max_columns
    )
    return [
        triple
        for _, best in ps.DFS().execute(task).to_descriptions()
        for part in best.selectors
        for triple in _triples(part)
    ]


defaults = PatternFinder(partial(_find, True))
one_sided = PatternFinder(partial(_find, False))
