"""What is explained: a column's mean, or where it has a value."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._discovery.question.objective import Aim
from miners._tables.mixed import Variable
from miners._tables.values.cells import read_quantity
from miners._tables.values.moments import DAY, HOUR, MINUTE, SECOND
from miners._tables.values.words import meaning

_MOST_VALUES = 50
_TIME_UNITS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": SECOND}


@dataclass(frozen=True, eq=False)
class Target:
    name: str  # such as `species = Gentoo`
    values: Array  # by row
    value: str | None  # what counts as 1, where the target is not a mean
    # Where it is a share: what to call the rows with 0, and those with 1.
    classes: tuple[str, str] | None = None
    weights: Array | None = None

    def mean(self, rows: Array | slice) -> float:
        return Aim(self.values, self.weights).mean(rows)

    @cached_property
    def overall(self) -> float:
        return self.mean(slice(None))

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    @cached_property
    def total(self) -> float:
        return Aim(self.values, self.weights).totals()[1]

    def coverage(self, rows: Array) -> float:
        """The share of its sum. That means nothing where some values are negative."""
        if self.extremes[0] < 0 or not self.total:
            return math.nan
        return Aim(self.values, self.weights).totals(rows)[1] / self.total


def _class_names(name: str, words: list[str], word: str) -> tuple[str, str]:
    others = [other for other in words if other != word]
    return f"{name} = {others[0]}" if len(others) == 1 else f"{name} ≠ {word}", f"{name} = {word}"


def _mean_of(column: Variable, source: str) -> Target:
    numbers = column.numbers()
    if not np.isfinite(numbers).all() or numbers.min() == numbers.max():
        raise InputError(
            f"{source}: the values of {column.name!r} are too large or too close for a mean. Rescale them."
        )
    if column.kind == "durations":
        typical = np.abs(numbers).mean()
        unit = next((unit for unit, length in _TIME_UNITS.items() if typical >= 2 * length), "seconds")
        return Target(f"{column.name} in {unit}", numbers / _TIME_UNITS[unit], None)
    return Target(column.name, numbers, None, _class_names(column.name, ["0", "1"], "1") if column.is_flag else None)


def targets_of(column: Variable, value: object, source: str) -> list[Target]:
    """The column has no gaps."""
    name = column.name
    if len(column.values) < 2:
        held = (
            f"is {column.text_of(1)!r} in every row" if len(column.values) else "has no value in any row that is used"
        )
        raise InputError(f"{source}: {name!r} {held}, so there is nothing to explain. Choose another target.")
    if value is None and column.kind in ("numbers", "durations"):
        return [_mean_of(column, source)]
    if value is None and len(column.values) > _MOST_VALUES:
        raise InputError(
            f"{source}: {name!r} has {len(column.values):,} values, too many to explain each. "
            f"Name one, as in '{name}={column.text_of(1)}'."
        )
    words = [column.text_of(code) for code in range(1, len(column.values) + 1)]
    chosen = sorted(words) if value is None else [_named(column, words, str(value), source)]
    return [
        Target(f"{name} = {word}", (column.codes == words.index(word) + 1) * 1.0, word, _class_names(name, words, word))
        for word in chosen
    ]


def _named(column: Variable, words: list[str], wanted: str, source: str) -> str:
    if wanted in words:
        return wanted
    meant = meaning((column.kind == "numbers" and read_quantity(wanted).point) or wanted)
    if alike := [word for word in words if meaning(word) == meant]:
        return alike[0]
    raise InputError(f"{source}: {column.name!r} is never {wanted!r}. {suggest(wanted, words)}")
