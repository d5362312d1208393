"""Figures and conditions as a person reads them, on the terminal and in plots."""

from collections.abc import Sequence

from miners._base.notices import one_line
from miners._conditions.condition import LOWER_SIGNS, UPPER_SIGNS, Condition, satisfied
from miners._conditions.text import phrases
from miners._subgroups.discover.findings import Discovery, Explanation, Finding
from miners._tables.mixed import MixedTable, Variable

# A ranking of the columns shows so many, unless more patterns were asked for.
_MOST_COLUMNS = 15


def worth_showing(discovery: Discovery, explanation: Explanation) -> list[Finding]:
    shown = [found for found in explanation.findings if not found.doubtful or (found.chance and found.chance.timed_out)]
    return shown[: max(_MOST_COLUMNS, discovery.settings.top)]


def _plainest(variable: Variable, condition: Condition) -> Condition:
    """Return a bound that keeps a single value as that value, and any other condition as it is."""
    if condition.sign in (*LOWER_SIGNS, *UPPER_SIGNS):
        kept = variable.codes[satisfied(variable, condition)]
        if kept.min() == kept.max():
            return Condition.on(variable, "=", variable.text_of(kept[0]))
    return condition


def shown_phrases(table: MixedTable, conditions: Sequence[Condition]) -> dict[str, str]:
    """Write each column's conditions for a reader. On a column of 0 and 1, `≤ 0` reads better as `= 0`."""
    return phrases(_plainest(table[own.name], own) if table[own.name].is_flag else own for own in conditions)


def plain_phrases(table: MixedTable, conditions: Sequence[Condition]) -> list[str]:
    """Write conditions for a reader. A bound that keeps a single value reads better as that value."""
    return list(phrases(_plainest(table[own.name], own) for own in conditions).values())


def shortened(labels: Sequence[str], most: int) -> list[str]:
    """Shorten labels.

    Different labels stay different: they keep their ends too, and grow for as long as two look alike.

    >>> shortened(["Bank transfer (automatic)", "Bank transfer (manual)", "Cash"], 14)
    ['Bank tran…tic)', 'Bank tran…ual)', 'Cash']
    """
    plain = list(map(one_line, labels))
    for length in range(most, max(map(len, plain), default=0)):
        for tail in (0, length // 3):
            short = [
                label if len(label) <= length else f"{label[: length - 1 - tail]}…{label[len(label) - tail :]}"
                for label in plain
            ]
            if len(set(short)) == len(set(plain)):
                return short
    return plain
