"""The interface of a miner written in Python."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

ENTRY_POINT_GROUP = "intervalbench.miners"
Kind = Literal["closed", "generators", "closed-itemsets", "itemset-generators", "narrow", "patterns"]


class PythonMiner(NamedTuple):
    """A miner in Python. A config names it as its `object`, or by its entry point in the group `intervalbench.miners`.

    Args:
        kind: What it finds: `closed` or `generators` in a DataFrame, or `closed-itemsets` or `itemset-generators` in
            lists of integer items. A `narrow` miner gets a DataFrame with NaN in its gaps, and the keywords
            `max_width` and `min_columns`. A miner of any `patterns`, such as a sampler, gives only that function, and
            needs no supports.
        count: Takes the data and an absolute support, and returns the number of patterns, or that number and a dict of
            metrics. A config's `params` come as keywords, and so does `threads` if the function names it.
        patterns: Takes the same, and returns a DataFrame like that of `miners.closed_patterns`, or pairs of items and
            support. It is optional, and lets the harness compare whole sets.
    """

    kind: Kind
    count: Callable[..., Any] | None = None  # type: ignore[assignment]
    patterns: Callable[..., Any] | None = None


class PatternFinder(NamedTuple):
    """A tool that looks for the best pattern for a target. It is published as a `PythonMiner` is.

    Args:
        find: `find(data, target, max_columns, size_exponent, seconds)` takes a DataFrame and an array of numbers whose
            mean it should raise. It returns a pattern as text, or as triples such as `("age", "<=", 30)`.
            It may instead return a function that gives the pattern, and that one is not timed. If it has the keywords
            `level` and `sets`, it gets the mean to beat (None for the table's) and whether sets of words are allowed.
            A config's `params` come as keywords too. To give metrics, it returns `{"pattern": ..., "metrics": {...}}`.
        kind: Always `best-pattern`.
    """

    find: Callable[..., Any]
    kind: Literal["best-pattern"] = "best-pattern"
