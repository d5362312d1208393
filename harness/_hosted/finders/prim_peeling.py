"""The best box on the peeling trajectory of the package PRIM."""

from typing import Any

import pandas as pd
from prim import Prim

from harness._hosted.finders.boxes import Encoded, Triple
from harness._hosted.plugin import PatternFinder


def _find(data: pd.DataFrame, target: Any, max_columns: int, size_exponent: float, _seconds: float) -> list[Triple]:
    """The package takes only a target of 0 and 1, so it peels towards the rows above the mean."""
    encoded = Encoded(data)
    features = pd.DataFrame(encoded.matrix).add_prefix("f")
    # Whole numbers are peeled value by value, which ties need.
    features = features.astype({name: "int64" for name in features if (features[name] % 1 == 0).all()})
    found = Prim(features, (target > target.mean()).astype(int)).find_box()
    # The public `limits` runs significance tests for each box, which are no part of the search.
    boxes = ({index: tuple(map(float, ends[name])) for index, name in enumerate(features)} for ends in found._box_lims)
    return encoded.best(boxes, target, max_columns, size_exponent)  # type: ignore[arg-type]


finder = PatternFinder(_find)
