"""A rule as the searches find it, and as a person reads it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._conditions.condition import Condition
from miners._subgroups.boxes.problem import CYCLIC, EXCEPT, NOMINAL, Space, admits
from miners._subgroups.discover.search_table import SearchTable


class Half(NamedTuple):
    """A condition on one column of a box, in the terms of `boxes.problem`."""

    column: int
    low: int
    high: int

    def rows(self, space: Space) -> Array:
        return admits(self.low, self.high, space.codes[self.column])

    def negated(self, space: Space) -> "Half | None":
        """Return the conclusion whose opposite this is, or None if it is the opposite of none."""
        column, low, high = self
        size = int(space.sizes[column])
        if space.kinds[column] == CYCLIC:
            return None
        if high == 0 or (low, high) == (1, size):
            return Half(column, 0, 0) if high else Half(column, 1, size)
        if high == EXCEPT:
            return Half(column, low, low)
        if space.kinds[column] == NOMINAL and size > 2:
            return Half(column, low, EXCEPT)
        return Half(column, high + 1, size) if low == 1 else Half(column, 1, low - 1) if high == size else None


class EmptyBox(NamedTuple):
    """A rule as its exceptions: the rows that meet the premise and the conclusion's opposite."""

    premise: tuple[Half, ...]
    opposite: Half
    score: float
    proved: bool

    @property
    def columns(self) -> list[int]:
        return [*(half.column for half in self.premise), self.opposite.column]

    def inside(self, space: Space) -> Array:
        return np.all([half.rows(space) for half in self.premise], axis=0)

    def contrapositive(self, space: Space) -> "EmptyBox | None":
        if len(self.premise) > 1 or self.premise[0].negated(space) is None:
            return None
        return self._replace(premise=(self.opposite,), opposite=self.premise[0])


def score_of(inside: Array, opposite: Array, penalty: float) -> float:
    return float(inside.sum() * opposite.mean() - penalty * (inside & opposite).sum())


def best_opposite(space: Space, column: int, inside: Array, penalty: float) -> tuple[Half, float]:
    """Return the opposite of the best conclusion on one column for the rows `inside`, and its score."""
    size = int(space.sizes[column])
    codes = space.codes[column]
    meeting = np.bincount(codes, minlength=size + 1)
    gains = inside.mean() * meeting - penalty * np.bincount(codes[inside], minlength=size + 1)
    known = gains[1:].sum()
    scored = [(known, 1, size), (gains[0], 0, 0)] if meeting[0] else []
    if space.kinds[column] == NOMINAL:
        least, most = int(gains[1:].argmin()) + 1, int(gains[1:].argmax()) + 1
        scored += [(known - gains[least], least, EXCEPT)] * (size > 2) + [(gains[most], most, most)]
    elif size > 1:
        below = np.cumsum(gains[1:-1])
        scored += [(below.max(), 1, int(below.argmax()) + 1), (known - below.min(), int(below.argmin()) + 2, size)]
    score, low, high = max(scored, key=lambda own: round(own[0], 9))
    return Half(column, low, high), float(score)


def conditions_of(table: SearchTable, halves: tuple[Half, ...]) -> list[Condition]:
    box = table.space.whole_box()
    for column, low, high in halves:
        box[column] = low, high
    return table.conditions_of(box)


def conclusion_of(table: SearchTable, opposite: Half) -> Condition:
    half = opposite.negated(table.space)
    assert half is not None
    (conclusion,) = conditions_of(table, (half,))
    return conclusion


class Converse(NamedTuple):
    """`if CONCLUSION then PREMISE`, where that holds too."""

    support: int
    broken: Array


@dataclass(eq=False)
class Rule:
    premise: list[Condition]
    conclusion: Condition
    inside: Array  # marks the premise's rows
    broken: Array  # the numbers of the rows that are exceptions
    expected: float
    score: float
    best: float  # the score before it was simplified
    proved: bool
    tested: int  # those of its rows that have a cell for the conclusion
    converse: Converse | None
    p_value: float = math.nan
    also: list[Condition] = field(default_factory=list)  # further conclusions, which have no exception

    @property
    def support(self) -> int:
        return int(self.inside.sum())
