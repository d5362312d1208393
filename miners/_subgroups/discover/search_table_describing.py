"""From a box to conditions that a person can act on, with round thresholds."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from miners._base.arrays import Array
from miners._conditions.condition import Condition, Sign, satisfied
from miners._conditions.rounding import roundest
from miners._conditions.rounding_round_moments import roundest_between
from miners._subgroups.boxes.problem import EXCEPT, SUBSET, Space, admits
from miners._tables.mixed import CYCLES, Variable
from miners._tables.values.moments import DAY, NO_ZONE, MomentKind, moment_text
from miners._tables.values.words import meaning


def conditions_of(space: Space, variables: Sequence[Variable], box: Array) -> list[Condition]:
    """Describe a box by conditions that cover the same rows.

    Each is the plainest that parts those from the rows that only it keeps out.
    """
    conditions: list[Condition] = []
    failures = space.failures(box)
    inside = failures == 0
    for column in space.columns_of(box):
        variable = variables[column]
        low, high = box[column].tolist()
        failures -= ~admits(low, high, variable.codes)
        kept = _known_codes(variable, inside)
        excluded = _known_codes(variable, (failures == 0) & ~inside)
        if high == 0:
            own = [Condition.on(variable, "is missing")]
        elif variable.nominal:
            own = _on_words(variable, low, high, kept, excluded)
        elif variable.kind in CYCLES:
            own = _on_a_cycle(variable, low, kept, excluded)
        else:
            own = on_a_range(variable, kept[0], kept[-1], excluded)
        own = own or [Condition.on(variable, "is known")]
        # A plainer condition may let in rows that only a later column keeps out.
        failures += ~np.all([satisfied(variable, condition) for condition in own], axis=0)
        conditions += own
    return conditions


def _known_codes(variable: Variable, rows: Array) -> Array:
    return np.flatnonzero(np.bincount(variable.codes[rows], minlength=1)[1:]) + 1


def _on_words(variable: Variable, low: int, high: int, kept: Array, excluded: Array) -> list[Condition]:
    if high == EXCEPT or low == high:
        listed, negated = [low], high == EXCEPT
    elif low == SUBSET and len(excluded):
        negated = len(excluded) < len(kept)
        listed = (excluded if negated else kept).tolist()
    else:
        return []
    words = [variable.text_of(code) for code in listed]
    signs: tuple[Sign, Sign] = ("=", "≠") if len(words) == 1 else ("in", "not in")
    return [told_from_twins(variable, Condition.on(variable, signs[negated], *words))]


def told_from_twins(variable: Variable, condition: Condition) -> Condition:
    """Make a condition on words verbatim where the column has another spelling of one, as 007 is of 7."""
    if not variable.nominal or not condition.values:
        return condition
    meanings = set(map(meaning, condition.texts))
    has_twins = sum(meaning(word) in meanings for word in variable.values.tolist()) > len(condition.texts)
    return Condition.on(variable, condition.sign, *condition.texts, verbatim=True) if has_twins else condition


def _on_a_cycle(variable: Variable, low: int, kept: Array, excluded: Array) -> list[Condition]:
    if not len(excluded):
        return []
    from_start = np.roll(kept, -int((kept < low).sum()))
    return [Condition.on(variable, "during", variable.text_of(from_start[0]), variable.text_of(from_start[-1]))]


def on_a_range(variable: Variable, first: int, last: int, excluded: Array) -> list[Condition]:
    """Return the bounds that keep the codes from `first` to `last`, and none of the `excluded` ones."""
    below = excluded[excluded < first]
    above = excluded[excluded > last]
    own = [_bound(variable, first, below.max())] if len(below) else []
    own += [_bound(variable, last, above.min())] if len(above) else []
    if len(own) == 2 and own[0].values == own[1].values:
        return [Condition.on(variable, "=", *own[0].texts)]
    return own


def _bound(variable: Variable, kept: int, excluded: int) -> Condition:
    sign: Sign = "≥" if kept > excluded else "≤"
    inner = variable.values.item(kept - 1)
    outer = variable.values.item(excluded - 1)
    if variable.kind == "numbers":
        return Condition.on(variable, sign, roundest(inner, outer))
    if variable.labels:
        return Condition.on(variable, sign, variable.text_of(kept))
    kind = cast(MomentKind, variable.kind)
    offset = variable.offset_at(kept)
    # It should be round on the clock of the nearest row.
    shift = 0 if offset == NO_ZONE else offset
    if sign == "≥":
        threshold = roundest_between(outer + shift, inner + shift, kind == "dates")
    elif kind == "durations":
        threshold = roundest_between(inner - 1, outer - 1, False)
    elif kind == "dates" and offset == NO_ZONE and not (variable.values % DAY).any():
        threshold = roundest_between(inner, outer, True) - DAY
    else:
        sign = "<"
        threshold = roundest_between(inner + shift, outer + shift, kind == "dates")
    return Condition.on(variable, sign, moment_text(kind, threshold - shift, offset))
