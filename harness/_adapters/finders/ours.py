"""The search behind `discover`, on the same DataFrame as the peers get."""

import os
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from harness._adapters.plugin import PatternFinder
from miners._conditions.text import pattern_text
from miners._subgroups.discover.single import best_conditions
from miners._subgroups.settings import Settings
from miners._tables.mixed import CYCLES, Variable
from miners._tables.values.cycles import split_cycle


def _variable(name: str, cells: Any) -> Variable:
    gaps = pd.isna(cells)
    if cells.dtype == object:
        return Variable.of(name, cells, gaps, "words")
    cycle, column = split_cycle(name) or (None, name)
    if cycle and np.isin(cells[~gaps], range(len(CYCLES[cycle]))).all():
        return Variable.of(column, np.where(gaps, 0, cells).astype(int), gaps, cycle)
    return Variable.of(name, cells, gaps, "numbers")


def _find(
    method: Literal["prove", "climb"],
    simplify: float | str,
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    seconds: float,
    level: float | None,
    sets: bool,
) -> dict[str, Any]:
    variables = [_variable(str(name), column.to_numpy()) for name, column in data.items()]
    threads = int(os.environ.get("OMP_NUM_THREADS") or 1)
    settings = Settings(
        max_columns=max_columns,
        size_exponent=size_exponent,
        level=level,
        sets=sets,
        simplify=simplify,
        time_limit=seconds,
        threads=threads,
    )
    conditions, proved = best_conditions(variables, target, settings, method)
    return {"pattern": pattern_text(conditions), "proved": proved}


exact = PatternFinder(partial(_find, "prove", 0))
simplified = PatternFinder(partial(_find, "prove", Settings.simplify))
climb = PatternFinder(partial(_find, "climb", 0))
