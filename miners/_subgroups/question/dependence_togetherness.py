"""The signs by which a table shows a subject, copies, a series, or that it was merely sorted."""

import math
import re
from collections.abc import Sequence

import numpy as np

from miners._base.arrays import Array
from miners._subgroups.question.dependence_roles import LEAST_GROUPS
from miners._tables.mixed import Variable

_SUBJECT = re.compile(
    r"(?i:(.*[^a-z])?(subject|subj|patient|person|participant|user|customer|client|household|family|animal|student"
    r"|device|machine|site|id)([^a-z]*(no|nr|number|code|name))?[^a-z]*|.*#)|.*[a-z]I[Dd]"
)
# Many independent subjects share a place or a category, also where it has a number.
_CATEGORY = re.compile(
    r"(?i).*(zone|region|city|town|country|state|county|borough|district|area|location|place|category|type|class|brand).*"
)
# With no telling name, a column of fewer values, or of more rows for each, is more likely a class than a subject.
_MANY_VALUES, _FEW_ROWS_EACH = 15, 25
# Another column is a trait of the subjects if so much of its variance lies between them.
_TRAIT = 0.3
# Copies matter if a row has so many of them on average.
_LEAST_COPIES = 0.2
# By chance, as many pairs of rows differ by one step in one column as are equal. Copies leave under this share.
_NEARLY_EQUAL = 0.3
# Neighbours are judged among so many rows, and have to be alike by so many standard errors.
_SERIES_ROWS, _LEAST_DEVIATIONS = 20_000, 3.2


def is_named_as_subject(name: str) -> bool:
    return bool(_SUBJECT.fullmatch(name)) and not _CATEGORY.fullmatch(name)


def subject(variables: Sequence[Variable], target: Variable | None) -> Variable | None:
    """Find a column such as a patient's number, on which the target and other columns hang.

    A column on which only the target hangs is no subject, unless its name says so. It may be the very explanation.
    """
    for column in sorted(variables, key=lambda variable: not is_named_as_subject(variable.name)):
        count, rows = len(column.values), len(column.codes)
        is_named = is_named_as_subject(column.name)
        if not LEAST_GROUPS <= count <= rows / 1.5 or _CATEGORY.fullmatch(column.name):
            continue
        is_whole = column.kind == "numbers" and not (column.values % 1).any()
        counts_up = is_whole and column.values[0] in (0, 1) and column.values[-1] <= count
        has_small_groups = count >= _MANY_VALUES and rows <= _FEW_ROWS_EACH * count
        if not ((column.nominal or is_whole) if is_named else has_small_groups and (column.nominal or counts_up)):
            continue
        if target and not _hangs_on(target, column):
            continue
        traits = sum(_share_between(other, column) >= _TRAIT for other in variables if other is not column)
        needed = 1 if target or is_named else 2
        if traits >= needed or (target and is_named and count >= _MANY_VALUES):
            return column
    return None


def _scores(variable: Variable) -> Array:
    """Return standardised numbers for a column: its ranks, or for words whether they are among the commonest."""
    counts = np.bincount(variable.codes)
    by_code = np.cumsum(counts) - counts / 2
    if variable.nominal:
        commonest = np.argsort(-counts, kind="stable")
        by_code[commonest] = np.arange(len(counts)) % 2
    scores = by_code[variable.codes]
    return (scores - scores.mean()) / (scores.std() or 1)


def _hangs_on(variable: Variable, groups: Variable) -> bool:
    """Tell whether the groups' means differ by two standard errors more than chance makes them."""
    counts = np.maximum(1, np.bincount(groups.codes))
    between = (np.bincount(groups.codes, _scores(variable)) ** 2 / counts).sum()
    count = len(groups.values)
    return bool(between > count + 2 * math.sqrt(2 * count * (1 - count / len(groups.codes))))


def _share_between(variable: Variable, groups: Variable) -> float:
    """Return the share of a column's variance between groups. Each is held against the next, so no trend counts."""
    scores = _scores(variable)
    counts = np.maximum(1, np.bincount(groups.codes))
    means = np.bincount(groups.codes, scores) / counts
    within = ((scores - means[groups.codes]) ** 2).sum() / max(1, len(scores) - len(counts))
    between = np.mean(np.diff(means[1:]) ** 2) / 2 - within * np.mean(1 / counts[1:])
    return float(min(between, 1 - within))


def copies(variables: Sequence[Variable]) -> Array | None:
    """Return a number for each distinct row, if rows repeat far more often than their few values could explain."""
    if not variables:
        return None
    rows = len(variables[0].codes)
    generator = np.random.default_rng(0)
    factors = generator.integers(0, 2**63, len(variables), np.uint64) * np.uint64(2) + np.uint64(1)
    hashes = np.zeros(rows, np.uint64)
    for factor, column in zip(factors, variables, strict=True):
        hashes += factor * column.codes.astype(np.uint64)
    distinct, groups, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    equal = float(counts @ (counts - 1.0)) / 2
    by_chance = rows**2 / 2 * math.prod(_equal_pairs_share(column) for column in variables)
    if 2 * equal < _LEAST_COPIES * rows or by_chance > _NEARLY_EQUAL * equal:
        return None
    nearly_equal = 0.0
    for factor in factors:
        # Adding a column's factor gives the hash of the row that has the next value there.
        places = np.searchsorted(distinct, distinct + factor) % len(distinct)
        nearly_equal += float(counts @ (counts[places] * (distinct[places] == distinct + factor)))
    return groups if len(distinct) >= _MANY_VALUES and nearly_equal <= _NEARLY_EQUAL * equal else None


def _equal_pairs_share(variable: Variable) -> float:
    shares = np.bincount(variable.codes) / len(variable.codes)
    return float(shares @ shares)


def sort_keys(variables: Sequence[Variable]) -> list[Variable]:
    """Return the columns by which the rows were sorted, first by one and then within it by another."""
    keys: list[Variable] = []
    steps = {variable: np.diff(variable.codes[:_SERIES_ROWS]) for variable in variables}
    within = np.ones(len(steps[variables[0]]), bool)
    for _ in range(3):
        found = [column for column in variables if column not in keys and _is_sorted(column, steps[column][within])]
        keys += found
        for key in found:
            within &= steps[key] == 0
        if not found or within.mean() < 0.5:
            break
    return keys


def _is_sorted(variable: Variable, steps: Array) -> bool:
    """Tell whether a column nearly always moves one way, or has each of its values in one run."""
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    has_few_values = 2 * len(variable.values) < len(steps)
    return min(up, down) <= 0.05 * (up + down) or (has_few_values and up + down <= len(variable.values))


def alike_in_order(
    variables: Sequence[Variable], order: Array, keys: Sequence[Variable], groups: Array | None
) -> list[Variable]:
    """Return the columns in which neighbours are more alike than rows that are some way apart.

    Sorting by `keys` gives other columns a trend or steps, which hardly show over so short a way. Where groups or keys
    of few values come in runs, only rows of one run are compared.
    """
    order = order[:_SERIES_ROWS]
    if len(order) < 2 * _MANY_VALUES:
        return []
    changes = np.zeros(len(order), bool)
    for codes in [key.codes for key in keys if key.kind != "dates"] + ([] if groups is None else [groups]):
        own = np.diff(codes[order], prepend=codes[order[0]]) != 0
        if own.mean() <= 0.5:
            changes |= own
    runs = np.cumsum(changes)
    apart = max(2, min(math.isqrt(len(order)), len(order) // (3 * (runs[-1] + 1))))
    near, far = runs[1:] == runs[:-1], runs[apart:] == runs[:-apart]
    if far.sum() < _MANY_VALUES:
        return []
    alike = []
    for variable in (variable for variable in variables if variable not in keys):
        scores = _scores(variable)[order]
        of_near = ((scores[1:] - scores[:-1]) ** 2)[near].mean()
        of_far = ((scores[apart:] - scores[:-apart]) ** 2)[far].mean()
        # For a rare value, a few neighbours that share it would seem a series.
        evidence = min(far.sum(), 4 * np.count_nonzero(scores[1:] != scores[:-1]))
        if of_near > 0 and math.log((of_far or of_near) / of_near) * math.sqrt(evidence / 2) > _LEAST_DEVIATIONS:
            alike.append(variable)
    return alike
