"""The best pattern as a mixed-integer programme, solved by HiGHS. It needs a size exponent of 1.

Each column has a variable for each code, which is 1 where its condition removes that code. A positive row counts only
if no column removes it, and a negative one unless some column does.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import highspy
import numpy as np
import pandas as pd

from harness._adapters.finders.boxes import Triple, columns_with_sets, gains_of
from harness._adapters.plugin import PatternFinder

_INFINITY = highspy.kHighsInf
# With more values in a column, presolving overflows the stack or uses up the time. Without it, HiGHS finds no pattern
# in a merged model, and a good one in the plain model.
_MAX_PRESOLVED = 10_000
_Reader = Callable[[Any], list[Triple]]


class _Model:
    """All variables lie between 0 and 1."""

    def __init__(self) -> None:
        self.whole: list[bool] = []
        self._rows: list[tuple[float, float, list[int], list[int]]] = []

    def variables(self, count: int, whole: bool) -> list[int]:
        self.whole += [whole] * count
        return list(range(len(self.whole) - count, len(self.whole)))

    def hold(self, least: float, most: float, plus: list[int], minus: list[int]) -> None:
        self._rows.append((least, most, plus, minus))

    def solve(self, gains: dict[int, float], seconds: float, presolve: bool) -> tuple[Any, bool]:
        solver, count = highspy.Highs(), len(self.whole)
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}
        for option, value in (options | ({} if presolve else {"presolve": "off"})).items():
            solver.setOptionValue(option, value)
        everything = np.arange(count, dtype=np.int32)
        solver.addVars(count, np.zeros(count), np.ones(count))
        solver.changeColsIntegrality(count, everything, np.array(self.whole, np.uint8))
        solver.changeColsCost(count, everything, np.array([-gains.get(index, 0.0) for index in range(count)]))
        least, most, plus, minus = zip(*self._rows, strict=True)
        terms = list(zip(plus, minus, strict=True))
        index = np.array([variable for up, down in terms for variable in up + down], np.int32)
        signs = np.array([sign for up, down in terms for sign in [1.0] * len(up) + [-1.0] * len(down)])
        starts = np.cumsum([0] + [len(up) + len(down) for up, down in terms[:-1]], dtype=np.int32)
        solver.addRows(len(terms), np.array(least, float), np.array(most, float), len(index), starts, index, signs)
        solver.run()
        solution = solver.getSolution()
        chosen = np.array(solution.col_value) > 0.5 if solution.value_valid else np.zeros(count, bool)
        return chosen, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _numeric(model: _Model, name: str, values: Any, gaps: bool, used: int) -> tuple[list[list[int]], _Reader]:
    """Return for each code the variables that add up to its removal. Code 0 is a missing cell.

    `values` has a row for each other code: the least and the most that it stands for.
    """
    lower, upper = model.variables(len(values), True), model.variables(len(values), True)
    for code in range(len(values)):
        model.hold(-_INFINITY, 0, [lower[code], upper[code]], [used])
        if code:
            model.hold(0, _INFINITY, [lower[code - 1]], [lower[code]])
            model.hold(0, _INFINITY, [upper[code]], [upper[code - 1]])
    (known,) = model.variables(1, True)
    # A column that is used removes its missing cells, or else all its values.
    model.hold(-_INFINITY, 0, [known], [used])
    if gaps:
        model.hold(0, _INFINITY, [known, *lower[-1:]], [used])

    def read(chosen: Any) -> list[Triple]:
        kept = values[~(chosen[lower] | chosen[upper])]
        if not len(kept):
            return [(name, "is missing", "")]
        least, most = kept[0, 0], kept[-1, 1]
        ends = (([(name, ">=", least)]) if least > values[0, 0] else []) + (
            ([(name, "<=", most)]) if most < values[-1, 1] else []
        )
        return ends or (([(name, "is known", "")]) if gaps else [])

    return [[known], *map(list, zip(lower, upper, strict=True))], read


def _nominal(model: _Model, name: str, values: Any, _gaps: bool, used: int) -> tuple[list[list[int]], _Reader]:
    equal, unequal = model.variables(len(values) + 1, True), model.variables(len(values), True)
    model.hold(0, 0, equal + unequal, [used])
    # With this sum named once, the model grows with the number of values and not with its square.
    (any_equal,) = model.variables(1, False)
    model.hold(0, 0, [any_equal], equal)
    removed = model.variables(len(values) + 1, False)
    for code, variable in enumerate(removed):
        model.hold(0, 0, [variable, equal[code]], [any_equal, *([unequal[code - 1]] if code else unequal)])
    literals = [(name, "is missing", ""), *((name, sign, value) for sign in ("=", "!=") for value in values)]
    return [[variable] for variable in removed], lambda chosen: [literals[chosen[equal + unequal].argmax()]]


def _any_set(model: _Model, name: str, values: Any, gaps: bool, used: int) -> tuple[list[list[int]], _Reader]:
    removed = model.variables(len(values) + 1, True)
    for variable in removed:
        model.hold(-_INFINITY, 0, [variable], [used])
    # A column that is used removes its missing cells, or else all its values.
    for variable in removed[1:] if gaps else []:
        model.hold(0, _INFINITY, [removed[0], variable], [used])

    def read(chosen: Any) -> list[Triple]:
        if chosen[removed[1:]].all():
            return [(name, "is missing", "")]
        return [(name, "!=", value) for value in values[chosen[removed[1:]]]] or (
            ([(name, "is known", "")]) if gaps else []
        )

    return [[variable] for variable in removed], read


def _runs(places: Any, values: Any, gains: Any, merge: bool) -> tuple[Any, Any]:
    """Return a code for each cell, and the ends of each code's values.

    With `merge`, neighbouring values share a code where all their rows gain, or all lose. No best bound parts them.
    """
    known = places >= 0
    gaining, losing = (np.bincount(places[known], side[known], len(values)) > 0 for side in (gains > 0, gains <= 0))
    starts = np.ones(len(values), bool)
    if merge:
        starts[1:] = (gaining[1:] | gaining[:-1]) & (losing[1:] | losing[:-1])
    ends = np.column_stack([values[starts], values[np.roll(starts, -1)]])
    return np.append(np.cumsum(starts), 0)[places], ends


def _find(
    merge: bool,
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    _size_exponent: float,
    seconds: float,
    level: float | None,
    sets: bool,
) -> dict[str, Any]:
    start, model = time.monotonic(), _Model()
    row_gains = gains_of(target, level) / target.std()
    presolve = bool(data.nunique().max() <= _MAX_PRESOLVED)
    with_sets = columns_with_sets(data) if sets else set()
    used = model.variables(len(data.columns), True)
    model.hold(0, max_columns, used, [])
    codes, removals, readers = [], [], []
    for (name, column), flag in zip(data.items(), used, strict=True):
        places, values = pd.factorize(column.to_numpy(), sort=True)
        if column.dtype == object:
            build, own_codes = _any_set if name in with_sets else _nominal, places + 1
        else:
            build, (own_codes, values) = _numeric, _runs(places, values, row_gains, merge and presolve)
        removal, reader = build(model, str(name), values, bool((places < 0).any()), flag)
        codes.append(own_codes)
        removals.append(removal)
        readers.append(reader)
    # Equal rows become one.
    rows, which = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    gains = np.bincount(which.ravel(), row_gains)
    inside = model.variables(len(rows), False)
    for row, gain, variable in zip(rows.tolist(), gains, inside, strict=True):
        cuts = [removal[code] for removal, code in zip(removals, row, strict=True)]
        if gain > 0:
            for cut in cuts:
                model.hold(-_INFINITY, 1, [variable, *cut], [])
        else:
            model.hold(1, _INFINITY, [variable, *(part for cut in cuts for part in cut)], [])
    left = max(0.1, seconds - (time.monotonic() - start))
    chosen, proved = model.solve(dict(zip(inside, gains, strict=True)), left, presolve)
    pattern = [triple for flag, read in zip(used, readers, strict=True) if chosen[flag] for triple in read(chosen)]
    return {"pattern": pattern, "proved": proved}


finder = PatternFinder(partial(_find, False))
merged = PatternFinder(partial(_find, True))
