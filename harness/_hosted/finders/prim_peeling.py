"""The best box on the peeling trajectory of the package PRIM."""

from typing import Any

import numpy as np
import pandas as pd
from prim import Prim
from prim.prim_objfcn import lenient2

from harness._hosted.finders.boxes import Encoded, Triple
from harness._hosted.plugin import PatternFinder

_LEAST_MASS = 0.05


def _find(data: pd.DataFrame, target: Any, max_columns: int, size_exponent: float, _seconds: float) -> list[Triple]:
    """The package takes only a target of 0 and 1, so it peels towards the rows above the mean."""
    encoded = Encoded(data)
    # Whole numbers are peeled value by value, which ties need. A feature that is nearly constant would end the peeling
    # early, with a box below the least mass.
    features = {
        f"f{index}": cells.astype("int64") if (cells % 1 == 0).all() else cells
        for index, cells in enumerate(encoded.matrix.T)
        if np.unique(cells, return_counts=True)[1].max() <= (1 - _LEAST_MASS) * len(cells)
    }
    if not features:
        return []
    # Of the package's three objectives, this one comes nearest the optimum.
    found = Prim(
        pd.DataFrame(features), (target > target.mean()).astype(int), obj_func=lenient2, mass_min=_LEAST_MASS
    ).find_box()
    # The public `limits` runs significance tests for each box, which are no part of the search.
    boxes = (
        {int(name[1:]): (float(ends[name][0]), float(ends[name][1])) for name in features} for ends in found._box_lims
    )
    return encoded.best(boxes, target, max_columns, size_exponent)


finder = PatternFinder(_find)
