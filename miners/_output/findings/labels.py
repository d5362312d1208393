"""Figures and conditions as a person reads them, on the terminal and in plots."""

import math
from collections.abc import Sequence

from miners._base.notices import one_line
from miners._discovery.findings import Explanation, Finding, Subgroup
from miners._discovery.question.targets import Target
from miners._patterns.conditions import Condition, satisfied
from miners._patterns.text import phrases
from miners._tables.mixed import MixedTable


def percent(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.1 or 0.99 < share < 1 else f"{share:.0%}"


def amount(target: Target, mean: float) -> str:
    """A share, or a mean with the digits that the target's spread calls for."""
    if math.isnan(mean):
        return "–"
    if target.classes:
        return percent(mean)
    power = math.floor(math.log10(target.extremes[1] - target.extremes[0]))
    return f"{mean:,.{max(0, 2 - power)}f}" if -6 < power < 12 else f"{mean:.4g}"


def level_text(target: Target, level: float) -> str:
    """As it is typed after --level."""
    if target.classes:
        return f"{100 * level:.4g}%"
    power = math.floor(math.log10(target.extremes[1] - target.extremes[0]))
    return f"{level:.{max(0, 3 - power)}f}" if -6 < power < 12 else f"{level:.6g}"


def subject(target: Target) -> str:
    return one_line(target.classes[1] if target.classes else target.name)


def caught(target: Target, subgroup: Subgroup, low: bool) -> float:
    """The share of what is sought that lies inside. For low numbers there is no such thing."""
    if not low:
        return subgroup.coverage
    if not target.classes or not subgroup.support:
        return math.nan
    weight = subgroup.support if target.weights is None else target.weights[subgroup.inside].sum()
    whole = len(target.values) if target.weights is None else target.weights.sum()
    return float(weight * (1 - subgroup.mean) / (whole - target.total))


def worth_showing(explanation: Explanation) -> list[Finding]:
    return [found for found in explanation.findings if not found.doubtful or (found.chance and found.chance.timed_out)]


def shown_phrases(table: MixedTable, conditions: Sequence[Condition]) -> dict[str, str]:
    """On a column of 0 and 1, `≤ 0` reads better as `= 0`."""
    plainer = []
    for condition in conditions:
        variable = table[condition.column]
        if variable.is_flag and condition.sign in ("≥", "≤"):
            kept = variable.codes[satisfied(variable, condition)][0]
            condition = Condition(condition.column, "=", variable.text_of(kept))
        plainer.append(condition)
    return phrases(plainer)


def shortened(labels: Sequence[str], most: int) -> list[str]:
    """Different labels stay different: they keep their ends too, and grow for as long as two look alike.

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
