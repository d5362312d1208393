"""The best pattern as a mixed-integer programme, solved by HiGHS. It needs a size exponent of 1.

Each column has a variable for each code, which is 1 where its condition removes that code. A positive row counts only
if no column removes it, and a negative one unless some column does.
"""

import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import pandas as pd

from harness._hosted.finders.boxes import Triple
from harness._hosted.plugin import PatternFinder

_INFINITY = highspy.kHighsInf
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

    def solve(self, gains: dict[int, float], seconds: float) -> tuple[Any, bool]:
        solver, count = highspy.Highs(), len(self.whole)
        for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}.items():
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
    """For each code, the variables that add up to its removal. Code 0 is a missing cell."""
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
        ends = [(name, ">=", kept[0])] * int(kept[0] > values[0]) + [(name, "<=", kept[-1])] * int(
            kept[-1] < values[-1]
        )
        return ends or [(name, "is known", "")] * gaps

    return [[known], *map(list, zip(lower, upper, strict=True))], read


def _nominal(model: _Model, name: str, values: Any, _gaps: bool, used: int) -> tuple[list[list[int]], _Reader]:
    equal, unequal = model.variables(len(values) + 1, True), model.variables(len(values), True)
    model.hold(0, 0, equal + unequal, [used])
    removed = model.variables(len(values) + 1, False)
    for code, variable in enumerate(removed):
        model.hold(0, 0, [variable], equal[:code] + equal[code + 1 :] + ([unequal[code - 1]] if code else unequal))
    literals = [(name, "is missing", ""), *((name, sign, value) for sign in ("=", "!=") for value in values)]
    return [[variable] for variable in removed], lambda chosen: [literals[chosen[equal + unequal].argmax()]]


def _find(data: pd.DataFrame, target: Any, max_columns: int, _size_exponent: float, seconds: float) -> dict[str, Any]:
    start, model = time.monotonic(), _Model()
    used = model.variables(len(data.columns), True)
    model.hold(0, max_columns, used, [])
    codes, removals, readers = [], [], []
    for (name, column), flag in zip(data.items(), used, strict=True):
        places, values = pd.factorize(column.to_numpy(), sort=True)
        build = _nominal if column.dtype == object else _numeric
        removal, reader = build(model, str(name), values, bool((places < 0).any()), flag)
        codes.append(places + 1)
        removals.append(removal)
        readers.append(reader)
    # Equal rows become one.
    rows, which = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    gains = np.bincount(which.ravel(), (target - target.mean()) / target.std())
    inside = model.variables(len(rows), False)
    for row, gain, variable in zip(rows.tolist(), gains, inside, strict=True):
        cuts = [removal[code] for removal, code in zip(removals, row, strict=True)]
        if gain > 0:
            for cut in cuts:
                model.hold(-_INFINITY, 1, [variable, *cut], [])
        else:
            model.hold(1, _INFINITY, [variable, *(part for cut in cuts for part in cut)], [])
    chosen, proved = model.solve(dict(zip(inside, gains, strict=True)), max(0.1, seconds - (time.monotonic() - start)))
    pattern = [triple for flag, read in zip(used, readers, strict=True) if chosen[flag] for triple in read(chosen)]
    return {"pattern": pattern, "proved": proved}


finder = PatternFinder(_find)
