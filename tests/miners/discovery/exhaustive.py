"""The best pattern, by trying every one. Nothing here is shared with the product."""

from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pandas as pd
from hypothesis import strategies as st


def conditions(column, one_sided):
    """The rows of every condition on a column."""
    values, known = sorted(column.dropna().unique()), column.notna().to_numpy()
    if column.dtype.kind in "if":
        ends = combinations_with_replacement(values, 2)
        found = [column.between(a, b).to_numpy() for a, b in ends if not one_sided or a == values[0] or b == values[-1]]
    else:
        found = [((column == value).to_numpy() == equal) & known for value in values for equal in (True, False)]
    return [*found, ~known]


def quality(inside, target, exponent):
    return inside.mean() ** exponent * (target[inside].mean() - target.mean())


def best(frame, target, max_columns, min_support, size_exponent, one_sided):
    """The highest quality, and the first of the smallest sets of columns that reach it."""
    each, top, columns = {name: conditions(frame[name], one_sided) for name in frame}, 0, ()
    for size in range(1, max_columns + 1):
        for names in combinations(frame, size):
            masks = np.array([np.all(parts, axis=0) for parts in product(*(each[name] for name in names))])
            masks = masks[masks.sum(axis=1) >= min_support]
            rows = masks.sum(axis=1)
            reached = ((rows / len(target)) ** size_exponent * (masks @ target / rows - target.mean())).max(initial=0)
            if reached > top + 1e-9:
                top, columns = reached, names
    return top, columns


@st.composite
def cases(draw):
    """A table with ties, gaps and nominal columns, a target, and options."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows, width = int(random.choice([3, 6, 12, 25, 60])), int(random.integers(1, 5))
    frame = {}
    for name in "abcd"[:width]:
        cells = pd.Series(random.integers(0, random.integers(2, (20, 12, 7, 6)[width - 1]), rows) * 0.37 - 1)
        cells = cells.map("v{:.0f}".format).astype(object) if random.random() < 0.25 else cells
        frame[name] = cells.mask(random.random(rows) < random.choice([0, 0, 0.2]))
    target = random.random(rows) < 0.4 if random.random() < 0.6 else random.normal(size=rows).round(random.integers(3))
    options = {
        "max_columns": int(random.choice([1, 2, 3, 3, 3, 4 if rows < 20 else 3])),
        "min_support": int(random.choice([1, 1, max(1, rows // 4), rows - 1 - rows // 3])),
        "size_exponent": float(random.choice([1, 1, 0.5, 0.8, 0.1])),
        "one_sided": bool(random.random() < 0.3),
    }
    return pd.DataFrame(frame), target.astype(float), options
