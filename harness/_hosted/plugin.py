"""The interface of a miner written in Python."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

ENTRY_POINT_GROUP = "intervalbench.miners"
Kind = Literal["closed", "generators", "closed-itemsets", "itemset-generators"]


class PythonMiner(NamedTuple):
    """Publish one under the entry point group `intervalbench.miners`, and configs can use its name.

    Both functions take the data and an absolute support. For the kinds `closed` and `generators` the data are
    a DataFrame, and `patterns` returns one like `miners.closed_patterns`. For `closed-itemsets` and
    `itemset-generators` they are lists of integer items, and `patterns` returns pairs of items and support.
    """

    kind: Kind
    count: Callable[[Any, int], int]  # type: ignore[assignment]
    patterns: Callable[[Any, int], Any] | None = None


class PatternFinder(NamedTuple):
    """A tool that looks for the best pattern for a target. It is published as a `PythonMiner` is.

    `find(data, target, max_columns, size_exponent, seconds)` takes a DataFrame and an array of numbers whose mean it
    should raise. It returns a pattern as text, or as triples such as `("age", "<=", 30)`.
    """

    find: Callable[[Any, Any, int, float, float], Any]
    kind: Literal["best-pattern"] = "best-pattern"
