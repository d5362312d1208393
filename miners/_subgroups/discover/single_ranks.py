"""Dates and orders for tools that know only numbers: their ranks go out, and bounds on the ranks come back."""

from collections.abc import Sequence

import numpy as np

from miners._conditions.condition import Condition, satisfied
from miners._subgroups.discover.search_table_describing import on_a_range
from miners._tables.mixed import CYCLES, MixedTable, Variable
from miners._tables.values.words import is_number


def as_numbers(variable: Variable) -> Variable:
    """Replace dates and orders by their ranks.

    A cycle has its places from 0, so that a tool can tell where it wraps. Words stay words.
    """
    if variable.kind in ("numbers", "words"):
        return variable
    values = variable.values if variable.kind in CYCLES else np.arange(1, len(variable.values) + 1)
    return Variable(variable.name, values, variable.codes, "numbers")


def in_own_terms(table: MixedTable, conditions: Sequence[Condition]) -> list[Condition]:
    """Return the same rows, with the bounds on ranks as dates and labels again."""
    result = []
    for name in dict.fromkeys(condition.name for condition in conditions):
        variable = table[name]
        own = [condition for condition in conditions if condition.name == name]
        on_ranks = [] if variable.kind in ("numbers", "words") else [c for c in own if any(map(is_number, c.texts[:1]))]
        result += [condition for condition in own if condition not in on_ranks]
        if on_ranks:
            rows = np.all([satisfied(as_numbers(variable), condition) for condition in on_ranks], axis=0)
            result += _keeping(variable, np.unique(variable.codes[rows]).tolist())
    return result


def _keeping(variable: Variable, codes: list[int]) -> list[Condition]:
    known = Condition.on(variable, "is known")
    if not codes:
        return [known, Condition.on(variable, "is missing")]
    if variable.kind in CYCLES:
        return [Condition.on(variable, "during", variable.text_of(codes[0]), variable.text_of(codes[-1]))]
    return on_a_range(variable, codes[0], codes[-1], np.arange(1, len(variable.values) + 1)) or [known]
