"""Apply saved rules to other rows, and tell which of them are broken clearly more often than before."""

import math
import os
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._patterns.applying import rows_covered
from miners._patterns.conditions import LOWER_SIGNS, UPPER_SIGNS, Condition
from miners._patterns.text import parse_pattern, pattern_text
from miners._patterns.written import Written, parse_specs_of, stored_table, unguarded
from miners._rules.hypergeometric import log_lower_tail
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable

# The level of the test, for all rules together.
_FALSE_ALARMS = 0.01
# With 1, tables from the same source failed the check five times as often as that level.
_EXCEPTIONS_PER_BOUND = 2


class SavedRule(NamedTuple):
    premise: Written
    conclusion: Condition
    support: int | None  # on the table that it was found in. A rule that a person wrote has none
    exceptions: int

    @property
    def opposite(self) -> Condition:
        opposite = self.conclusion.opposite
        assert opposite is not None
        return opposite


class Checked(NamedTuple):
    rule: SavedRule
    support: int
    broken: Array  # the numbers of the rows that are exceptions
    p_value: float  # the chance of so many, if the rule held as well as before. NaN for a rule that a person wrote
    is_broken: bool


def saved_rules(saved: Any) -> list[SavedRule]:
    """Take rules from a DataFrame or a file. Each further conclusion in `also` is a rule of its own."""
    is_a_file = isinstance(saved, str | PathLike)
    source = os.fsdecode(saved) if is_a_file else "The rules"
    frame = stored_table(saved) if is_a_file else saved
    if not {"premise", "conclusion"} <= set(getattr(frame, "columns", ())):
        raise InputError(f"{source}: there are no columns 'premise' and 'conclusion'. Give what rules wrote.")
    rules = []
    for number, row in enumerate(frame.to_dict("records"), 1):
        try:
            rules += _rules_in({str(name): cell for name, cell in row.items() if pd.notna(cell) and cell != ""})
        except InputError as error:
            raise InputError(f"{source}, rule {number}: {error}") from error
    return rules


def _rules_in(row: dict[str, Any]) -> list[SavedRule]:
    premise = Written(unguarded(row.get("premise", "")), parse_specs_of(row.get("reading")), "support" not in row)
    parse_pattern(premise.text)
    try:
        support = int(float(row["support"])) if "support" in row else None
        exceptions = int(float(row.get("exceptions", 0)))
        if not 0 <= exceptions <= (exceptions if support is None else support):
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError("its support and its exceptions are no counts of rows. Correct them.") from None
    conclusions = parse_pattern(unguarded(row.get("conclusion", "")))
    further = parse_pattern(unguarded(row["also"])) if "also" in row else []
    if not conclusions or any(own.opposite is None for own in (*conclusions, *further)):
        raise InputError("a conclusion is a bound, =, ≠, 'is missing' or 'is known'. Write it as one of those.")
    counts = [exceptions] * len(conclusions) + [0] * len(further)
    return [SavedRule(premise, own, support, count) for own, count in zip(conclusions + further, counts, strict=True)]


def check(raw: RawTable, options: ReadOptions, rules: list[SavedRule]) -> list[Checked]:
    opposites = [rule.premise._replace(text=pattern_text([rule.opposite])) for rule in rules]
    covered = rows_covered(raw, options, [*(rule.premise for rule in rules), *opposites])
    checked = []
    for rule, inside, opposite in zip(rules, covered[: len(rules)], covered[len(rules) :], strict=True):
        broken = np.flatnonzero(inside & opposite)
        p_value = _p_value(rule, int(inside.sum()), len(broken))
        is_broken = len(broken) > rule.exceptions if rule.support is None else p_value <= _FALSE_ALARMS / len(rules)
        checked.append(Checked(rule, int(inside.sum()), broken, p_value, is_broken))
    return checked


def _p_value(rule: SavedRule, support: int, exceptions: int) -> float:
    """Compare the two rates of exceptions by Fisher's exact test.

    Each bound was placed just short of an exception, and where those happened to be fewest. So it counts as some more
    of the exceptions that there were before.
    """
    if rule.support is None:
        return math.nan
    conditions = [*parse_pattern(rule.premise.text), rule.conclusion]
    bounds = sum(own.sign in (*LOWER_SIGNS, *UPPER_SIGNS) or 2 * (own.sign == "during") for own in conditions)
    fitted = _EXCEPTIONS_PER_BOUND * bounds
    before = rule.exceptions + fitted
    rows_before = rule.support + fitted
    return math.exp(log_lower_tail(before, rows_before + support, before + exceptions, rows_before))
