"""The best box on the peeling trajectory of the package PRIM."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from prim import Prim
from prim.prim_objfcn import lenient2

from harness._adapters.finders.boxes import Answer, Encoded, Wish, gains_of, least_mass, peeled_boxes
from harness._adapters.plugin import PatternFinder


def _find(
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    _seconds: float,
    level: float | None,
    sets: bool,
) -> Callable[[], Answer]:
    """Peel a box. The package takes only a target of 0 and 1, so it peels towards the rows above the level."""
    encoded = Encoded(data)
    wish = Wish(gains_of(target, level), max_columns, size_exponent, sets)
    # Whole numbers are peeled value by value, which ties need.
    features = {
        name: cells.astype("int64") if (cells % 1 == 0).all() else cells
        for name, cells in encoded.peelable(least_mass(level)).items()
    }
    if not features or wish.gains.max() <= 0:
        return lambda: encoded.best([], wish)
    # Of the package's three objectives, this one comes nearest the optimum.
    peeler = Prim(pd.DataFrame(features), (wish.gains > 0).astype(int), obj_func=lenient2, mass_min=least_mass(level))
    found = peeler.find_box()
    # The public `limits` runs significance tests for each box, which are no part of the search.
    return lambda: encoded.best(peeled_boxes(found._box_lims, features), wish)


finder = PatternFinder(_find)
