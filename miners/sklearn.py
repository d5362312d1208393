"""Patterns as features, for scikit-learn. It needs the extra `sklearn`."""

from typing import Any, Self

import numpy as np
import pandas as pd

from miners._api.discovery import covers, discover
from miners._base.arrays import Array
from miners._discovery.settings import LEVEL

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "PatternFeatures needs scikit-learn 1.6 or newer. Install it: pip install scikit-learn"
    ) from error

# Whole numbers with no more values than this are classes.
_MOST_CLASSES = 10


class PatternFeatures(TransformerMixin, BaseEstimator):
    """A feature of 0 and 1 for each pattern that `miners.discover` finds in the training rows.

    The arguments are those of `discover`. `classes` says whether each value of the target is explained, or its mean;
    by default words, booleans and up to ten whole numbers are classes. With `shuffles`, only patterns that beat chance
    are kept. After `fit`, `patterns_` is the DataFrame of findings.
    """

    def __init__(
        self,
        *,
        classes: bool | None = None,
        low: bool = False,
        top: int = 5,
        max_columns: Any = 3,
        min_support: Any = None,
        size_exponent: float = 1,
        one_sided: bool = False,
        simplify: float | str = "5%",
        shuffles: int = 0,
        time_limit: float | str | None = 30,
        threads: int | None = None,
        seed: int = 0,
    ) -> None:
        self.classes, self.low, self.top, self.max_columns = classes, low, top, max_columns
        self.min_support, self.size_exponent, self.one_sided = min_support, size_exponent, one_sided
        self.simplify, self.shuffles, self.time_limit = simplify, shuffles, time_limit
        self.threads, self.seed = threads, seed

    def _frame(self, rows: Any, reset: bool) -> pd.DataFrame:
        if isinstance(rows, pd.DataFrame):
            validate_data(self, rows, reset=reset, skip_check_array=True)
        else:
            least = 2 if reset else 1
            rows = validate_data(self, rows, reset=reset, ensure_all_finite="allow-nan", ensure_min_samples=least)
        names = getattr(self, "feature_names_in_", [f"x{number}" for number in range(self.n_features_in_)])
        return pd.DataFrame(rows).set_axis(list(names), axis=1)

    def fit(self, X: Any, y: Any) -> Self:
        frame, settings = self._frame(X, reset=True), self.get_params()
        if y is None:
            raise ValueError("PatternFeatures requires y to be passed, but the target y is None.")
        target = pd.Series(column_or_1d(y, warn=True), frame.index).infer_objects()
        if (classes := settings.pop("classes")) is None:
            classes = target.dtype.kind not in "iuf" or (target.nunique() <= _MOST_CLASSES and (target % 1 == 0).all())
        found = discover(frame, target.astype("category") if classes else target, **settings)
        self.patterns_ = found[~(found.p_value > LEVEL)].drop_duplicates("pattern", ignore_index=True)
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self)
        return covers(self._frame(X, reset=False), self.patterns_).to_numpy(np.float64)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        check_is_fitted(self)
        return np.array(self.patterns_.pattern, object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.input_tags.allow_nan = True
        return tags
