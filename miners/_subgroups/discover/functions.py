"""The public functions that find the patterns which explain a column, and that apply, score and export them."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from miners._base.errors import some
from miners._base.files import user_path
from miners._base.notices import notice, recorded_notices
from miners._base.options import with_keywords
from miners._conditions.applying import NO_BETTER_THAN_CHANCE, rows_covered
from miners._paper.pattern import Pattern
from miners._subgroups.answers.answer import Answer
from miners._subgroups.answers.findings import discovery_contents
from miners._subgroups.discover.answering import discover_patterns, trade_off
from miners._subgroups.discover.findings import Discovery
from miners._subgroups.question.posing import Question, pose
from miners._subgroups.settings import SEARCH_OPTIONS, Settings, search_options, split_keywords
from miners._subgroups.written import worth_keeping, written_patterns
from miners._tables.arguments import Data, as_raw, row_index, target_of
from miners._tables.options import KIND_OPTIONS

# What is done with findings: apply them to other rows, score them there, or write them as SQL.

Found: TypeAlias = pd.DataFrame | Answer | str | PathLike[str] | Pattern | Iterable[str | Pattern]


@with_keywords(KIND_OPTIONS)
def covers(rows: Data, found: Found, **options: Any) -> pd.DataFrame:
    """Tell which rows each pattern covers.

    Args:
        rows: A DataFrame, an array, a path or an open file. It needs only the columns that the patterns name.
        found: What `discover` or `explain` returned, a file of findings, or one or more patterns, as text or as
            `Pattern`. Text may be any condition that a target can be.
            Findings that were asked with `where` cover only such rows.
        {keywords}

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
    failed = [repr(pattern.text) for pattern in patterns if pattern.has_failed]
    if failed:
        notice(f"These findings include what is {NO_BETTER_THAN_CHANCE}: {some(failed, 3)}. See their 'verdict'.")
    raw = as_raw(rows, reading)
    index = row_index(range(raw.rows) if raw.labels is None else raw.labels)
    return pd.DataFrame(
        rows_covered(raw, reading, patterns).T, index=index, columns=[pattern.text for pattern in patterns]
    )


@with_keywords(KIND_OPTIONS)
def evaluate(
    found: Found, data: Data, target: Any = None, value: object = None, *, by: str | None = None, **options: Any
) -> pd.DataFrame:
    """Score findings on other rows. A pattern that did not beat chance is left out.

    The question is the one that the findings were asked with. For `given`, the fit is made anew on these rows.

    Args:
        found: As for `covers`.
        data: A DataFrame, an array, a path or an open file. If it lacks the target, rows are only counted.
        target: As for `discover`. By default it is that of the findings.
        value: Score where the target has this value.
        by: A column, or `year(COLUMN)`, `month(...)`, `weekday(...)` or `hour(...)`, to score each of its values apart.
        {keywords}

    Returns:
        A row for each `pattern`, and each value of `by`. Of all `rows`, the pattern covers `support`, which is a
        `share`. `mean` and `coverage` are as from `discover`. Those three have 95% intervals, as in `mean_low` and
        `mean_high`, which allow for rows that belong together. `overall` is the mean of all rows, and
        `support_before`, `mean_before` and `coverage_before` are the findings' own.

    >>> later = pd.DataFrame({"heat": [62, 71, 75, 79], "failed": [0, 1, 1, 0]})
    >>> evaluate("heat >= 70", later, "failed")[["support", "mean", "mean_low", "mean_high"]].round(2)
       support  mean  mean_low  mean_high
    0        3  0.67      0.21       0.94
    """
    from miners._subgroups.answers.scores import scores_frame
    from miners._subgroups.discover.evaluation import score_patterns

    reading = split_keywords(evaluate, options)[1]
    patterns = worth_keeping(written_patterns(found))
    raw = as_raw(data, reading)
    wanted = None if target is None else target_of(data, raw, target)
    name = None if by is None else str(by)
    return scores_frame(score_patterns(raw, reading, patterns, wanted, value, name), name)


def to_sql(found: Found, dialect: str = "sqlite") -> list[str]:
    """Write each pattern as a condition in SQL that selects exactly its rows, or each rule as that of its exceptions.

    A pattern that did not beat chance is left out. The columns have to be typed, with NULL for a gap. SQLite needs
    dates and times as ISO text, and durations as seconds.

    Args:
        found: As for `covers`; or what `rules` returned, or a file of that.
        dialect: `sqlite`, `duckdb` or `postgresql`.

    Returns:
        A condition for each, to put after WHERE.

    >>> to_sql("70 <= heat <= 80 and line != A", "postgresql")
    ['"heat" >= 70 AND "heat" <= 80 AND "line" <> \\'A\\'']
    """
    from miners._subgroups.answers.sql import sql_conditions

    return sql_conditions(found, dialect)


# The few patterns that best explain a column.


@with_keywords(SEARCH_OPTIONS | KIND_OPTIONS)
def discover(
    data: Data, target: Any, value: object = None, *, plot: "str | PathLike[str] | None" = None, **options: Any
) -> pd.DataFrame:
    """Return the patterns that best explain `target`, over every interval and with no binning.

    A pattern's quality is `(n/N) ** size_exponent * (mean inside - level)`, where the level is by default the mean.
    Each further pattern is the best on the rows that the earlier ones leave. A target's list ends after `top`, or with
    the first that does not beat chance, so look at `verdict`. When `time_limit` has passed, or on Ctrl-C, the best
    patterns so far come back. `tradeoff` gives narrower and purer ones.

    Args:
        target: A column's name; a condition or a formula, such as `"delay > 15"` or `"tip / fare"`; or a Series or an
            array with an entry for each row. Numbers are taken by their mean, and words are each explained in turn.
        value: Explain where the target has this value.
        plot: A file ending in .png, .pdf or .svg to draw the patterns in.
        {keywords}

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


@with_keywords(SEARCH_OPTIONS | KIND_OPTIONS)
def explain(
    data: Data, target: Any, value: object = None, *, plot: "str | PathLike[str] | None" = None, **options: Any
) -> Answer:
    """Return all that the command `discover` shows, as one `Answer` that prints, shows in a notebook and plots.

    Args:
        target: As for `discover`.
        value: Explain where the target has this value.
        plot: A file ending in .png, .pdf or .svg to draw the patterns in.
        {keywords}

    Returns:
        The answer, with its ladder, its unseen figures and its warnings.

    >>> batches = pd.DataFrame({"heat": range(60, 100), "scrap": [2] * 25 + [9] * 15})
    >>> explain(batches, "scrap > 5").table[["pattern", "support", "mean"]]
         pattern  support  mean
    0  heat ≥ 85       15   1.0
    """
    return _answer(explain, partial(discover_patterns, with_ladder=True), data, target, value, plot, options)


@with_keywords(search_options(without=["each_column"]) | KIND_OPTIONS)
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
        target: As for `discover`.
        value: Explain where the target has this value.
        ladder: Give only `discover`'s first pattern, and up to three narrower ones that unseen rows bear out.
        plot: A file ending in .png, .pdf or .svg to draw the curve in.
        {keywords}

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
