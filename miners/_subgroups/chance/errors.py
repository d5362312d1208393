"""Standard errors of means, which allow for weights, for groups and for blocks of time."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from miners._base.arrays import Array
from miners._base.statistics import student_quantile
from miners._subgroups.question.objective import ALL, Objective, Rows

# Tell whether a target depends on its own past, and cut time into blocks that are nearly independent.
#
# The evidence is the *variance ratio*: the variance of the sums over a window of time, over
# what independent rows would give. It rises with the window for as long as the dependence reaches.

_AnyObjective = TypeVar("_AnyObjective", bound=Objective)
_MIN_POINTS = 10
# With fewer blocks, even the strongest pattern would now and then be matched by flips that nearly all agree.
_MIN_BLOCKS = 16
_MIN_DEVIATIONS = 2.5
# A block is so many times as long as the window at which the ratio reaches this share of its height.
_WINDOWS_PER_BLOCK, _MAX_OF_IT = 4, 0.6
# A series that has a mean comes back to it so many times, and one block's mean says no more than this of the next.
_MIN_RETURN, _MAX_OF_BLOCKS = 12, 0.75


class Blocks(NamedTuple):
    ratio: float  # how strong the dependence is
    points: int  # the distinct times in a block


def find_blocks(times: Array, residuals: Array) -> Blocks | None:
    """Return the blocks that the residuals call for, or None if they look independent. `times` are codes."""
    known = times > 0
    if known.sum() < _MIN_POINTS or not np.ptp(residuals[known]):
        return None
    centred = residuals[known] / np.abs(residuals[known]).max()
    centred -= centred.mean()
    sums = np.bincount(np.unique(times[known], return_inverse=True)[1], centred)
    points = len(sums)
    longest = points // _MIN_POINTS
    if longest < 1:
        return None
    windows = np.unique(np.geomspace(1, longest, 2 * longest.bit_length()).round().astype(np.int64))
    running = np.concatenate([[0], np.cumsum(sums)])
    variances = np.array([np.mean((running[window:] - running[:-window]) ** 2) for window in windows])
    ratios = variances * points / windows / (centred @ centred)
    # The first term is for rows that share their time.
    by_chance = 2 * (1 - points / len(centred)) + 2 * (2 * windows - 1) * (windows - 1) / (3 * windows)
    # Chance moves the ratio further where the spread changes with time.
    unevenness = max(1.0, points * float(sums[:-1] ** 2 @ sums[1:] ** 2) / (float(sums @ sums) ** 2 or 1))
    errors = np.sqrt(unevenness * by_chance / points)
    if not (ratios - 1 > _MIN_DEVIATIONS * errors + 1e-9).any():
        return None
    height = float((ratios / (1 + errors)).max())
    reach = int(windows[np.argmax(ratios - 1 >= _MAX_OF_IT * (height - 1))])
    # A long series gets more blocks as well as longer ones, or a rare event would fall into only a few.
    most = max(1, points // max(_MIN_BLOCKS, math.isqrt(points)))
    return Blocks(height, min(most, _WINDOWS_PER_BLOCK * reach))


def block_numbers(times: Array, blocks: Blocks) -> Array:
    """Return each row's block. Rows with no time are dealt out to further blocks of about the same size."""
    known = times > 0
    places = np.unique(times[known], return_inverse=True)[1]
    count = (places.max() + 1) // blocks.points
    numbers = np.empty(len(times), np.int64)
    numbers[known] = places * count // (places.max() + 1)
    numbers[~known] = count + np.arange((~known).sum()) // math.ceil(len(places) / count)
    return numbers


def is_adrift(times: Array, values: Array) -> bool:
    """Tell whether a series is like a random walk, by Dickey and Fuller's statistic or by its blocks' means."""
    places = np.unique(times[times > 0], return_inverse=True)[1]
    means = np.bincount(places, values[times > 0]) / np.bincount(places)
    of_blocks = np.array([part.mean() for part in np.array_split(means, min(len(means), _MIN_BLOCKS))])
    return len(means) * (1 - next_correlation(means)) < _MIN_RETURN or next_correlation(of_blocks) > _MAX_OF_BLOCKS


def next_correlation(values: Array) -> float:
    """Return the correlation of each value with the next, by von Neumann's ratio."""
    centred = (values - values.mean()) / (np.abs(values).max() or 1)
    return float(1 - (np.diff(centred) ** 2).sum() / (2 * centred @ centred)) if centred.any() else 0.0


def in_blocks(
    objective: _AnyObjective, timelines: Mapping[str, Array], residuals: Array, seen: Rows = ALL
) -> tuple[_AnyObjective, str | None]:
    """Give an objective the blocks that the residuals of the `seen` rows call for, and name their timeline."""
    judged = {name: find_blocks(times[seen], residuals) for name, times in timelines.items()}
    found = {name: blocks for name, blocks in judged.items() if blocks}
    if not found:
        return objective, None
    name = max(found, key=found.__getitem__)
    times = timelines[name]
    drifts = is_adrift(times[seen], objective.values[seen])
    return replace(objective, blocks=block_numbers(times, found[name]), times=times, is_adrift=drifts), name


# Standard errors of means, which allow for weights and for rows that belong together.

# A few rows that happen to agree show no spread. This term is what two more of either kind would add to a rate's.
_FOR_FEW_ROWS = 1.4
_NORMAL_95 = 1.96
_MAX_CORRELATION = 0.85


def _error_of_sum(objective: Objective, terms: Array) -> float:
    """Return the standard error of a sum, where only whole units are independent."""
    by_unit = [np.bincount(numbers, terms) for numbers in objective.units.values()] or [terms]
    largest = max(float(np.abs(sums).max()) for sums in by_unit) or 1.0
    return largest * max(float(np.linalg.norm(sums / largest)) for sums in by_unit)


def effective_rows(objective: Objective, rows: Array) -> float:
    """Return the number of equally heavy units that the marked rows are worth (Kish's formula)."""
    return (_error_of_sum(objective, objective.shares(rows)) or math.inf) ** -2


def standard_error(objective: Objective, rows: Array) -> float:
    """Return the standard error of the marked rows' figure. It is infinite where they weigh nothing."""
    count = effective_rows(objective, rows)
    if not count:
        return math.inf
    return math.hypot(_error_of_sum(objective, objective.influences(rows)), _FOR_FEW_ROWS * objective.width / count)


def interval(objective: Objective, rows: Array) -> tuple[float, float]:
    """Return the 95% interval of the marked rows' figure, for rows that were not chosen by their target."""
    figure, count = objective.figure(rows), effective_rows(objective, rows)
    if objective.is_adrift:
        return math.nan, math.nan
    widening = 1.0 if objective.blocks is None else across_blocks(objective.blocks, objective.influences(rows))
    if objective.classes:
        error = _error_of_sum(objective, objective.influences(rows))
        error *= widening * (_student(count) / _NORMAL_95 if objective.units else 1)
        return _wilson(figure, figure * (1 - figure) / error**2 if error > 0 else count)
    if count < 2:
        return math.nan, math.nan
    margin = _student(count) * widening * standard_error(objective, rows)
    return figure - margin, figure + margin


def _student(count: float) -> float:
    """Return the 97.5% quantile of Student's distribution, for a mean of so many units."""
    return student_quantile(0.975, max(1.0, count - 1))


def across_blocks(blocks: Array, terms: Array) -> float:
    """Return how much wider an error is, since each block of time is still like the last."""
    sums = np.bincount(blocks, terms)
    measured = next_correlation(sums)
    # So few blocks show too low a correlation.
    correlation = float(np.clip(measured + (2 + 3 * measured) / len(sums), 0, _MAX_CORRELATION))
    return math.sqrt((1 + correlation) / (1 - correlation))


def _wilson(share: float, count: float) -> tuple[float, float]:
    """Return Wilson's 95% interval for a share of so many rows."""
    if not count or math.isnan(share):
        return math.nan, math.nan
    pull = _NORMAL_95**2 / count
    margin = math.sqrt(pull * max(0, share * (1 - share)) + pull**2 / 4)
    return max(0, (share + pull / 2 - margin) / (1 + pull)), min(1, (share + pull / 2 + margin) / (1 + pull))


def deviations_above(objective: Objective, rows: Array, others: Array) -> float:
    """Return by how many standard errors the mean of some rows is better than that of others, which may overlap them.

    The error is the greater of those around each mean and around the others' alone, since few rows may all agree.
    """
    inner, their = objective.mean(rows), objective.mean(others)
    if math.isnan(inner - their):
        return 0.0
    subtracted = objective.shares(others) * (objective.values - their)
    shares = objective.shares(rows)
    error = max(_error_of_sum(objective, shares * (objective.values - mean) - subtracted) for mean in (inner, their))
    return float(objective.excess(inner, their) / error) if error else 0.0
