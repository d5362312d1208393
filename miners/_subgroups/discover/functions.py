"""The few patterns that best explain a column."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from typing import Any

import pandas as pd

from miners._base.notices import recorded_notices
from miners._base.paths import user_path
from miners._subgroups.answers.answer import Answer
from miners._subgroups.answers.findings import discovery_contents
from miners._subgroups.discover.answering import discover_patterns, trade_off
from miners._subgroups.discover.findings import Discovery
from miners._subgroups.keywords import reading_keywords, search_keywords, split_keywords, with_keywords
from miners._subgroups.question.posing import Question, pose
from miners._subgroups.settings import Settings
from miners._tables.arguments import Data, as_raw, target_of


@with_keywords(search_keywords() | reading_keywords())
def discover(
    data: Data, target: Any, value: object = None, *, plot: "str | PathLike[str] | None" = None, **options: Any
) -> pd.DataFrame:
    """Return the patterns that best explain `target`, over every interval and with no binning.

    A pattern's quality is `(n/N) ** size_exponent * (mean inside - level)`, where the level is by default the mean.
    Each further pattern is the best on the rows that the earlier ones leave. A target's list ends after `top`, or with
    the first that does not beat chance, so look at `verdict`. When `time_limit` has passed, or on Ctrl-C, the best
    patterns so far come back. `tradeoff` gives narrower and purer ones.

    Args:
        data: A DataFrame, an array, a path or an open file.
        target: A column's name; a condition or a formula, such as `"delay > 15"` or `"tip / fare"`; or a Series or an
            array with an entry for each row. Numbers are taken by their mean, and words are each explained in turn.
        value: Explain where the target has this value.
        plot: A file ending in .png, .pdf or .svg to draw the patterns in.
        {keywords}
        **options: How to read the data; see `DataOptions`.

    Returns:
        A row for each pattern: its `target`, `rank` and text as `pattern`; the rows that it covers as `support`, their
        `mean`, and its `lift` over the table's; its `quality`; the `best` quality found, a `bound` that no pattern
        exceeds, and whether that `proved` it; its `p_value` and `verdict`; `new_support` and `new_mean` for its
        rows that no earlier pattern covers; its `coverage` of the target's sum; and the `level` it had to beat. With
        `holdout`, `holdout_support` and `holdout_mean` are those of the unseen rows. Where `covers` has to know how a
        column was read, `reading` says so. A later pattern has `new_unseen`, the mean of its new rows where the search
        did not see them. `given` adds `observed` and `expected`. With `compare`, `mean` is the difference once the
        groups' mix is allowed for, with an interval from `mean_low` to `mean_high`; the plain figures are `support_a`,
        `support_b`, `mean_a`, `mean_b`, and the sources `within` and `mix`. `question` keeps what `evaluate` needs.

    >>> batches = pd.DataFrame({"heat": [61.2, 64.9, 70.3, 72.8, 75.1, 83.4], "failed": [0, 0, 1, 1, 1, 0]})
    >>> discover(batches, "failed", shuffles=0)[["pattern", "support", "mean", "lift", "proved"]]
              pattern  support  mean  lift  proved
    0  70 ≤ heat ≤ 80        3   1.0   2.0    True
    """
    search = partial(discover_patterns, with_ladder=plot is not None)
    return _answer(discover, search, data, target, value, plot, options)._as_table()


@with_keywords(search_keywords() | reading_keywords())
def explain(
    data: Data, target: Any, value: object = None, *, plot: "str | PathLike[str] | None" = None, **options: Any
) -> Answer:
    """Return all that the command `discover` shows, as one `Answer` that prints, shows in a notebook and plots.

    Args:
        data: A DataFrame, an array, a path or an open file.
        target: As for `discover`.
        value: Explain where the target has this value.
        plot: A file ending in .png, .pdf or .svg to draw the patterns in.
        {keywords}
        **options: How to read the data; see `DataOptions`.

    Returns:
        The answer, with its ladder, its unseen figures and its warnings.

    >>> batches = pd.DataFrame({"heat": range(60, 100), "scrap": [2] * 25 + [9] * 15})
    >>> explain(batches, "scrap > 5").table[["pattern", "support", "mean"]]
         pattern  support  mean
    0  heat ≥ 85       15   1.0
    """
    return _answer(explain, partial(discover_patterns, with_ladder=True), data, target, value, plot, options)


@with_keywords(search_keywords(without=["each_column"]) | reading_keywords())
def tradeoff(
    data: Data,
    target: Any,
    value: object = None,
    *,
    ladder: bool = False,
    plot: "str | PathLike[str] | None" = None,
    **options: Any,
) -> pd.DataFrame:
    """Return every pattern that is the best at some level, from the broadest to the purest.

    With `simplify=0` they are the corners of the upper convex hull of (rows, sum). When `time_limit` has passed, the
    curve is still whole, and `proved` says where it is sure. `top` and `shuffles` have no effect here, and `level` and
    `size_exponent` go only with `ladder`.

    Args:
        data: A DataFrame, an array, a path or an open file.
        target: As for `discover`.
        value: Explain where the target has this value.
        ladder: Give only `discover`'s first pattern, and up to three narrower ones that unseen rows bear out.
        plot: A file ending in .png, .pdf or .svg to draw the curve in.
        {keywords}
        **options: How to read the data; see `DataOptions`.

    Returns:
        A row for each pattern, with `target`, `pattern`, `support`, `mean` and `coverage` as from `discover`; a `level`
        at which it is the best, and whether that is `proved`; as `holdout_mean` the mean on unseen rows, from five
        folds unless `holdout` is given; and its `rung` on the ladder, or 0.

    >>> batches = pd.DataFrame({"heat": range(60, 70), "failed": [0, 0, 1, 0, 0, 1, 1, 1, 0, 0]})
    >>> tradeoff(batches, "failed", simplify=0)[["pattern", "support", "coverage", "proved"]]
              pattern  support  coverage  proved
    0  62 ≤ heat ≤ 67        6      1.00    True
    1  65 ≤ heat ≤ 67        3      0.75    True
    """
    return _answer(tradeoff, partial(trade_off, only_ladder=ladder), data, target, value, plot, options)._as_table()


def _answer(
    function: Callable[..., Any],
    search: Callable[[Question, Settings], Discovery],
    data: Data,
    target: Any,
    value: object,
    plot: Any,
    options: dict[str, Any],
) -> Answer:
    from miners._base.plot_style import check_figure_suffix, save_figure

    settings, reading = split_keywords(function, options)
    if plot is not None:
        check_figure_suffix(user_path(plot))
    with recorded_notices() as notices:
        raw = as_raw(data, reading)
        question = pose(raw, reading, target_of(data, raw, target), value, settings)
    answer = Answer(discovery_contents(search(question, settings)), notices)
    if plot is not None:
        save_figure(answer.plot(), user_path(plot))
    return answer
