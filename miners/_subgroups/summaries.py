"""What a table says when there is no question to ask it: its densest patterns, and its rules."""

from collections.abc import Hashable
from os import PathLike
from typing import Any, Literal

import pandas as pd

from miners._base.files import user_path
from miners._base.options import with_keywords
from miners._paper.support import SupportLike
from miners._subgroups.question.posing import whole_table
from miners._subgroups.settings import SEARCH_OPTIONS, split_keywords
from miners._tables.arguments import Data, as_raw
from miners._tables.options import KIND_OPTIONS
from miners._tables.values.cycles import with_cycles

_KEYWORDS = {name: SEARCH_OPTIONS[name] for name in ("shuffles", "time_limit", "threads", "seed")} | KIND_OPTIONS


@with_keywords(_KEYWORDS)
def densest_patterns(
    data: Data,
    top: int = 5,
    min_support: SupportLike | None = None,
    *,
    plot: "str | PathLike[str] | None" = None,
    x: Hashable | None = None,
    y: Hashable | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Return the few closed patterns that hold far more rows than independent columns would.

    A pattern of s rows, where E were to be expected, scores `s ln(s/E) - s + E`. Each later one counts only the rows
    that no earlier one covers. The search is local, and proves nothing. Only what beats chance is listed.

    Args:
        data: A DataFrame, an array, a path or an open file. Its numeric columns are searched, and may have gaps.
        top: The most patterns.
        min_support: The fewest new rows in a pattern, as a number or a share. By default it is 3, and copies of a
            few records do not count as a pattern.
        plot: A file ending in .png, .pdf or .svg to draw the patterns in.
        x: The plot's horizontal column. By default the two are those that best tell the patterns apart.
        y: Its vertical column.
        {keywords}

    Returns:
        A row for each pattern, with `<attribute>_min` and `<attribute>_max`, which are empty where one of its rows has
        a gap; its `support`, the rows `expected`, its `score` and `p_value`; a short text as `pattern`, which selects
        `pattern_support` rows where `pattern_expected` were to be expected; the `new_support` that no earlier pattern
        covers; and what else its rows have `shared`.

    >>> sizes = [*range(10, 30), *range(60, 70)]
    >>> parcels = pd.DataFrame({"cm": sizes, "kg": [size // 50 * 20 + size * 7 % 9 for size in sizes]})
    >>> densest_patterns(parcels, top=1, shuffles=0, min_support=10)[["pattern", "support"]]
                   pattern  support
    0  cm ≥ 40 and kg ≥ 10       10
    """
    from miners._base.plot_style import check_figure_suffix, save_figure
    from miners._subgroups.answers.answer import Answer
    from miners._subgroups.answers.densest import densest_contents
    from miners._subgroups.densest.covering import find_densest

    settings, reading = split_keywords(densest_patterns, options | {"top": top, "min_support": min_support})
    if plot is not None:
        check_figure_suffix(user_path(plot))
    found = find_densest(*whole_table(as_raw(data, reading), reading), settings)
    axes = None if x is None else str(x), None if y is None else str(y)
    answer = Answer(densest_contents(found, axes))
    if plot is not None:
        save_figure(answer.plot(), user_path(plot))
    return answer._as_table()


@with_keywords(_KEYWORDS)
def rules(
    data: Data,
    max_columns: int | Literal["all"] = 1,
    penalty: float = 50,
    top: int = 10,
    *,
    simplify: float | str = "5%",
    **options: Any,
) -> pd.DataFrame:
    """Return the strongest rules `if premise then conclusion`, on every kind of column and with no binning.

    A rule's score is the exceptions that independent columns would give, less `penalty` for each that it has. A rule is
    listed if it beats chance, and does not follow from stronger ones. `exceptions` gives the rows.

    Args:
        max_columns: The most columns in a premise. A longer one must beat its shorter ones by more than chance.
        penalty: What an exception costs, from 1. Lower admits rules that hold less strictly.
        top: The most rules.
        simplify: The share of a score to give up for dropping a bound that only hides a stray row.
        {keywords}

    Returns:
        A row for each rule: its `premise` and `conclusion` as text; the premise's `support`; its `exceptions`, and
        those `expected`; its `score` and `p_value`; whether it is `proved` that no rule on its columns exceeds `best`,
        the score before simplifying; and in `also` further conclusions that have no exception. Where the converse
        holds too, it has `converse_support` and `converse_exceptions`. For `check_rules`, `tested_share` is the share
        of all rows that tested the rule, and `reading` says how a column was read.

    >>> days = pd.DataFrame({"sky": ["sun"] * 30 + ["cloud"] * 30, "rain": [0] * 40 + list(range(1, 21))})
    >>> rules(days)[["premise", "conclusion", "support", "exceptions", "expected"]]
         premise conclusion  support  exceptions  expected
    0  sky = sun   rain ≤ 0       30           0      10.0
    """
    from miners._subgroups.answers.answer import Answer
    from miners._subgroups.answers.rules import rules_contents
    from miners._subgroups.rules.listing import find_rules

    settings, reading = split_keywords(rules, options | {"top": top, "max_columns": max_columns, "simplify": simplify})
    raw = as_raw(data, reading)
    table, dependence = whole_table(raw, reading)
    found = find_rules(with_cycles(table, raw), dependence, settings, penalty)
    return Answer(rules_contents(raw, found))._as_table()


@with_keywords(KIND_OPTIONS)
def check_rules(data: Data, saved: "pd.DataFrame | str | PathLike[str]", **options: Any) -> pd.DataFrame:
    """Apply rules to a table, and tell which are broken clearly more often than where they were found.

    Args:
        data: A DataFrame, an array, a path or an open file. It needs only the columns that the rules name.
        saved: What `rules` returned, or a file of that. A rule of your own needs only `premise` and `conclusion`, and
            is broken by any exception.
        {keywords}

    Returns:
        A row for each conclusion and converse, with `premise`, `conclusion`, `support` and `exceptions` on this table;
        `support_before` and `exceptions_before`; the `p_value` of the rise; the rows that `tested` it, and whether
        those have `collapsed`; and whether the rule is `broken` in either way.
    """
    from miners._subgroups.answers.answer import Answer
    from miners._subgroups.answers.rules import check_contents
    from miners._subgroups.rules.checking import check_saved, saved_rules

    reading = split_keywords(check_rules, options)[1]
    raw = as_raw(data, reading)
    return Answer(check_contents(raw, check_saved(raw, reading, saved_rules(saved))))._as_table()


@with_keywords(KIND_OPTIONS)
def exceptions(data: Data, saved: "pd.DataFrame | str | PathLike[str]", **options: Any) -> pd.DataFrame:
    """Return the rows of a table that break some rules.

    Args:
        saved: The rules, as for `check_rules`.
        {keywords}

    Returns:
        A row for each rule and each of its exceptions, under its index in `data`: the `rule` as a row of `check_rules`
        from 1, its `premise` and `conclusion`, the `line` in the file or the row's number from 1, and the row's cells.
    """
    from miners._subgroups.answers.rules import checked_exceptions
    from miners._subgroups.rules.checking import check_saved, saved_rules

    reading = split_keywords(exceptions, options)[1]
    rules = saved_rules(saved)
    raw = as_raw(data, reading)
    return checked_exceptions(raw, check_saved(raw, reading, rules).rules if rules else [])
