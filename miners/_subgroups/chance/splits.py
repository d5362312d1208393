"""Divide the rows so that each part has the target's distribution, and no group is torn apart."""

import numpy as np

from miners._base.arrays import Array


def stratified_order(targets: list[Array], seed: int) -> Array:
    """Order the rows by their targets, and at random among equals. A numeric target counts by its tenths."""
    rows = len(targets[0])
    if len(targets) > 1:
        # They are the values of one column, so each row has just one.
        strata = np.argmax(targets, axis=0)
    elif len(np.unique(targets[0])) <= 10:
        strata = targets[0]
    else:
        strata = np.searchsorted(np.sort(targets[0]), targets[0]) * 10 // rows
    return np.lexsort([np.random.default_rng(seed).random(rows), strata])


def _places(targets: list[Array], groups: Array | None, seed: int) -> tuple[Array, int]:
    """Return each row's place in the stratified order, or that of its group, and how many places there are."""
    numbers = None if groups is None else np.unique(groups, return_inverse=True)[1]
    if numbers is not None:
        targets = [np.bincount(numbers, targets[0]) / np.bincount(numbers)]
    order = stratified_order(targets, seed)
    places = np.empty(len(order), np.int64)
    places[order] = np.arange(len(order))
    return places if numbers is None else places[numbers], len(order)


def share_of_rows(targets: list[Array], groups: Array | None, share: float, seed: int) -> Array:
    """Mark a share of the rows, or of the groups."""
    places, count = _places(targets, groups, seed)
    return (np.diff(np.floor(np.arange(count + 1) * share + 0.5)) > 0)[places]


def fold_numbers(target: Array, groups: Array | None, folds: int, seed: int) -> Array:
    return _places([target], groups, seed)[0] % folds


def latest_rows(times: Array, share: float) -> Array:
    """Mark about a share of the rows, all later than the others. `times` are codes."""
    return times > np.sort(times)[max(0, round(len(times) * (1 - share)) - 1)]
