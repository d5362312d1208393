"""The best pattern, by trying every one. Nothing here is shared with the product."""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement

import numpy as np
import pandas as pd
from hypothesis import strategies as st


def conditions(column, one_sided, sets=False):
    """The rows of every condition on a column."""
    values, known = sorted(column.dropna().unique()), column.notna().to_numpy()
    if column.dtype.kind in "if":
        ends = list(combinations_with_replacement(values, 2))
        found = [column.between(a, b).to_numpy() for a, b in ends if not one_sided or a == values[0] or b == values[-1]]
        if str(column.name).startswith("hour(") and not one_sided:
            found += [((column <= a) | (column >= b)).to_numpy() for a, b in ends]
    elif sets:
        found = [column.isin(some).to_numpy() for size in range(len(values)) for some in combinations(values, size + 1)]
    else:
        found = [((column == value).to_numpy() == equal) & known for value in values for equal in (True, False)]
    return [*found, known, ~known]


def as_searched(frame):
    """With each column of times as numbers, and its hour after it."""
    columns = {}
    for name, cells in frame.items():
        if name == "t":
            columns["t"] = cells.map(lambda time: 60 * int(time[:2]) + int(time[3:]), na_action="ignore").astype(float)
            columns["hour(t)"] = columns["t"] // 60
        else:
            columns[name] = cells
    return pd.DataFrame(columns)


def every_pattern(frame, max_columns, one_sided, sets=False):
    """For each set of columns, the smaller ones first: their names, and the rows of each pattern on them."""
    frame = as_searched(frame)
    each = {name: np.array(conditions(frame[name], one_sided, sets)) for name in frame}
    for size in range(1, max_columns + 1):
        for names in combinations(frame, size):
            masks = np.ones((1, len(frame)), bool)
            for name in names:
                masks = (masks[:, None] & each[name]).reshape(-1, len(frame))
            yield names, masks


def quality(inside, target, exponent):
    return inside.mean() ** exponent * (target[inside].mean() - target.mean())


def best(frame, target, max_columns, min_support, size_exponent, one_sided, sets=False, level=None, weights=None):
    """The highest quality, and the first of the smallest sets of columns that reach it."""
    weights = np.ones(len(target)) if weights is None else weights
    gains = weights * (target - (np.average(target, weights=weights) if level is None else level)) / weights.mean()
    top, columns = max(0, gains.mean()) * (level is not None), ()
    for names, masks in every_pattern(frame, max_columns, one_sided, sets):
        masks = masks[masks.sum(axis=1) >= min_support]
        rows = masks.sum(axis=1)
        reached = ((rows / len(target)) ** size_exponent * (masks @ gains) / rows).max(initial=0)
        if reached > top + 1e-9:
            top, columns = reached, names
    return top, columns


def corners(frame, target, max_columns, min_support, one_sided, sets=False, weights=None):
    """Of the upper hull of (weight, sum), the broadest first, in exact arithmetic. Gift wrapping from the origin."""
    weights = np.ones(len(target), int) if weights is None else weights
    cents = np.round(100 * target).astype(int)
    masks = np.vstack([np.ones(len(frame), bool), *(m for _, m in every_pattern(frame, max_columns, one_sided, sets))])
    masks = masks[masks.sum(axis=1) >= min_support]
    points = np.unique(np.column_stack([masks @ weights, masks @ (weights * cents)]), axis=0).tolist()
    found = [(0, 0)]
    while later := [(Fraction(s - found[-1][1], w - found[-1][0]), w, s) for w, s in points if w > found[-1][0]]:
        slope, weight, total = max(later)
        if slope <= cents[weights > 0].min():
            break
        found.append((weight, total))
    return found[:0:-1]


@st.composite
def cases(draw):
    """A table with ties, gaps, words and times, a target, and options."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows, width = int(random.choice([3, 6, 12, 25, 60])), int(random.integers(1, 5))
    frame = {}
    for name in "abcd"[:width]:
        kind = random.choice(["numbers", "words", "times"], p=[0.5, 0.38, 0.12])
        most = (20, 12, 7, 6)[width - 1]
        cells = pd.Series(random.integers(0, random.integers(2, most if kind == "numbers" else min(most, 8)), rows))
        if kind == "times" and "t" not in frame and width < 4:
            name, cells = "t", cells.map(lambda step: f"{3 * step:02}:{step % 2}0").astype(object)
        else:
            cells = cells.map("v{}".format).astype(object) if kind == "words" else cells * 0.37 - 1
        frame[name] = cells.mask(random.random(rows) < random.choice([0, 0, 0.2]))
    target = random.random(rows) < 0.4 if random.random() < 0.6 else random.normal(size=rows).round(random.integers(3))
    options = {
        "max_columns": int(random.choice([1, 2, 3, 3, 3, 4 if rows < 20 else 3])),
        "min_support": int(random.choice([1, 1, max(1, rows // 4), rows - 1 - rows // 3])),
        "size_exponent": float(random.choice([1, 1, 0.5, 0.8, 0.1, 0])),
        "one_sided": bool(random.random() < 0.3),
        "sets": bool(random.random() < 0.5),
    }
    return pd.DataFrame(frame), target.astype(float), options
