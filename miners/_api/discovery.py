"""The few patterns that best explain a column, and the rows that they cover."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

import pandas as pd

from miners import _output
from miners._api.keywords import reading_keywords, search_keywords, split_keywords, with_keywords
from miners._base.notices import notice
from miners._base.paths import user_path
from miners._discovery.findings import discover_patterns
from miners._discovery.question import pose
from miners._output.finding_frames import findings_frame
from miners._output.finding_words import warnings_of
from miners._patterns.applying import rows_covered
from miners._patterns.pattern import Pattern
from miners._patterns.written import written_patterns
from miners._tables.arguments import Data, as_raw, row_index, target_of


@with_keywords(search_keywords() | reading_keywords())
def discover(
    data: Data, target: Any, value: object = None, *, plot: "str | PathLike[str] | None" = None, **options: Any
) -> pd.DataFrame:
    """The patterns that best explain `target`, over every interval and with no binning.

    A pattern's quality is `(n/N) ** size_exponent * (mean inside - mean overall)`. Each further pattern is the best on
    the rows that the earlier ones leave. A target's list ends after `top`, or with the first that does not beat chance,
    so look at `verdict`. When `time_limit` has passed, or on Ctrl-C, the best patterns so far come back.

    Args:
        data: A DataFrame, an array, a path or an open file.
        target: A column's name, or a Series or an array with an entry for each row. Numbers are taken by their mean,
            and words are each explained in turn.
        value: Explain where the target has this value.
        plot: A file ending in .png, .pdf or .svg to draw the patterns in.
        {keywords}
        **options: How to read the data; see `DataOptions`.

    Returns:
        A row for each pattern: its `target`, `rank` and text as `pattern`; the rows that it covers as `support`, their
        `mean`, and its `lift` over the table's; its `quality`; the `best` quality found, a `bound` that no pattern
        exceeds, and whether that `proved` it; its `p_value` and `verdict`; and as `new_support` its rows that no
        earlier pattern covers. With `holdout`, `holdout_support` and `holdout_mean` are those of the unseen rows.

    >>> batches = pd.DataFrame({"heat": [61.2, 64.9, 70.3, 72.8, 75.1, 83.4], "failed": [0, 0, 1, 1, 1, 0]})
    >>> discover(batches, "failed", shuffles=0)[["pattern", "support", "mean", "lift", "proved"]]
              pattern  support  mean  lift  proved
    0  70 ≤ heat ≤ 80        3   1.0   2.0    True
    """
    settings, reading = split_keywords(discover, options)
    if plot is not None:
        _output.check_figure_suffix(user_path(plot))
    raw = as_raw(data, reading)
    discovery = discover_patterns(pose(raw, reading, target_of(data, raw, target), value), settings)
    for explanation in discovery.explanations:
        for warning in warnings_of(explanation):
            notice(warning)
    if plot is not None:
        _output.save_figure(_output.draw_findings(discovery), user_path(plot))
    return findings_frame(discovery)


@with_keywords(reading_keywords())
def covers(
    rows: Data, found: "pd.DataFrame | str | PathLike[str] | Pattern | Iterable[str | Pattern]", **options: Any
) -> pd.DataFrame:
    """Which rows each pattern covers.

    Args:
        rows: A DataFrame, an array, a path or an open file. It needs only the columns that the patterns name.
        found: What `discover` returned or a file that it wrote, or one or more patterns, as text or as `Pattern`.
        {keywords}
        **options: How to read the rows; see `DataOptions`.

    Returns:
        A column of booleans for each pattern, under its text, with the index of `rows`.

    >>> covers(pd.DataFrame({"heat": [65, 75, None]}), ["70 <= heat <= 80"])
       70 <= heat <= 80
    0             False
    1              True
    2             False
    """
    reading = split_keywords(covers, options)[1]
    patterns = written_patterns(found)
    raw = as_raw(rows, reading)
    index = row_index(range(raw.rows) if raw.labels is None else raw.labels)
    return pd.DataFrame(
        rows_covered(raw, reading, patterns).T, index=index, columns=[pattern.text for pattern in patterns]
    )
