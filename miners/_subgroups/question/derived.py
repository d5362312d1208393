"""Objectives that are made from another: what some columns leave of it, and its difference between two groups."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple, Self

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import one_line
from miners._subgroups.boxes.problem import Gains
from miners._subgroups.question.objective import ALL, Objective, Part, Rows
from miners._tables.mixed import Variable

# Residuals with no more than this share of the target's spread are rounding errors.
_NOTHING_LEFT = 1e-7
# Two groups cannot be compared if other columns leave less than this share of their difference.
_MIN_OVERLAP = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class Derived(Objective):
    """Its figures are differences, in the units of the objective that it was made from."""

    base: Objective

    def take(self, rows: Array) -> Self:
        return replace(super().take(rows), base=self.base.take(rows))

    def rescaled(self, name: str, seconds_per_unit: float) -> Self:
        return replace(super().rescaled(name, seconds_per_unit), base=self.base.rescaled(name, seconds_per_unit))

    @property
    def outcome(self) -> Objective:
        return self.base.outcome

    def lift(self, mean: float) -> float:
        return math.nan

    def coverage(self, rows: Array) -> float:
        return math.nan

    def size_text(self, size: float) -> str:
        return f"{100 * size:.1f} pt" if self.outcome.classes else self.outcome.amount(size, more_digits=1)

    def amount(self, mean: float, more_digits: int = 0) -> str:
        if math.isnan(mean):
            return "–"
        size = self.size_text(abs(mean))
        return size if size == self.size_text(0) else f"{'-' if mean < 0 else '+'}{size}"

    def level_text(self, level: float) -> str:
        return f"{100 * level:.4g}%" if self.outcome.classes else f"{level:.5g}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Residual(Derived):
    """The values are those observed, less those that the `given` columns lead one to expect."""

    given: tuple[str, ...]

    @staticmethod
    def of(base: Objective, given: list[Variable], may_be_constant: bool) -> "Residual":
        names = tuple(variable.name for variable in given)
        values = base.values - expected_values(given, base.values, base.weights)
        residual = Residual(**base.with_values(values), base=base, given=names)
        if not may_be_constant and residual.spread() <= _NOTHING_LEFT * base.spread():
            raise InputError(f"Given {some(names)}, nothing of {base.name} is left to explain. Give fewer columns.")
        return residual

    def parts(self, rows: Rows = ALL) -> dict[str, Part]:
        observed = self.base.mean(rows)
        means = {"observed": observed, "expected": observed - self.mean(rows)}
        return {name: Part(name, mean, self.base.amount(mean)) for name, mean in means.items()}

    @property
    def subject(self) -> str:
        return f"{self.base.subject} less the expected"

    @property
    def column_title(self) -> str:
        return "excess"

    def heading(self) -> str:
        return (
            f"{self.base.subject}, where it is {self.side} what {one_line(some(self.given))} would lead one to expect: "
            f"the {self._weighted}mean of all {len(self.values):,} rows is {self.base.amount(self.base.overall)}"
        )


class Sources(NamedTuple):
    """A pattern's part of the overall difference has two."""

    within: float  # the groups' means differ inside it
    mix: float  # it is commoner in one group


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Derived):
    """The difference between the groups B and A, among rows that are alike in the columns in which those differ.

    With r and g for what such columns leave of the target and of being in B, the difference is the slope τ of r on g
    (Robinson, 1988). A row's value is τ + (r - τg) g / mean(g²), so any rows' values exceed τ if their slope does.
    """

    is_b: Array  # by row
    target_left: Array  # r
    group_left: Array  # g
    column: str
    sides: tuple[str, str]  # its values in A and in B
    mix: tuple[str, ...]  # the columns that are allowed for

    @staticmethod
    def of(base: Objective, is_b: Array, column: str, sides: tuple[str, str], mix: list[Variable]) -> "Comparison":
        for rows, side in zip((~is_b, is_b), sides, strict=True):
            if not base.totals(rows)[0]:
                raise InputError(
                    f"In this question, none of the rows that are used has {column} = {side}. Compare other groups, or "
                    "use more of the rows."
                )
        r, g = (values - expected_values(mix, values, base.weights) for values in (base.values, is_b * 1.0))
        names = tuple(variable.name for variable in mix)
        if g.var() < _MIN_OVERLAP * is_b.var():
            raise InputError(f"{some(map(repr, names))} tell the groups apart, so none are alike. Exclude some.")
        fields = base.with_values(r)
        rough = Comparison(
            **fields, base=base, is_b=is_b, target_left=r, group_left=g, column=column, sides=sides, mix=names
        )
        return replace(rough, values=rough._values_at(rough.figure()))

    def _values_at(self, level: float) -> Array:
        r, g = self.target_left, self.group_left
        return level + (r - level * g) * g / (np.average(g**2, weights=self.weights) or 1)

    def gains(self, level: float | None, for_proof: bool = True) -> tuple[Gains, float]:
        values = self.values if level is None else self._values_at(level)
        return Objective(**self.with_values(values)).gains(level, for_proof)

    def bears_out(self, inside: Array, level: float | None) -> bool:
        """Tell whether the rows' own difference beats the level. Gains can also come from a mix that was missed."""
        error = float(np.linalg.norm(self.influences(inside)))
        return bool(self.excess(self.figure(inside), self.figure() if level is None else level) > error)

    def _groups(self, rows: Rows) -> tuple[Array, Array]:
        numbers = np.arange(len(self.values))[rows]
        return numbers[~self.is_b[numbers]], numbers[self.is_b[numbers]]

    def _centred(self, rows: Rows) -> tuple[Array, Array, Array]:
        """Return the rows' weights, and their r and g less the means of those."""
        r, g = self.target_left[rows], self.group_left[rows]
        weights = np.ones(len(r)) if self.weights is None else self.weights[rows]
        return weights, r - np.average(r, weights=weights), g - np.average(g, weights=weights)

    def figure(self, rows: Rows = ALL) -> float:
        if not all(self.totals(group)[0] for group in self._groups(rows)):
            return math.nan
        weights, r, g = self._centred(rows)
        return float(weights @ (r * g) / (weights @ g**2))

    def figures(self, cells: Array, rows: Array, count: int) -> Array:
        return np.array([self.figure(np.flatnonzero(rows & (cells == cell))) for cell in range(count)])

    def influences(self, rows: Array) -> Array:
        terms = np.full(len(self.values), 0.0)
        if math.isnan(slope := self.figure(rows)):
            return terms + math.nan
        weights, r, g = self._centred(rows)
        terms[rows] = weights * (r - slope * g) * g / (weights @ g**2)
        return terms

    @cached_property
    def width(self) -> float:
        return self.base.width

    def tolerance(self, mean: float) -> float:
        return self.base.tolerance(self.base.overall + mean - self.overall)

    def shares_of_groups(self, rows: Rows) -> list[float]:
        """Return the shares of A and of B that the rows make."""
        groups = zip(self._groups(rows), self._groups(ALL), strict=True)
        return [self.totals(members)[0] / self.totals(whole)[0] for members, whole in groups]

    def sources(self, rows: Rows) -> Sources:
        a, b = self._groups(rows)
        share_of_a, share_of_b = self.shares_of_groups(rows)
        start = self.base.mean(~self.is_b)
        part = sum(
            sign * share * (self.base.mean(group) - start)
            for sign, share, group in ((-1, share_of_a, a), (1, share_of_b, b))
            if share
        )
        # With rows of one group only, no difference inside the pattern can be seen.
        mix = (share_of_b - share_of_a) * (self.base.mean(a) - self.base.mean(~self.is_b)) if share_of_a else part
        return Sources(float(part - mix), float(mix))

    def parts(self, rows: Rows = ALL) -> dict[str, Part]:
        groups = dict(zip("ab", self._groups(rows), strict=True))
        parts = {f"support_{side}": Part("", len(members), "") for side, members in groups.items()}
        for (side, members), name in zip(groups.items(), self.sides, strict=True):
            mean = self.base.mean(members)
            parts[f"mean_{side}"] = Part(one_line(name), mean, self._mean_text(mean))
        return parts | {name: Part("", value, "") for name, value in self.sources(rows)._asdict().items()}

    def _mean_text(self, mean: float) -> str:
        return f"{mean:.1%}" if self.base.classes and not math.isnan(mean) else self.base.amount(mean)

    @property
    def subject(self) -> str:
        return one_line(f"{self.base.subject}, {self.sides[1]} less {self.sides[0]}")

    @property
    def measure(self) -> str:
        return self.subject

    @property
    def column_title(self) -> str:
        return "difference"

    def heading(self) -> str:
        a, b = (
            f"{self._mean_text(self.base.mean(members))} in the {len(members):,} rows with {self.column} = {name}"
            for members, name in zip(self._groups(ALL), self.sides, strict=True)
        )
        alike = f" among rows that are alike in {one_line(some(self.mix, 10))}" if self.mix else ""
        return (
            f"{self.base.measure}: {a}, and {b}. The {self._weighted}difference{alike} is {self.amount(self.overall)}"
        )


# The least-squares fit of a target by a sum with one term for each of some columns.

# A number's term is piecewise linear, with its knots at quantiles.
_MAX_PIECES = 8
_ROWS_PER_PIECE = 30
_MAX_PARAMETERS = 2000
# Two groups are evened out in so many columns, of so many words, where they differ by so many standard errors.
_MAX_UNEVEN, _MAX_WORDS, _BEYOND_CHANCE = 10, 50, 3
_NEARLY_ALL = 0.95


class _Entry(NamedTuple):
    """One entry of the design matrix for each row. A term has two of them at most, so the matrix is never built."""

    parameter: Array
    factor: Array


def _entries(variable: Variable, first: int) -> tuple[list[_Entry], int]:
    """Return a term's entries, and its number of parameters. The first parameter is for the missing cells."""
    codes = variable.codes.astype(np.int64)
    known = codes > 0
    if variable.nominal or variable.labels or len(variable.values) < 2:
        return [_Entry(first + codes, np.ones(len(codes)))], len(variable.values) + 1
    cells = variable.numbers()
    pieces = int(np.clip(known.sum() // _ROWS_PER_PIECE, 1, _MAX_PIECES))
    knots = np.unique(np.quantile(cells[known], np.linspace(0, 1, pieces + 1), method="nearest"))
    place = np.interp(np.where(known, cells, knots[0]), knots, np.arange(len(knots)))
    piece = np.clip(place.astype(np.int64), 0, max(0, len(knots) - 2))
    lower = np.where(known, first + 1 + piece, first)
    return [_Entry(lower, 1 - (place - piece)), _Entry(lower + 1, place - piece)], len(knots) + 2


def expected_values(variables: Sequence[Variable], target: Array, weights: Array | None) -> Array:
    if not variables:
        return np.full(len(target), np.average(target, weights=weights))
    entries: list[_Entry] = []
    size = 0
    for variable in variables:
        of_variable, parameters = _entries(variable, size)
        entries += of_variable
        size += parameters
        if size > _MAX_PARAMETERS or (variable.nominal and 2 * len(variable.values) > len(target)):
            raise InputError(
                f"{variable.name!r} has too many values to allow for: {len(variable.values):,} in {len(target):,} "
                "rows. Give a coarser column, or name this one as the groups."
            )
    weights = np.ones(len(target)) if weights is None else weights / weights.mean()
    products = np.zeros(size * size)
    for one, other in combinations_with_replacement(entries, 2):
        terms = weights * one.factor * other.factor / (2 if one is other else 1)
        products += np.bincount(one.parameter * size + other.parameter, terms, size * size)
    half = products.reshape(size, size)
    mean = np.average(target, weights=weights)
    sums = sum(np.bincount(entry.parameter, weights * entry.factor * (target - mean), size) for entry in entries)
    fitted = np.linalg.lstsq(half + half.T, sums, rcond=1e-11)[0]
    return mean + sum(fitted[entry.parameter] * entry.factor for entry in entries)


def uneven_columns(variables: Sequence[Variable], is_b: Array, weights: Array | None) -> list[Variable]:
    """Return the columns in which two groups differ beyond chance, most clearly first. An experiment has none."""
    shares = np.ones(len(is_b)) if weights is None else weights / weights.mean()
    centred = shares * (is_b - np.average(is_b, weights=shares))
    deviations = {}
    for variable in variables:
        cells = variable.codes
        if not variable.nominal and len(variable.values) > _MAX_PIECES:
            cells = (np.cumsum(np.bincount(cells)) * _MAX_PIECES // (len(cells) + 1) + 1)[cells] * (cells > 0)
        sums = np.bincount(cells, centred)
        freedom = np.count_nonzero(np.bincount(cells)) - 1
        # A column that names the groups all over again leaves nothing to compare.
        explained = (sums**2 / np.maximum(np.bincount(cells, shares), 1e-300)).sum() / (centred @ is_b or 1)
        if 0 < freedom <= min(_MAX_WORDS, len(cells) / _ROWS_PER_PIECE + _MAX_PIECES) and explained < _NEARLY_ALL:
            chi_squared = (sums**2 / np.maximum(np.bincount(cells, shares**2), 1e-300)).sum() / (is_b.var() or 1)
            # Wilson and Hilferty's cube root makes it nearly normal.
            deviations[variable] = ((chi_squared / freedom) ** (1 / 3) - 1) * (4.5 * freedom) ** 0.5
    uneven = [variable for variable in deviations if deviations[variable] > _BEYOND_CHANCE]
    return sorted(uneven, key=deviations.__getitem__, reverse=True)[:_MAX_UNEVEN]
