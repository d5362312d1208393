"""Target leakage: columns that give the target away, as those do that were computed from it, or it from them."""

import re

import numpy as np

from miners._base.arrays import Array
from miners._tables.mixed import CYCLES, MixedTable, Variable
from miners._tables.values.selection import is_serial

_NEARLY = 0.99
_CLOSELY = 0.98
_MOSTLY = 0.9
_LARGELY = 0.75
_SOMEWHAT = 0.2
LEAST_ROWS = 20
# More columns than this are not tried as the parts of a sum.
_MOST_PARTS = 50
_LARGEST = 1e100
_TOTAL = re.compile(r"(?i).*(total|(?<![a-z])(sum|gross)(?![a-z])).*")


def alone(table: MixedTable, target: Array) -> tuple[bool, list[str]]:
    """Tell whether some column gives the target away by itself, and name those that do so or come near.

    Where the table has any leak, those that come near are likely other measures of the same outcome.
    """
    ranks = np.unique(target, return_inverse=True)[1]
    variables = [variable for variable in table.variables if variable.kind not in CYCLES]
    if ranks.max() > 1:
        shares = {variable.name: _closeness(variable, ranks) for variable in variables}
        return max(shares.values()) >= _CLOSELY, [name for name, share in shares.items() if share >= _MOSTLY]
    shares = {variable.name: _separation(variable, ranks) for variable in variables}
    # A measurement may well part two classes. A yes or no that does so is the same question again.
    one_does = any(shares[own.name] >= (_MOSTLY if len(own.values) == 2 else _NEARLY) for own in variables)
    return one_does, [name for name, share in shares.items() if share >= _LARGELY]


def identifiers(table: MixedTable, target: Array) -> list[str]:
    """Name the numbers that only identify something and yet go with the target, as when cases were entered last."""
    named = [v for v in table.variables if v.kind == "numbers" and len(v.values) >= LEAST_ROWS and is_serial(v)]
    centred = (target - target.mean()) / np.abs(target).max()
    # By chance, the running sum of the target strays this far about once in ten thousand times (Kuiper's test).
    least = max(2.7 * float(np.linalg.norm(centred)), _SOMEWHAT * float(centred[centred > 0].sum()))
    return [own.name for own in named if np.ptp(np.cumsum(np.bincount(own.codes, centred))) >= least]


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


def _closeness(variable: Variable, target: Array) -> float:
    """Return how closely the column orders the rows as the target does. Words count if they each have one target."""
    known = variable.codes > 0
    codes = variable.codes[known]
    ranks = target if known.all() else np.unique(target[known], return_inverse=True)[1]
    if 2 * known.sum() < len(known) or np.ptp(codes) == 0 or np.ptp(ranks) == 0:
        return 0.0
    if variable.nominal:
        one_rank = np.zeros(len(variable.values) + 1, ranks.dtype)
        one_rank[codes] = ranks
        return float(5 * len(variable.values) <= len(codes) and (one_rank[codes] == ranks).all())
    return _absolute_correlation(codes, ranks)


def _absolute_correlation(one: Array, other: Array) -> float:
    # np.corrcoef has a fixed cost that adds up to most of a second on 10,000 columns.
    x, y = one - one.mean(), other - other.mean()
    return float(abs(x @ y) / np.sqrt((x @ x) * (y @ y)))


def by_their_gaps(table: MixedTable, target: Array) -> list[str]:
    """Name the columns that are filled in only once the outcome is known, such as the date of a cancellation."""
    gaps = {
        v.name: v.codes == 0 for v in table.variables if v.kind not in CYCLES and not v.codes.all() and v.codes.any()
    }
    scaled = target / np.abs(target).max()
    return [name for name, missing in gaps.items() if _absolute_correlation(missing, scaled) >= _MOSTLY]


def together(table: MixedTable, target: Array) -> list[str]:
    """Name columns that add up to the target, or flags of which any one sets it."""
    flags = [v for v in table.variables if v.is_flag and (v.codes == 2).sum() >= LEAST_ROWS]
    causes = [flag for flag in flags if (target[flag.codes == 2] == 1).all()]
    if len(causes) > 1 and np.any([flag.codes == 2 for flag in causes], axis=0).sum() >= _MOSTLY * (target != 0).sum():
        return [flag.name for flag in causes]
    factors, errors = _as_a_sum(table, target)
    return list(factors) if factors and np.abs(errors).max() <= 1e-3 * target.std() else []


def totals(table: MixedTable, target: Array) -> list[str]:
    """Name the columns that contain the target, as a bill does the tip. The table may lack their other parts."""
    if target.min() < 0 or target.max() > _LARGEST or len(np.unique(target)) <= 2:
        return []
    factors, errors = _as_a_sum(table, target)
    is_a_difference = sorted(factors.values())[-2:] == [-1, 1] and errors.std() < _LARGELY * target.std()
    numbers = (variable for variable in table.variables if variable.kind == "numbers")
    suspects = (v for v in numbers if _TOTAL.fullmatch(v.name) or (is_a_difference and factors.get(v.name) == 1))
    return [variable.name for variable in suspects if _could_contain(variable, target)]


def _could_contain(total: Variable, target: Array) -> bool:
    known = total.codes > 0
    sums, parts = total.numbers()[known], target[known]
    if known.sum() < LEAST_ROWS or (sums >= parts).mean() < _NEARLY or np.abs(sums).max() > _LARGEST:
        return False
    # A sum rises by about one with each unit of a part, or by more if its other parts do too.
    return bool(np.cov(sums, parts)[0, 1] > max(_LARGELY * parts.var(), _SOMEWHAT * parts.std() * sums.std()))


def _as_a_sum(table: MixedTable, target: Array) -> tuple[dict[str, float], Array]:
    """Return the columns that are added or subtracted to come nearest to the target, and what is left of it."""
    parts = [v for v in table.variables if v.kind == "numbers" and v.codes.all()]
    if not 1 < len(parts) <= min(_MOST_PARTS, table.rows // 3):
        return {}, target
    columns = np.column_stack([part.numbers() for part in parts])
    if not max(np.abs(columns).max(), np.abs(target).max()) < _LARGEST:
        return {}, target
    factors = np.linalg.lstsq(columns, target)[0].round()
    if np.abs(factors).max() != 1:
        return {}, target
    by_name = {part.name: factor for part, factor in zip(parts, factors, strict=True) if factor}
    return by_name, target - columns @ factors
