"""From a box to conditions that a person can act on: fewer bounds, and round thresholds."""

from collections.abc import Iterator, Sequence

import numpy as np

from miners._base.arrays import Array
from miners._boxes.problem import EXCEPT, Gains, Space
from miners._patterns.conditions import Condition, satisfied
from miners._patterns.round_numbers import roundest
from miners._tables.mixed import Variable


def _widenings(space: Space, box: Array) -> Iterator[Array]:
    """The box with one column freed, or with one end of an interval dropped. Later columns come first."""
    for column in reversed(space.columns_of(box)):
        (low, high) = box[column]
        size = space.sizes[column]
        one_end = (
            [] if space.nominal[column] or high == 0 else [(1, high)] * int(low > 1) + [(low, size)] * int(high < size)
        )
        for ends in [(0, size), *one_end]:
            wider = box.copy()
            wider[column] = (0, size) if ends == (1, size) and not space.gaps[column] else ends
            yield wider


def simplified(space: Space, gains: Gains, box: Array, least: float) -> Array:
    """The optimum spends bounds on trimming a row or two. Drop the cheapest while the score stays at `least`."""
    while options := list(_widenings(space, box)):
        scores = np.array([space.score(gains, space.inside(wider)) for wider in options])
        if scores.max() < least - gains.tie or scores.max() <= gains.tie:
            break
        box = options[int(np.argmax(scores >= scores.max() - gains.tie))]
    return box


def worded(space: Space, variables: Sequence[Variable], box: Array) -> list[Condition]:
    """Each threshold is the roundest number between the pattern's rows and the next row that only it keeps out."""
    conditions: list[Condition] = []
    inside = space.inside(box)
    box = box.copy()
    for column in space.columns_of(box):
        variable = variables[column]
        (low, high) = box[column]
        name = variable.name
        value = variable.values.item
        if high == 0:
            own = [Condition(name, "is missing")]
        elif variable.nominal:
            own = [Condition(name, "≠" if high == EXCEPT else "=", value(low - 1))]
        else:
            box[column] = 0, space.sizes[column]
            near = variable.codes[space.inside(box)]
            kept = variable.codes[inside]
            below = near[(near > 0) & (near < low)]
            above = near[near > high]
            own = [Condition(name, "≥", roundest(value(kept.min() - 1), value(below.max() - 1)))] if len(below) else []
            own += [Condition(name, "≤", roundest(value(kept.max() - 1), value(above.min() - 1)))] if len(above) else []
            if len(own) == 2 and own[0].value == own[1].value:
                own = [Condition(name, "=", own[0].value)]
            own = own or [Condition(name, "is known")]
            # A round threshold may let in rows that only a later column keeps out.
            codes = variable.codes[np.all([satisfied(variable, condition) for condition in own], axis=0)]
            box[column] = codes.min(), codes.max()
        conditions += own
    return conditions
