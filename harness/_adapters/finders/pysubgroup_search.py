"""pysubgroup: its exhaustive search over five bins, and its beam search over finer ones."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pysubgroup as ps

from harness._adapters.finders.boxes import Answer, Triple, answer, columns_with_sets
from harness._adapters.plugin import PatternFinder

_BINS = 30
_BEAM_WIDTH = 5
# Above a high level no single selector gains, so a second beam is led by the usual measure, favouring purity.
_LEADING_EXPONENT = 0.3


class _AboveALevel(ps.StandardQFNumeric):
    """Its numeric measure, with a level in place of the table's mean."""

    def __init__(self, size_exponent: float, level: float) -> None:
        super().__init__(size_exponent)
        self._level = level

    def calculate_constant_statistics(self, data: pd.DataFrame, target: Any) -> None:
        super().calculate_constant_statistics(data, target)
        self.dataset_statistics: Any = self.dataset_statistics._replace(mean=self._level)
        self.estimator.calculate_constant_statistics(data, target)


class _OtherValue(ps.NegatedSelector):
    """A negation that means what our `≠` does. pysubgroup's own also takes the missing cells."""

    _known: Any

    def among(self, cells: "pd.Series[Any]") -> "_OtherValue":
        """Note the column's gaps. Looking for them at each call would double the tool's time."""
        self._known = cells.notna().to_numpy()
        return self

    def covers(self, data: pd.DataFrame) -> Any:
        return super().covers(data) & self._known


class _WithinTheLimits:
    """A constraint in pysubgroup's sense. Its depth counts selectors, and an interval takes two of them."""

    is_monotone = True

    def __init__(self, max_columns: int, only_once: set[str]) -> None:
        self._max_columns = max_columns
        self._only_once = only_once

    def is_satisfied(self, subgroup: Any, *_: Any) -> bool:
        columns = Counter(selector.attribute_name for selector in subgroup.selectors)
        return len(columns) <= self._max_columns and all(columns[name] == 1 for name in self._only_once & {*columns})


def _triples(selector: Any) -> list[Triple]:
    name = selector.attribute_name
    if isinstance(selector, ps.NegatedSelector):
        value = selector._selector.attribute_value
        return [(name, "is known", "") if pd.isna(value) else (name, "!=", value)]
    if isinstance(selector, ps.EqualitySelector):
        value = selector.attribute_value
        return [(name, "is missing", "") if pd.isna(value) else (name, "=", value)]
    ends = [(name, ">=", selector.lower_bound), (name, "<", selector.upper_bound)]
    return [end for end in ends if math.isfinite(end[2])] or [(name, "is known", "")]


def _task(data: pd.DataFrame, target: Any, size_exponent: float, level: float | None, **settings: Any) -> Any:
    name = "target" + "_" * max(len(str(column)) for column in data)
    if level is None and len(set(target)) == 2:
        table, goal = data.assign(**{name: target > target.min()}), ps.BinaryTarget(name, True)
        measure = ps.StandardQF(size_exponent)
    else:
        table, goal = data.assign(**{name: target}), ps.NumericTarget(name)
        measure = ps.StandardQFNumeric(size_exponent) if level is None else _AboveALevel(size_exponent, level)
    return ps.SubgroupDiscoveryTask(table, goal, qf=measure, **settings)


def _best(results: list[Any], task: Any) -> Answer:
    """Return the best of the tool's patterns, by the measure of the task."""
    subgroups = [subgroup for result in results for _, subgroup in result.to_descriptions()]
    qualities = {subgroup: task.qf.evaluate(subgroup, task.target, task.data) for subgroup in subgroups}
    best = max((subgroup for subgroup in subgroups if qualities[subgroup] > 0), key=qualities.__getitem__, default=None)
    if best is None:
        return answer([], np.ones(len(task.data), bool))
    return answer([triple for selector in best.selectors for triple in _triples(selector)], best.covers(task.data))


def _exhaustive(
    intervals_only: bool,
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    _seconds: float,
    level: float | None,
) -> Callable[[], Answer]:
    selectors = ps.create_selectors(data, intervals_only=intervals_only)
    task = _task(data, target, size_exponent, level, search_space=selectors, depth=max_columns, result_set_size=1)
    return partial(_best, [ps.DFS().execute(task)], task)


def _finer_selectors(data: pd.DataFrame) -> Iterator[Any]:
    """Yield the selectors for a fine search.

    `create_selectors` gives no negations, and only equalities on a column of few numbers.
    """
    for selector in ps.create_selectors(data, nbins=_BINS, intervals_only=False):
        name = selector.attribute_name
        if not isinstance(selector, ps.EqualitySelector):
            yield selector
        elif data[name].dtype == object or pd.isna(selector.attribute_value):
            yield from (selector, _OtherValue(selector).among(data[name]))
        elif (value := selector.attribute_value) > data[name].min():
            yield from (ps.IntervalSelector(name, value, np.inf), ps.IntervalSelector(name, -np.inf, value))


def _beam(
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    _seconds: float,
    level: float | None,
    sets: bool,
) -> Callable[[], Answer]:
    words = {str(name) for name, cells in data.items() if cells.dtype == object}
    limits = _WithinTheLimits(max_columns, words - columns_with_sets(data) if sets else words)
    selectors = list(_finer_selectors(data))
    settings: dict[str, Any] = {"search_space": selectors, "depth": 2 * max_columns, "constraints": [limits]}
    settings["result_set_size"] = _BEAM_WIDTH
    measures = [(size_exponent, level)] + (([(_LEADING_EXPONENT, None)]) if level is not None else [])
    tasks = [_task(data, target, exponent, level, **settings) for exponent, level in measures]
    beams = [ps.BeamSearch(_BEAM_WIDTH).execute(task) for task in tasks]
    return partial(_best, beams, tasks[0])


defaults = PatternFinder(partial(_exhaustive, True))
one_sided = PatternFinder(partial(_exhaustive, False))
beam = PatternFinder(_beam)
