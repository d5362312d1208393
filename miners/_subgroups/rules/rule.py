"""A rule as the searches find it, and as a person reads it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._conditions.condition import Condition, satisfied
from miners._subgroups.boxes.problem import CYCLIC, EXCEPT, NOMINAL, NUMERIC, Space, admits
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
        scored += (([(known - gains[least], least, EXCEPT)]) if size > 2 else []) + [(gains[most], most, most)]
    elif size > 1:
        below = np.cumsum(gains[1:-1])
        scored += [(below.max(), 1, int(below.argmax()) + 1), (known - below.min(), int(below.argmin()) + 2, size)]
    score, low, high = max(scored, key=lambda scored: round(scored[0], 9))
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


# From the best empty box to the rule that a person would have written.

# A bound only dodges stray rows if it keeps out no more than this share of the premise's.
_STRAY_SHARE = 0.002
# With gaps in this share of the premise's rows, any value would do as a conclusion.
_MAX_GAPS = 0.9
_FAR_FEWER = 10


def worded(table: SearchTable, found: EmptyBox, penalty: float) -> tuple[EmptyBox, Rule] | None:
    """Return the box in the form that reads best, and its rule. The result is None if every form would mislead."""
    space = table.space
    box = _without_dodges(space, found, penalty, table.settings.tolerance)
    forms = [form for form in _forms(space, box) if not _is_vacuous(space, form)]
    if not forms:
        return None
    box = min(forms, key=lambda form: _awkwardness(space, form))
    inside, opposite = box.inside(space), box.opposite.rows(space)
    premise, conclusion = conditions_of(table, box.premise), conclusion_of(table, box.opposite)
    variables = {variable.name: variable for variable in table.variables}
    concluded = satisfied(variables[conclusion.name], conclusion)
    outside = np.any([satisfied(variables[condition.name], condition.opposite) for condition in premise], axis=0)
    rule = Rule(
        premise=premise,
        conclusion=conclusion,
        tested=int((inside & (concluded | opposite)).sum()),
        converse=_converse(inside, concluded, outside, penalty),
        inside=inside,
        broken=np.flatnonzero(inside & opposite),
        expected=float(inside.sum() * opposite.mean()),
        score=score_of(inside, opposite, penalty),
        best=found.score,
        proved=found.proved,
    )
    return box, rule


def _converse(inside: Array, concluded: Array, outside: Array, penalty: float) -> Converse | None:
    """Return the converse if it has one exception or as few as the penalty allows, and far fewer than chance."""
    support, broken = int(concluded.sum()), np.flatnonzero(concluded & outside)
    is_close = (concluded & ~inside).sum() <= max(1, support / penalty)
    is_telling = _FAR_FEWER * len(broken) <= support * outside.mean()
    return Converse(support, broken) if is_close and is_telling else None


def _without_dodges(space: Space, box: EmptyBox, penalty: float, tolerance: float) -> EmptyBox:
    """Drop the bounds that only keep a few stray rows out.

    The optimum of `width ≥ 5.7` is `5.7 ≤ width ≤ 10.6` if one width is a mistyped 31.8. That hides the very row that
    the table's owner wants to see.
    """
    opposite = box.opposite.rows(space)
    most_rows = box.inside(space).sum() * (1 + _STRAY_SHARE)
    for wider in _widenings(space, box):
        inside = wider.inside(space)
        score = score_of(inside, opposite, penalty)
        if tolerance and inside.sum() <= most_rows and score >= (1 - tolerance) * box.score:
            return _without_dodges(space, wider, penalty, tolerance)
    return box


def _widenings(space: Space, box: EmptyBox) -> Iterator[EmptyBox]:
    for place, (column, low, high) in enumerate(box.premise):
        size = int(space.sizes[column])
        if space.kinds[column] == NUMERIC and low > 1 and high < size:
            for half in (Half(column, low, size), Half(column, 1, high)):
                yield box._replace(premise=(*box.premise[:place], half, *box.premise[place + 1 :]))


def _forms(space: Space, box: EmptyBox) -> list[EmptyBox]:
    """Return a rule and its contrapositive. Where the converse holds too, that and its contrapositive follow."""
    boxes = [box]
    if len(box.premise) == 1 and (box.inside(space) != box.opposite.rows(space)).all():
        premise, opposite = box.opposite.negated(space), box.premise[0].negated(space)
        if premise and opposite and (premise.rows(space) != opposite.rows(space)).all():
            boxes.append(box._replace(premise=(premise,), opposite=opposite))
    return [form for box in boxes for form in (box, box.contrapositive(space)) if form]


def _is_vacuous(space: Space, box: EmptyBox) -> bool:
    """Tell whether a rule concludes on a value that its rows hardly ever have, since a gap is no exception."""
    column, low, high = box.opposite
    is_about_gaps = high == 0 or (low, high) == (1, space.sizes[column])
    return not is_about_gaps and (space.codes[column, box.inside(space)] == 0).mean() >= _MAX_GAPS


def _awkwardness(space: Space, box: EmptyBox) -> tuple[int, ...]:
    """Rank the forms of one rule: negations read worst, a premise that names a value best, and then a narrow one."""
    premise = box.premise[0]
    conclusion = box.opposite.negated(space)
    assert conclusion is not None
    negations = (premise.high == EXCEPT) * 2 + (conclusion.high == EXCEPT)
    names_a_value = space.kinds[premise.column] == NOMINAL and premise.low == premise.high > 0
    return negations, not names_a_value, int(box.inside(space).sum()), premise.column
