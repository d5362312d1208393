"""Target leakage: columns that give the target away, as those do that were computed from it, or it from them."""

import numpy as np

from miners._base.arrays import Array
from miners._tables.mixed import CYCLES, MixedTable, Variable

_NEARLY = 0.99
_MOSTLY = 0.9
_LARGELY = 0.75
LEAST_ROWS = 20
# More columns than this are not tried as the parts of a sum.
_MOST_PARTS = 50


def alone(table: MixedTable, target: Array) -> list[str]:
    """Name the columns that each give the target away.

    Where one does, those that come near are likely other measures of the same outcome, and are named too.
    """
    ranks = np.unique(target, return_inverse=True)[1]
    variables = [variable for variable in table.variables if variable.kind not in CYCLES]
    if ranks.max() > 1:
        return [variable.name for variable in variables if _follows(variable, ranks)]
    shares = {variable.name: _separation(variable, ranks) for variable in variables}
    return [name for name, share in shares.items() if share >= _LARGELY] if max(shares.values()) >= _NEARLY else []


def _separation(variable: Variable, target: Array) -> float:
    """Return 1 if some values, or an interval or its outside, hold all rows of one class and no other."""
    gains = target - target.mean()
    sums = np.bincount(variable.codes, gains)
    if variable.nominal:
        reached = sums[sums > 0].sum() if 5 * len(sums) <= len(target) else 0
    else:
        running = np.concatenate([[0], np.cumsum(sums[1:])])
        reached = max(np.ptp(running), abs(sums[0]))
    return float(reached / gains[gains > 0].sum())


def _follows(variable: Variable, target: Array) -> bool:
    """Tell whether the column orders the rows as the target does, or its values each have one target."""
    known = variable.codes > 0
    codes = variable.codes[known]
    ranks = target if known.all() else np.unique(target[known], return_inverse=True)[1]
    if 2 * known.sum() < len(known) or np.ptp(codes) == 0 or np.ptp(ranks) == 0:
        return False
    if variable.nominal:
        one_rank = np.zeros(len(variable.values) + 1, ranks.dtype)
        one_rank[codes] = ranks
        return 5 * len(variable.values) <= len(codes) and bool((one_rank[codes] == ranks).all())
    return bool(abs(np.corrcoef(codes, ranks)[0, 1]) >= _NEARLY + (1 - _NEARLY) / 2)


def by_their_gaps(table: MixedTable, target: Array) -> list[str]:
    """Name the columns that are filled in only once the outcome is known, such as the date of a cancellation."""
    gaps = {
        v.name: v.codes == 0 for v in table.variables if v.kind not in CYCLES and not v.codes.all() and v.codes.any()
    }
    scaled = target / np.abs(target).max()
    return [name for name, missing in gaps.items() if abs(np.corrcoef(missing, scaled)[0, 1]) >= _MOSTLY]


def together(table: MixedTable, target: Array) -> list[str]:
    """Name columns that add up to the target, or flags of which any one sets it."""
    flags = [v for v in table.variables if v.is_flag and (v.codes == 2).sum() >= LEAST_ROWS]
    causes = [flag for flag in flags if (target[flag.codes == 2] == 1).all()]
    if len(causes) > 1 and np.any([flag.codes == 2 for flag in causes], axis=0).sum() >= _MOSTLY * (target != 0).sum():
        return [flag.name for flag in causes]
    parts = [v for v in table.variables if v.kind == "numbers" and v.codes.all()]
    if not 1 < len(parts) <= min(_MOST_PARTS, table.rows // 3):
        return []
    columns = np.column_stack([part.numbers() for part in parts])
    if not np.isfinite(columns).all() or max(np.abs(columns).max(), np.abs(target).max()) > 1e100:
        return []
    factors = np.linalg.lstsq(columns, target)[0].round()
    if np.abs(factors).max() != 1 or np.abs(columns @ factors - target).max() > 1e-3 * target.std():
        return []
    return [part.name for part, factor in zip(parts, factors, strict=True) if factor]
