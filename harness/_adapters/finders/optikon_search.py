"""The exact search of optikon, by Mario Boley.

Its depth counts bounds and not columns, so it can express only the cells that allow every column.
"""

from typing import Any

import numpy as np
import pandas as pd
from optikon import max_weighted_support_fips

from harness._adapters.finders.boxes import gains_of
from harness._adapters.plugin import PatternFinder


def _find(
    data: pd.DataFrame, target: Any, _max_columns: int, _size_exponent: float, _seconds: float, level: float | None
) -> dict[str, Any]:
    matrix = np.array(data.to_numpy(float), order="C")
    found = max_weighted_support_fips(matrix, gains_of(target, level), 2 * len(data.columns))[0]
    # Each of its propositions reads `sign * cell >= threshold`.
    pattern = [
        (data.columns[column], ">=" if sign > 0 else "<=", sign * threshold)
        for column, sign, threshold in zip(found.v, found.s, found.t, strict=True)
    ]
    return {"pattern": pattern, "proved": True}


finder = PatternFinder(_find)
