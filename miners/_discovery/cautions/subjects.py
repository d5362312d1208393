"""Tell a column that names the subject of repeated rows, such as a patient or a machine."""

import re

import numpy as np

from miners._base.arrays import Array
from miners._discovery.question.roles import LEAST_GROUPS
from miners._tables.mixed import MixedTable, Variable

_NAMED = re.compile(
    r"(?i:.*(?<![a-z])(subject|patient|person|participant|user|customer|client|household|family|animal|student"
    r"|device|machine|site|id)(?![a-z]).*|.*#)|.*[a-z]I[Dd]"
)
# Many independent subjects share a place or a category, also where it has a number.
_CATEGORY = re.compile(
    r"(?i).*(zone|region|city|town|country|state|county|borough|district|area|location|place|category|type|class|brand).*"
)
# With no telling name, fewer values than this are more likely classes than subjects.
_LEAST_UNNAMED = 15
_LEAST_REPEATS = 2
# The target hangs on a column that accounts for this share of its variance, and for twice what chance would.
_LEAST_SHARE = 0.15


def subject_of(table: MixedTable, target: Array) -> Variable | None:
    candidates = [v for v in table.variables if _could_be_one(v) and _hangs_on(target, v)]
    named = (variable for variable in candidates if _NAMED.fullmatch(variable.name))
    return next(named, None) or next((v for v in candidates if _behaves_like_one(v, table, target)), None)


def _could_be_one(variable: Variable) -> bool:
    whole = variable.kind == "numbers" and bool((variable.values % 1 == 0).all())
    if _CATEGORY.fullmatch(variable.name):
        return False
    return (variable.nominal or whole) and LEAST_GROUPS <= len(variable.values) <= len(variable.codes) / _LEAST_REPEATS


def _hangs_on(target: Array, variable: Variable) -> bool:
    centred = (target - target.mean()) / np.abs(target).max()
    counts = np.maximum(1, np.bincount(variable.codes))
    explained = (np.bincount(variable.codes, centred) ** 2 / counts).sum() / (centred @ centred)
    by_chance = len(variable.values) / len(target)
    return bool(explained >= min(2 * by_chance, 0.9) and (explained - by_chance) / (1 - by_chance) >= _LEAST_SHARE)


def _is_fixed_by(cells: Array, codes: Array) -> bool:
    one_each = np.zeros(codes.max() + 1, cells.dtype)
    one_each[codes] = cells
    return bool((one_each[codes] == cells).all())


def _behaves_like_one(variable: Variable, table: MixedTable, target: Array) -> bool:
    """Tell whether a column's equal rows stand together, or share their target or two traits.

    One shared trait is only a wider class. Numbers must count from 0 or 1.
    """
    values = variable.values
    if len(values) < _LEAST_UNNAMED or not (variable.nominal or (values[0] in (0, 1) and values[-1] <= len(values))):
        return False
    if np.count_nonzero(np.diff(variable.codes)) < len(values) or _is_fixed_by(target, variable.codes):
        return True
    coarser = (other for other in table.variables if 1 < len(other.values) < len(values))
    return sum(_is_fixed_by(other.codes, variable.codes) for other in coarser) >= 2
