"""Columns that give the target away, as one does that was computed from it."""

import numpy as np

from miners._base.arrays import Array
from miners._discovery.targets import Target
from miners._tables.mixed import MixedTable, Variable

_NEARLY = 0.99
_LEAST_ROWS = 20


def giveaways(table: MixedTable, target: Target) -> list[str]:
    tells = _separates if len(np.unique(target.values)) == 2 else _follows
    return [v.name for v in table.variables if table.rows >= _LEAST_ROWS and tells(v, target.values)]


def _separates(variable: Variable, target: Array) -> bool:
    """Whether some values, or an interval or its outside, hold nearly all rows of one kind and nearly no other."""
    gains = target - target.mean()
    sums = np.bincount(variable.codes, gains)
    if variable.nominal:
        reached = sums[sums > 0].sum() if 5 * len(sums) <= len(target) else 0
    else:
        running = np.concatenate([[0], np.cumsum(sums[1:])])
        reached = max(np.ptp(running), abs(sums[0]))
    return bool(reached >= _NEARLY * gains[gains > 0].sum())


def _follows(variable: Variable, target: Array) -> bool:
    """Whether the column orders the rows as the target does, or its values each have one target."""
    known = variable.codes > 0
    codes = variable.codes[known]
    ranks = np.unique(target[known], return_inverse=True)[1]
    if 2 * known.sum() < len(known) or np.ptp(codes) == 0 or np.ptp(ranks) == 0:
        return False
    if variable.nominal:
        return 5 * len(variable.values) <= len(codes) and len(set(zip(codes, ranks, strict=True))) == len(
            variable.values
        )
    return bool(abs(np.corrcoef(codes, ranks)[0, 1]) >= _NEARLY + (1 - _NEARLY) / 2)
