"""The search behind `discover`, on the same DataFrame as the peers get."""

import os
from functools import partial
from typing import Any, Literal

import pandas as pd

from harness._hosted.plugin import PatternFinder
from miners._discovery import Settings, best_conditions
from miners._tables import Variable


def _find(
    method: Literal["prove", "climb"],
    simplify: float | str,
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    seconds: float,
) -> dict[str, Any]:
    variables = []
    for name, column in data.items():
        cells = column.to_numpy()
        variables.append(Variable.of(str(name), cells, pd.isna(cells), nominal=cells.dtype == object))
    threads = int(os.environ.get("OMP_NUM_THREADS") or 1)
    settings = Settings(
        max_columns=max_columns, size_exponent=size_exponent, simplify=simplify, time_limit=seconds, threads=threads
    )
    conditions, proved = best_conditions(variables, target, settings, method)
    return {"pattern": conditions, "proved": proved}


exact = PatternFinder(partial(_find, "prove", 0))
simplified = PatternFinder(partial(_find, "prove", Settings.simplify))
climb = PatternFinder(partial(_find, "climb", 0))
