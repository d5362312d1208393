"""What is done with findings: apply them to other rows, score them there, or write them as SQL."""

from collections.abc import Iterable
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from miners._base.errors import some
from miners._base.notices import notice
from miners._conditions.applying import rows_covered
from miners._paper.pattern import Pattern
from miners._subgroups.answers.answer import Answer
from miners._subgroups.keywords import reading_keywords, split_keywords, with_keywords
from miners._subgroups.written import NO_BETTER_THAN_CHANCE, worth_keeping, written_patterns
from miners._tables.arguments import Data, as_raw, row_index, target_of

Found: TypeAlias = pd.DataFrame | Answer | str | PathLike[str] | Pattern | Iterable[str | Pattern]


@with_keywords(reading_keywords())
def covers(rows: Data, found: Found, **options: Any) -> pd.DataFrame:
    """Tell which rows each pattern covers.

    Args:
        rows: A DataFrame, an array, a path or an open file. It needs only the columns that the patterns name.
        found: What `discover` or `explain` returned, a file of findings, or one or more patterns, as text or as
            `Pattern`. Text may be any condition that a target can be.
            Findings that were asked with `where` cover only such rows.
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
    if failed := [repr(pattern.text) for pattern in patterns if pattern.has_failed]:
        notice(f"These findings include what is {NO_BETTER_THAN_CHANCE}: {some(failed, 3)}. See their 'verdict'.")
    raw = as_raw(rows, reading)
    index = row_index(range(raw.rows) if raw.labels is None else raw.labels)
    return pd.DataFrame(
        rows_covered(raw, reading, patterns).T, index=index, columns=[pattern.text for pattern in patterns]
    )


@with_keywords(reading_keywords())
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
        **options: How to read the data; see `DataOptions`.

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
