"""The few patterns that best explain a column, and the rows that they cover."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from miners import _output
from miners._base.notices import notice
from miners._base.paths import user_path
from miners._discovery.findings import discover_patterns
from miners._discovery.question import pose
from miners._discovery.settings import Settings
from miners._output.finding_frames import findings_frame
from miners._output.finding_words import warnings_of
from miners._patterns.applying import pattern_texts, table_to_cover
from miners._patterns.conditions import covered, parse_pattern
from miners._patterns.support import SupportLike
from miners._tables.arguments import Data, as_raw, row_index, target_of
from miners._tables.options import DataOptions, ReadOptions


def discover(
    data: Data,
    target: Any,
    value: object = None,
    *,
    low: bool = False,
    top: int = 5,
    max_columns: int | Literal["all"] | None = 3,
    min_support: SupportLike | None = None,
    size_exponent: float = 1,
    one_sided: bool = False,
    simplify: float | str = "5%",
    shuffles: int = 99,
    holdout: float | str | None = None,
    time_limit: float | str | None = 30,
    threads: int | None = None,
    seed: int = 0,
    nominal: Iterable[Hashable] = (),
    plot: "str | PathLike[str] | None" = None,
    **options: Unpack[DataOptions],
) -> pd.DataFrame:
    """The patterns that best explain `target`, over every interval and with no binning.

    `target` is a column's name, or a Series or an array with an entry for each row. With `value`, it is 1 where it has
    that value. Otherwise numbers are taken by their mean, high unless `low`, and words are each explained in turn.
    A pattern's quality is `(n/N) ** size_exponent * (mean inside - mean overall)`.

    Each further pattern is the best on the rows that the earlier ones leave. A target's list ends after `top`, or with
    the first that does not beat chance, so look at `verdict` or `p_value`. When `time_limit` has passed, or on Ctrl-C,
    the best patterns so far come back with a true `bound`. docs/discovery.md explains the options and the columns.

    >>> batches = pd.DataFrame({"heat": [61.2, 64.9, 70.3, 72.8, 75.1, 83.4], "failed": [0, 0, 1, 1, 1, 0]})
    >>> discover(batches, "failed", shuffles=0)[["pattern", "support", "mean", "lift", "proved"]]
              pattern  support  mean  lift  proved
    0  70 ≤ heat ≤ 80        3   1.0   2.0    True
    """
    settings = Settings(
        low=low,
        top=top,
        max_columns=max_columns,
        min_support=min_support,
        size_exponent=size_exponent,
        one_sided=one_sided,
        simplify=simplify,
        shuffles=shuffles,
        holdout=holdout,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
    )
    if plot is not None:
        _output.check_figure_suffix(user_path(plot))
    reading = ReadOptions(**options)
    raw = as_raw(data, reading)
    named = [nominal] if isinstance(nominal, str) else [str(name) for name in nominal]
    discovery = discover_patterns(pose(raw, reading, target_of(data, raw, target), value, named), settings)
    for explanation in discovery.explanations:
        for warning in warnings_of(explanation):
            notice(warning)
    if plot is not None:
        _output.save_figure(_output.draw_findings(discovery), user_path(plot))
    return findings_frame(discovery)


def covers(
    rows: Data, found: "pd.DataFrame | str | PathLike[str] | Iterable[str]", **options: Unpack[DataOptions]
) -> pd.DataFrame:
    """Which rows each pattern covers: a column of booleans for each, under the pattern's text.

    `found` is what `discover` returned, a file that it wrote, or patterns as text.

    >>> covers(pd.DataFrame({"heat": [65, 75, None]}), ["70 <= heat <= 80"])
       70 <= heat <= 80
    0             False
    1              True
    2             False
    """
    texts = pattern_texts(found)
    patterns = [parse_pattern(text) for text in texts]
    reading = ReadOptions(**options)
    table = table_to_cover(as_raw(rows, reading), reading, [condition for pattern in patterns for condition in pattern])
    inside = np.array([covered(table, pattern) for pattern in patterns], bool).reshape(len(patterns), table.rows)
    return pd.DataFrame(inside.T, index=row_index(table), columns=texts)
