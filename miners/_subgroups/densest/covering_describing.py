"""A closed pattern in a few words: the bounds that nearly pick its rows out, and what else those rows share."""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._conditions.condition import Condition, covered
from miners._conditions.text import by_column
from miners._subgroups.boxes.problem import NUMERIC, make_space
from miners._subgroups.densest.climbing import density_score
from miners._subgroups.discover.search_table_describing import conditions_of, on_a_range
from miners._tables.mixed import MixedTable, Variable

# The short text selects all of the pattern's rows, and at most this share more.
MOST_EXTRA = 0.15
# A value is shared if this share of the rows have it, which must be so much more than in the table.
_LEAST_SHARE, _LEAST_EXCESS = 0.7, 0.15
# A range is worth telling if at most this share of the table lies in it.
_WIDEST_RANGE = 0.7
# An end of it is not, if at most this share lies beyond.
_STRAY_SHARE = 0.01
# The text has up to so many columns, where fewer would leave it less than this share of the pattern's score.
_MOST_COLUMNS, _MOST_OF_THE_SCORE = 3, 0.5


class Trait(NamedTuple):
    conditions: list[Condition]
    share: float  # of the pattern's rows
    usual: float  # of the table's


class Description(NamedTuple):
    conditions: list[Condition]
    rows: Array  # marks those that the conditions cover
    expected: float  # their number, if the columns were independent
    traits: list[Trait]  # words first, and the most telling first


def describe(table: MixedTable, numeric: list[Variable], codes: Array, inside: Array, score: float) -> Description:
    box = _short_box(numeric, codes, inside)
    used = [column for column, variable in enumerate(numeric) if tuple(box[column]) != (0, len(variable.values))]
    variables = [numeric[column] for column in used]
    conditions = []
    if used:
        space = make_space([own.codes for own in variables], [NUMERIC] * len(used), len(used), 1, 1, False)
        conditions = conditions_of(space, variables, box[used])
    words = [_shared_value(own, inside) for own in table.variables if own.kind in ("words", "order")]
    ranges = [
        _shared_range(variable, low, high)
        for variable, (low, high) in zip(numeric, codes.tolist(), strict=True)
        if low and variable not in variables
    ]
    shared_words, shared_ranges = (sorted(filter(None, own), key=_telling_first) for own in (words, ranges))
    # The bounds that pick the rows out may not show why they are dense. Ranges that they share are added until they do.
    while shared_ranges and len(by_column(conditions)) < _MOST_COLUMNS:
        rows, expected = _figures(table, conditions)
        if density_score(rows.sum(), math.log(expected)) >= _MOST_OF_THE_SCORE * score:
            break
        conditions += shared_ranges.pop(0).conditions
    return Description(conditions, *_figures(table, conditions), shared_words + shared_ranges)


def _telling_first(trait: Trait) -> float:
    return trait.usual - trait.share


def _figures(table: MixedTable, conditions: list[Condition]) -> tuple[Array, float]:
    shares = (float(covered(table, own).mean()) for own in by_column(conditions).values())
    return covered(table, conditions), table.rows * math.prod(shares)


def _short_box(numeric: list[Variable], codes: Array, inside: Array) -> Array:
    """Return a box with few of the pattern's bounds.

    It takes the column that keeps most other rows out until few are left, and then drops the bounds that it can spare.
    """
    allowed = int(MOST_EXTRA * inside.sum())
    others = np.array([variable.codes[~inside] for variable in numeric])
    low, high = codes[:, :1], codes[:, 1:]
    # [column, side, row]: whether that bound keeps the row out.
    keeps_out = np.stack([others < low, ((others > high) | (others == 0)) & (low > 0)], axis=1)
    chosen = np.zeros(codes.shape, bool)
    left = np.ones(others.shape[1], bool)
    while left.sum() > allowed:
        column = keeps_out[:, :, left].any(axis=1).sum(axis=1).argmax()
        chosen[column] = True
        left &= ~keeps_out[column].any(axis=0)
    failures = keeps_out[chosen].sum(axis=0)
    while chosen.any():
        costs = keeps_out[chosen][:, failures == 1].sum(axis=1)
        if (failures == 0).sum() + costs.min() > allowed:
            break
        cheapest = tuple(np.argwhere(chosen)[costs.argmin()])
        chosen[cheapest] = False
        failures -= keeps_out[cheapest]
    open_ends = np.column_stack([chosen[:, 1], [len(variable.values) for variable in numeric]])
    return np.where(chosen, codes, open_ends)


def _shared_value(variable: Variable, inside: Array) -> Trait | None:
    shares = np.bincount(variable.codes[inside], minlength=len(variable.values) + 1) / inside.sum()
    usual = np.bincount(variable.codes) / len(inside)
    code = int(shares.argmax())
    if shares[code] < max(_LEAST_SHARE, usual[code] + _LEAST_EXCESS):
        return None
    condition = Condition.on(variable, "=", variable.text_of(code)) if code else Condition.on(variable, "is missing")
    return Trait([condition], float(shares[code]), float(usual[code]))


def _shared_range(variable: Variable, low: int, high: int) -> Trait | None:
    usual = float(((low <= variable.codes) & (variable.codes <= high)).mean())
    if usual > _WIDEST_RANGE:
        return None
    if low == high:
        return Trait([Condition.on(variable, "=", variable.text_of(low))], 1.0, usual)
    below, above = ((variable.codes > 0) & (variable.codes < low)).mean(), (variable.codes > high).mean()
    excluded = [low - 1] * bool(below > _STRAY_SHARE) + [high + 1] * bool(above > _STRAY_SHARE)
    conditions = on_a_range(variable, low, high, np.array(excluded, int))
    return Trait(conditions or [Condition.on(variable, "is known")], 1.0, usual)
