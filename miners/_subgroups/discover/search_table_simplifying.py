"""The optimum spends bounds on trimming a row or two. Drop those that add next to nothing."""

from collections.abc import Iterator

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.boxes.problem import EXCEPT, NUMERIC, Gains, Space, admits


def _widenings(space: Space, column: int, low: int, high: int) -> Iterator[tuple[int, int]]:
    """Yield no condition at all, or this one with an end or its exception dropped."""
    size = space.sizes[column]
    yield 0, size
    wider = [(1, size)] if high == EXCEPT else []
    if space.kinds[column] == NUMERIC and high > 0:
        wider += [(1, high)] if low > 1 else []
        wider += [(low, size)] if high < size else []
    yield from (ends for ends in wider if ends != (1, size) or space.gaps[column])


def simplified(space: Space, gains: Gains, box: Array, tolerance: float) -> Array:
    """Drop the cheapest bound, for as long as the score stays within `tolerance` of what it was at first."""
    box = box.copy()
    failures = space.failures(box)
    least = space.score(gains, failures == 0) * (1 - tolerance)
    while True:
        inside = failures == 0
        gain = gains.each[inside].sum()
        rows = inside.sum()
        # Only a row that fails just one condition can come in.
        near = np.flatnonzero(failures == 1)
        options = []
        scores = []
        # Of equal losses, that on the later column is taken.
        for column in reversed(space.columns_of(box)):
            codes = space.codes[column, near]
            kept_out = ~admits(box[column, 0], box[column, 1], codes)
            for low, high in _widenings(space, column, box[column, 0], box[column, 1]):
                added = near[kept_out & admits(low, high, codes)]
                options.append((column, low, high))
                scores.append((gain + gains.each[added].sum()) / space.divisor[rows + len(added)])
        best = max(scores, default=0)
        if best < least - gains.tie or best <= gains.tie:
            return box
        scored = list(zip(options, scores, strict=True))
        # An exception that costs little only hides that the pattern is about the column's gaps, so it goes first.
        exceptions = (
            o for o, score in scored if box[o[0], 1] == EXCEPT and o[1] == 1 and score >= max(least, gains.tie)
        )
        column, low, high = next(exceptions, None) or next(o for o, score in scored if score >= best - gains.tie)
        failures -= admits(low, high, space.codes[column]) & ~admits(
            box[column, 0], box[column, 1], space.codes[column]
        )
        box[column] = low, high
