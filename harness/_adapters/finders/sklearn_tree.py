"""The best node of a scikit-learn tree."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from harness._adapters.finders.boxes import Answer, Box, Encoded, Wish, gains_of
from harness._adapters.plugin import PatternFinder

_DEEPEST = 8


def _nodes(tree: Any, node: int, box: Box) -> Iterator[Box]:
    yield box
    if tree.children_left[node] >= 0:
        feature, threshold = int(tree.feature[node]), float(tree.threshold[node])
        low, high = box.get(feature, (-math.inf, math.inf))
        yield from _nodes(tree, tree.children_left[node], box | {feature: (low, threshold)})
        yield from _nodes(tree, tree.children_right[node], box | {feature: (threshold, high)})


def _plain(matrix: Any, target: Any, wish: Wish) -> list[Any]:
    """Fit one tree. On a target of 0 and 1, squared error splits as Gini does. An interval takes two levels."""
    return [DecisionTreeRegressor(max_depth=min(2 * wish.max_columns, _DEEPEST), random_state=0).fit(matrix, target)]


def _weighted(matrix: Any, target: Any, wish: Wish) -> list[Any]:
    """Fit the plain tree, one in which each row weighs what it gains or loses, and one whose sides weigh the same."""
    gaining = wish.gains > 0
    stakes = abs(wish.gains)
    balanced = stakes / np.bincount(gaining, stakes)[gaining.astype(int)].clip(1e-300)
    model = partial(DecisionTreeClassifier, max_depth=min(2 * wish.max_columns, _DEEPEST), random_state=0)
    return _plain(matrix, target, wish) + [model().fit(matrix, gaining, weights) for weights in (stakes, balanced)]


def _find(
    grow: Callable[[Any, Any, Wish], list[Any]],
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    _seconds: float,
    level: float | None,
    sets: bool,
) -> Callable[[], Answer]:
    encoded = Encoded(data)
    wish = Wish(gains_of(target, level), max_columns, size_exponent, sets)
    models = grow(encoded.matrix, target, wish)
    return lambda: encoded.best((box for model in models for box in _nodes(model.tree_, 0, {})), wish)


finder = PatternFinder(partial(_find, _plain))
weighted = PatternFinder(partial(_find, _weighted))
