"""The best node of a scikit-learn tree."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from sklearn.tree import DecisionTreeRegressor

from harness._hosted.finders.boxes import Box, Encoded, Triple
from harness._hosted.plugin import PatternFinder

_DEEPEST = 8


def _nodes(tree: Any, node: int, box: Box) -> Iterator[Box]:
    yield box
    if tree.children_left[node] >= 0:
        feature, threshold = int(tree.feature[node]), float(tree.threshold[node])
        low, high = box.get(feature, (-math.inf, math.inf))
        yield from _nodes(tree, tree.children_left[node], box | {feature: (low, threshold)})
        yield from _nodes(tree, tree.children_right[node], box | {feature: (threshold, high)})


def _find(data: pd.DataFrame, target: Any, max_columns: int, size_exponent: float, _seconds: float) -> list[Triple]:
    """On a target of 0 and 1, squared error splits as Gini does. An interval takes two levels."""
    encoded = Encoded(data)
    model = DecisionTreeRegressor(max_depth=min(2 * max_columns, _DEEPEST), random_state=0).fit(encoded.matrix, target)
    return encoded.best(_nodes(model.tree_, 0, {}), target, max_columns, size_exponent)


finder = PatternFinder(_find)
