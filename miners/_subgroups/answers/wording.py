"""Figures, conditions and verdicts as a person reads them, on the terminal and in plots."""

import math
from collections.abc import Iterator, Sequence

from miners._base.errors import some
from miners._base.notices import one_line
from miners._conditions.condition import LOWER_SIGNS, UPPER_SIGNS, Condition, satisfied
from miners._conditions.text import phrases
from miners._subgroups.densest.covering import Densest
from miners._subgroups.discover.findings import Discovery, Explanation, Finding
from miners._subgroups.rules.listing import Rules
from miners._tables.mixed import MixedTable, Variable

# What `rules` and the densest patterns say alike of a list: whether it beats chance, and what that allowed for.

TOO_FAR = "the rows hang together for too long, as in a random walk"


def cause_of_ending(interrupted: bool) -> str:
    return "the search was interrupted" if interrupted else "time ran out"


def chance_of_a_list(found: Densest | Rules, noun: str, p_values: Sequence[float], more: str) -> Iterator[str]:
    """Yield the verdict on a list of things called `noun`. `more` is the option that would lengthen it."""
    cause = cause_of_ending(found.interrupted)
    if not p_values and found.timed_out:
        yield f"Nothing was found before {cause}."
    elif not p_values and found.ending == "untold":
        yield f"Whether any {noun} beats chance cannot be told: {TOO_FAR}."
    elif not p_values:
        yield f"Nothing to show: no {noun} beats chance."
    elif not found.settings.shuffles:
        yield "Not tested against chance, so this may be noise."
    elif untested := [str(rank) for rank, p_value in enumerate(p_values, 1) if math.isnan(p_value)]:
        yield f"Not shown to beat chance, as {cause}: {noun} {some(untested, 10)}."
    else:
        endings = {"chance": ", and no further one does", "top": f"; {more} may give more"}
        yield f"{'Each' if p_values[1:] else 'It'} beats chance{endings.get(found.ending, '')}."


def allowed_for(found: Densest | Rules) -> str:
    dependence = found.dependence
    return dependence.sentence(next(iter(dependence.timelines), None)) if found.settings.shuffles else ""


# Figures and conditions as a person reads them, on the terminal and in plots.

# A ranking of the columns shows so many, unless more patterns were asked for.
_MAX_COLUMNS = 15


def worth_showing(discovery: Discovery, explanation: Explanation) -> list[Finding]:
    shown = [found for found in explanation.findings if not found.doubtful or (found.chance and found.chance.timed_out)]
    return shown[: max(_MAX_COLUMNS, discovery.settings.top)]


def _plainest(variable: Variable, condition: Condition) -> Condition:
    """Return a bound that keeps a single value as that value, and any other condition as it is."""
    if condition.sign in (*LOWER_SIGNS, *UPPER_SIGNS):
        kept = variable.codes[satisfied(variable, condition)]
        if kept.min() == kept.max():
            return Condition.on(variable, "=", variable.text_of(kept[0]))
    return condition


def shown_phrases(table: MixedTable, conditions: Sequence[Condition]) -> dict[str, str]:
    """Write each column's conditions for a reader. On a column of 0 and 1, `≤ 0` reads better as `= 0`."""
    return phrases(
        _plainest(table[condition.name], condition) if table[condition.name].is_flag else condition
        for condition in conditions
    )


def plain_phrases(table: MixedTable, conditions: Sequence[Condition]) -> list[str]:
    """Write conditions for a reader. A bound that keeps a single value reads better as that value."""
    return list(phrases(_plainest(table[condition.name], condition) for condition in conditions).values())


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
