"""Apply saved rules to other rows, and tell which of them are broken clearly more often than before."""

import math
import os
import re
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.statistics import log_lower_tail
from miners._conditions.applying import Written, reading_rows
from miners._conditions.condition import LOWER_SIGNS, UPPER_SIGNS, Condition
from miners._conditions.text import parse_pattern, pattern_text
from miners._subgroups.chance.discounting import design_effect
from miners._subgroups.question.dependence import Dependence, dependence_of
from miners._subgroups.settings import Settings
from miners._subgroups.written import parse_specs_of, stored_table, unguarded
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable

# The level of the test, for all rules together.
_FALSE_ALARMS = 0.01
# With 1, tables from the same source failed the check five times as often as that level.
_EXCEPTIONS_PER_BOUND = 2
# The rows that test a rule have collapsed if they are less than this share of those to be expected, of which there
# are at least so many.
_COLLAPSED, _MIN_EXPECTED = 0.1, 7
# For a rule that does not say how large its table was, a table of so many rows should have some for it.
_ENOUGH_ROWS = 30


class SavedRule(NamedTuple):
    number: int  # of its row among the saved rules
    premise: Written
    conclusion: Written
    support: int | None  # on the table that it was found in. A rule that a person wrote has none
    exceptions: int
    tested_share: float = math.nan  # of that table's rows, those that met the premise and had the conclusion's cell


class Checked(NamedTuple):
    rule: SavedRule
    columns: list[str]
    support: int
    tested: int  # those of its rows in which no gap leaves the conclusion open
    broken: Array  # the numbers of the rows that are exceptions
    p_value: float  # the chance of so many, if the rule held as well as before. NaN for a rule that a person wrote
    is_broken: bool
    has_collapsed: bool


class Check(NamedTuple):
    rules: list[Checked]
    allowed_for: str  # a sentence on the rows that belong together

    @property
    def has_failed(self) -> bool:
        return any(rule.is_broken or rule.has_collapsed for rule in self.rules)


def saved_rules(saved: Any) -> list[SavedRule]:
    """Take rules from a DataFrame or a file. Each further conclusion, and a converse, is a rule of its own."""
    is_a_file = isinstance(saved, str | PathLike)
    source = os.fsdecode(saved) if is_a_file else "The rules"
    frame = stored_table(saved) if is_a_file else saved
    if not {"premise", "conclusion"} <= {str(name).lower() for name in getattr(frame, "columns", ())}:
        raise InputError(f"{source}: there are no columns 'premise' and 'conclusion'. Give what rules wrote.")
    rules = []
    for number, row in enumerate(frame.to_dict("records"), 1):
        try:
            rules += _rules_in(
                number, {str(name).lower(): cell for name, cell in row.items() if pd.notna(cell) and cell != ""}
            )
        except InputError as error:
            raise InputError(f"{source}, rule {number}: {error}") from error
    return rules


def _rules_in(number: int, row: dict[str, Any]) -> list[SavedRule]:
    if "premise" not in row or "conclusion" not in row:
        raise InputError("it lacks its premise or its conclusion. Write both, with 'all rows' for no premise.")
    premise = Written(unguarded(row["premise"]), parse_specs_of(row.get("reading")), "support" not in row)
    conclusion = premise._replace(text=unguarded(row["conclusion"]))
    support, exceptions = _counts(row, "support", "exceptions")
    share = _figure(row, "tested_share")
    rules = [SavedRule(number, premise, single, support, exceptions, share) for single in _one_by_one(conclusion)]
    if "also" in row:
        further = _one_by_one(premise._replace(text=unguarded(row["also"])))
        rules += [SavedRule(number, premise, single, support, 0, share) for single in further]
    if "converse_support" in row:
        support, exceptions = _counts(row, "converse_support", "converse_exceptions")
        rules.append(SavedRule(number, conclusion, premise, support, exceptions, share))
    return rules


def _figure(row: dict[str, Any], name: str) -> float:
    try:
        return float(row.get(name, math.nan))
    except ValueError:
        raise InputError(f"its {name} is no number. Correct it.") from None


def _counts(row: dict[str, Any], of_support: str, of_exceptions: str) -> tuple[int | None, int]:
    try:
        support = int(float(row[of_support])) if of_support in row else None
        exceptions = int(float(row.get(of_exceptions, 0)))
        if not 0 <= exceptions <= (exceptions if support is None else support):
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError("its support and its exceptions are no counts of rows. Correct them.") from None
    return support, exceptions


def _one_by_one(conclusion: Written) -> list[Written]:
    """Take a conclusion apart, unless it is more than a plain pattern."""
    if conclusion.typed and re.search(r"""["'`(]| or |^not """, conclusion.text):
        return [conclusion]
    conditions = parse_pattern(conclusion.text)
    return (
        [conclusion._replace(text=pattern_text([condition])) for condition in conditions]
        if conditions[1:]
        else [conclusion]
    )


def check_saved(raw: RawTable, options: ReadOptions, rules: list[SavedRule]) -> Check:
    if not rules:
        raise InputError("There are no rules to check. Give a file that holds some.")
    with reading_rows(raw, options) as rows:
        truths = [(rows.truths(rule.premise, True), rows.truths(rule.conclusion, True)) for rule in rules]
        parsed = [(rows.parsed(rule.premise), rows.parsed(rule.conclusion)) for rule in rules]
    has_exceptions = any((premise.holds & conclusion.fails).any() for premise, conclusion in truths)
    dependence = Dependence()
    if has_exceptions and any(rule.support is not None for rule in rules):
        dependence = dependence_of(raw, options, Settings(), [], np.ones(raw.rows, bool))
    checked = []
    for rule, (premise, conclusion), logics in zip(rules, truths, parsed, strict=True):
        support, broken = int(premise.holds.sum()), np.flatnonzero(premise.holds & conclusion.fails)
        tested = len(broken) + int((premise.holds & conclusion.holds).sum())
        p_value = math.nan
        if rule.support is not None:
            effect = design_effect(dependence, [premise.holds, conclusion.fails]) if len(broken) else 1
            p_value = _p_value(
                rule, [condition for logic in logics for condition in logic.conditions], support, len(broken), effect
            )
        is_broken = len(broken) > rule.exceptions if rule.support is None else p_value <= _FALSE_ALARMS / len(rules)
        is_lost = not all(np.any(side) for side in (premise, conclusion))
        has_collapsed = is_lost or _has_collapsed(rule, raw.rows, support, tested)
        columns = list(dict.fromkeys(name for logic in logics for name in logic.columns))
        checked.append(Checked(rule, columns, support, tested, broken, p_value, is_broken, has_collapsed))
    return Check(checked, dependence.sentence(next(iter(dependence.timelines), None)))


def _has_collapsed(rule: SavedRule, rows: int, support: int, tested: int) -> bool:
    """Tell whether far fewer rows test a rule than before, as when `pro` has become `PRO`."""
    if not math.isnan(rule.tested_share):
        expected = rule.tested_share * rows
        return expected >= _MIN_EXPECTED and tested < _COLLAPSED * expected
    return not tested and (support > 0 or (rule.support is not None and rows >= _ENOUGH_ROWS))


def _p_value(rule: SavedRule, conditions: list[Condition], support: int, exceptions: int, effect: float) -> float:
    """Compare the two rates of exceptions by Fisher's exact test, with all counts divided by the design effect.

    Each bound was placed just short of an exception, and where those happened to be fewest. So it counts as some more
    of the exceptions that there were before.
    """
    bounds = sum(
        condition.sign in (*LOWER_SIGNS, *UPPER_SIGNS) or 2 * (condition.sign == "during") for condition in conditions
    )
    fitted = _EXCEPTIONS_PER_BOUND * bounds
    counts = rule.support or 0, rule.exceptions, support, exceptions
    rows_before, before, support, exceptions = (math.ceil(count / effect) for count in counts)
    rows_before, before = rows_before + fitted, before + fitted
    return math.exp(log_lower_tail(before, rows_before + support, before + exceptions, rows_before))
