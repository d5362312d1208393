"""Patterns as features, for scikit-learn. It needs the extra `sklearn`."""

import datetime
import warnings
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from miners._base.arrays import Array
from miners._base.options import check_keywords, describe, with_keywords
from miners._conditions.text import parse_pattern, pattern_text
from miners._subgroups.boxes.budget import AUTO_SECONDS
from miners._subgroups.discover.functions import covers, discover
from miners._subgroups.settings import ASKING, search_options
from miners._tables.arguments import tell_of_two_joins
from miners._tables.options import KIND_OPTIONS, READ_OPTIONS

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "PatternFeatures needs scikit-learn 1.6 or newer. Install it: pip install scikit-learn"
    ) from error

# Whole numbers with no more values than this are classes.
_MAX_CLASSES = 10
_READING = KIND_OPTIONS | {"decimal": READ_OPTIONS["decimal"]}
_READING |= {name: option for name, option in READ_OPTIONS.items() if not option.of_files}
_KEYWORDS = search_options(without=ASKING) | _READING
_KEYWORDS["level"] = _KEYWORDS["level"]._replace(
    default="rest", help="As for `discover`. A model can use patterns below the mean, so rest is the default."
)
_KEYWORDS["time_limit"] = _KEYWORDS["time_limit"]._replace(default=AUTO_SECONDS)
_KEYWORDS["shuffles"] = _KEYWORDS["shuffles"]._replace(
    default=0, help="With some, only the patterns that beat chance are kept."
)


class PatternFeatures(TransformerMixin, BaseEstimator):
    """A feature of 0 and 1 for each pattern that `miners.discover` finds in the training rows.

    After `fit`, `patterns_` is the DataFrame of findings.

    Args:
        classes: Whether each value of the target is explained, or its mean. By default words, booleans and up to ten
            whole numbers are classes.
        {keywords}
    """

    @with_keywords(_KEYWORDS, only=True)
    def __init__(self, *, classes: bool | None = None, **options: Any) -> None:
        check_keywords(options, ["classes", *_KEYWORDS])
        self.classes = classes
        for name, keyword in _KEYWORDS.items():
            setattr(self, name, options.get(name, keyword.default))

    def _frame(self, rows: Any, reset: bool) -> pd.DataFrame:
        if hasattr(rows, "__arrow_c_stream__") and hasattr(rows, "columns") and not isinstance(rows, pd.DataFrame):
            rows = pa.table(rows).to_pandas(date_as_object=False, integer_object_nulls=True)
        if isinstance(rows, pd.DataFrame):
            validate_data(self, rows, reset=reset, skip_check_array=True)
        else:
            checks = {"ensure_all_finite": "allow-nan", "ensure_min_samples": 2 if reset else 1}
            rows = validate_data(self, rows, reset=reset, dtype=object if _has_words(rows) else "numeric", **checks)
            rows = pd.DataFrame(rows).infer_objects()
        return pd.DataFrame(rows).set_axis(self._names(), axis=1)

    def _names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", [f"x{number}" for number in range(self.n_features_in_)]))

    def fit(self, X: Any, y: Any) -> Self:
        """Find the patterns.

        Args:
            X: The training rows, as a DataFrame or an array.
            y: Their target.

        Returns:
            This transformer.
        """
        frame, settings = self._frame(X, reset=True), self.get_params()
        if y is None:
            raise ValueError("PatternFeatures requires y to be passed, but the target y is None.")
        tell_of_two_joins(X, y, "their position, as always in scikit-learn", "y.loc[X.index]")
        target = pd.Series(column_or_1d(y, warn=True), frame.index).infer_objects()
        classes = settings.pop("classes")
        if classes is None:
            classes = target.dtype.kind not in "iuf" or (target.nunique() <= _MAX_CLASSES and (target % 1 == 0).all())
        found = discover(frame, target.astype("category") if classes else target, **settings)
        self.patterns_ = found[found.verdict.isin(["beats chance", "not tested"])].drop_duplicates(
            "pattern", ignore_index=True
        )
        if self.patterns_.empty:
            why = "none beats chance. Set shuffles=0 to keep them" if len(found) else "no pattern is above the mean"
            warnings.warn(f"PatternFeatures keeps no feature: {why}.", UserWarning, stacklevel=2)
        return self

    def transform(self, X: Any) -> Array:
        """Apply the patterns.

        Args:
            X: Rows with the columns of the training rows.

        Returns:
            For each row and pattern, 1 if the pattern covers the row, and otherwise 0.
        """
        check_is_fitted(self)
        reading = {name: getattr(self, name) for name in _READING}
        return covers(self._frame(X, reset=False), self.patterns_, **reading).to_numpy(np.float64)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the features.

        Args:
            input_features: The names of the columns. They must be those seen in `fit`, if that had any.

        Returns:
            Each pattern's text.
        """
        check_is_fitted(self)
        names_here = self._names()
        given = names_here if input_features is None else list(map(str, input_features))
        if hasattr(self, "feature_names_in_") and given != names_here:
            raise ValueError("input_features is not equal to feature_names_in_")
        if len(given) != len(names_here):
            raise ValueError(
                f"input_features should have length equal to number of features ({len(names_here)}), got {len(given)}"
            )
        if given == names_here:
            return np.array(self.patterns_.pattern, object)
        new_names = dict(zip(names_here, given, strict=True))
        return np.array([_renamed(text, new_names) for text in self.patterns_.pattern], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.input_tags.allow_nan = True
        return tags


def _has_words(rows: Any) -> bool:
    if not isinstance(rows, list | np.ndarray) or getattr(rows, "dtype", np.dtype(object)).kind not in "OU":
        return False
    return any(isinstance(cell, str | datetime.date) for cell in np.asarray(rows, object).flat)


def _renamed(text: str, new_names: dict[str, str]) -> str:
    return pattern_text(
        condition._replace(column=new_names[condition.column]) for condition in parse_pattern(text, new_names)
    )


describe(PatternFeatures, _KEYWORDS)
