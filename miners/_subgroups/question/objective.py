"""The objective of a search: what makes one pattern better than another, and how its figures are told.

The searches, the statistics and the outputs know a target only through this interface. So a new kind of question is one
subclass of `Objective`, and a line in `posing` that chooses it.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from miners._base.arrays import Array
from miners._base.notices import one_line
from miners._base.text import percent
from miners._subgroups.boxes.problem import Gains, make_gains
from miners._tables.values.words import is_number

Rows = Array | slice
ALL = slice(None)
# The tolerated error is this share of the target's width, or of a mean's distance from the table's.
TOLERANCE, _TOLERANCE_OF_EXCESS = 0.05, 0.15
# A row whose loss is this many times all gains together would round them away.
_HUGE_LOSS = 1e6


class Part(NamedTuple):
    """A further figure of some rows. One with no title is only for files."""

    title: str
    value: float
    text: str


@dataclass(frozen=True, eq=False)
class Objective:
    """A high mean of a number, or a low one. Means and levels are always in the target's own units."""

    name: str  # such as `species = Gentoo`
    values: Array  # by row
    low: bool = False
    weights: Array | None = None
    groups: Array | None = None  # by row, a number for its group
    blocks: Array | None = None  # likewise for its block of time, where the target depends on its past
    times: Array | None = None  # the rows' codes on the timeline that gave the blocks
    is_adrift: bool = False  # whether the target, like a random walk, never comes back to a mean
    typed: str = ""  # as it is given after --target, where that is not its name
    seconds_per_unit: float = 0  # if the values are durations

    def take(self, rows: Array) -> Self:
        by_row: dict[str, Any] = {
            name: values[rows] for name, values in vars(self).items() if isinstance(values, np.ndarray)
        }
        return replace(self, **by_row)

    def with_values(self, values: Array) -> dict[str, Any]:
        """Return the fields that every objective has, for a new one on the same rows."""
        return {field.name: getattr(self, field.name) for field in fields(Objective)} | {"values": values}

    def rescaled(self, name: str, seconds_per_unit: float) -> Self:
        """Return the same durations in another unit."""
        values = self.values * (self.seconds_per_unit / seconds_per_unit)
        return replace(self, name=name, values=values, seconds_per_unit=seconds_per_unit)

    @property
    def outcome(self) -> "Objective":
        """Return the target as the table has it, before anything was made of it."""
        return self

    # What the search maximises.

    def excess(self, one: Any, other: Any = 0) -> Any:
        """Return by how much one mean, sum or array of values is better than another."""
        return other - one if self.low else one - other

    def gains(self, level: float | None, for_proof: bool = True) -> tuple[Gains, float]:
        """Return the rows' normalised gains over a level, and the factor that turns them back into the target's units.

        A level of None is the mean of these rows, here and wherever else one is given.
        """
        values = self.excess(self.values)
        if level is None:
            return make_gains(values, None, self.weights, for_proof)
        level = self.excess(level)
        weights = 1.0 if self.weights is None else self.weights
        gains = (values - level) * weights
        # No box with such a row is above the level, and a smaller loss does that just as well.
        most_loss = 2 * float(gains[gains > 0].sum())
        if most_loss and gains.min() < -_HUGE_LOSS * most_loss:
            values = np.where(gains < -most_loss, level - most_loss / np.where(weights, weights, 1), values)
        return make_gains(values, level, self.weights, for_proof)

    @property
    def counted_values(self) -> Array:
        """Return the values of the rows that have any weight."""
        return self.values if self.weights is None else self.values[self.weights > 0]

    @property
    def worst(self) -> float:
        return float(self.counted_values.max() if self.low else self.counted_values.min())

    def can_beat(self, level: float | None) -> bool:
        values = self.counted_values
        return len(values) > 0 and bool(self.excess(values, self.worst if level is None else level).max() > 0)

    def bears_out(self, inside: Array, level: float | None) -> bool:
        """Tell whether the figure of a pattern that the search found says what its gains say."""
        return True

    # The statistics of a subgroup.

    def totals(self, rows: Rows = ALL) -> tuple[float, float]:
        """Return the weight of some rows, and their weighted sum."""
        values = self.values[rows]
        if self.weights is None:
            return len(values), float(values.sum())
        return float(self.weights[rows].sum()), float(self.weights[rows] @ values)

    def mean(self, rows: Rows = ALL) -> float:
        weight, total = self.totals(rows)
        return total / weight if weight else math.nan

    def figure(self, rows: Rows = ALL) -> float:
        """Return what a reader is told as the mean of some rows."""
        return self.mean(rows)

    def figures(self, cells: Array, rows: Array, count: int) -> Array:
        """Return the figure of the marked rows in each of so many cells, and NaN for an empty one."""
        weights = np.ones(int(rows.sum())) if self.weights is None else self.weights[rows]
        totals = np.bincount(cells[rows], weights, count)
        return np.bincount(cells[rows], weights * self.values[rows], count) / np.where(totals > 0, totals, np.nan)

    def parts(self, rows: Rows = ALL) -> dict[str, Part]:
        """Return what the figure is made of, by the name of each part's column in a file."""
        return {}

    def shares(self, rows: Array) -> Array:
        """Return each row's share of the weight of the marked ones."""
        weights = rows * (1.0 if self.weights is None else self.weights)
        return weights / (weights.sum() or 1)

    def influences(self, rows: Array) -> Array:
        """Return each row's term in the error of the marked rows' figure."""
        return self.shares(rows) * (self.values - self.mean(rows))

    @cached_property
    def overall(self) -> float:
        return self.mean()

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    def spread(self) -> float:
        """Return the standard deviation."""
        largest = np.abs(self.values).max() or 1
        return float(largest * np.average(((self.values - self.overall) / largest) ** 2, weights=self.weights) ** 0.5)

    def quality(self, inside: Array, size_exponent: float, level: float | None) -> float:
        """Return the quality of the rows that are marked as `inside`, straight from its definition."""
        weight = self.totals(inside)[0]
        if not weight:
            return 0.0
        gains = replace(self, values=self.excess(self.values, self.overall if level is None else level))
        return float((weight / self.totals()[0]) ** size_exponent * gains.mean(inside))

    def lift(self, mean: float) -> float:
        """Return a mean as a multiple of the table's. That says nothing where some values are negative."""
        return mean / self.overall if self.extremes[0] >= 0 and self.overall else math.nan

    def coverage(self, rows: Array) -> float:
        """Return the rows' share of the target's sum. That says nothing where some values are negative."""
        total = self.totals()[1]
        return self.totals(rows)[1] / total if self.extremes[0] >= 0 and total else math.nan

    def caught(self, rows: Array) -> float:
        """Return the rows' share of what is sought. For a low number there is no such thing."""
        return math.nan if self.low else self.coverage(rows)

    # The null hypothesis, under which no column says anything of the target.

    @property
    def units(self) -> dict[str, Array]:
        """Return each way in which rows belong together, with every row's unit in it."""
        return {
            name: numbers for name, numbers in (("groups", self.groups), ("blocks", self.blocks)) if numbers is not None
        }

    @property
    def is_exchangeable(self) -> bool:
        """Tell whether the gains may be shuffled among the rows."""
        return self.weights is None and not self.units

    @property
    def needs_only_shuffles(self) -> bool:
        """Tell whether shuffles are an exact test. They are for a rate, whose spread follows from its mean."""
        return self.is_exchangeable and self.classes is not None

    @cached_property
    def width(self) -> float:
        """Return the distance between a typical low value and a typical high one."""
        return 2 * self.spread()

    def tolerance(self, mean: float) -> float:
        """Return the error up to which a mean on unseen rows is worth stating."""
        return max(TOLERANCE * self.width, _TOLERANCE_OF_EXCESS * abs(mean - self.overall))

    # The wording.

    @property
    def classes(self) -> tuple[str, str] | None:
        """Return the names of the rows with 0 and with 1, if the target has only those."""
        return None

    @property
    def subject(self) -> str:
        return one_line(self.name)

    @property
    def measure(self) -> str:
        """Name the figure that is shown for a pattern, as on an axis."""
        return f"mean {self.subject}"

    @property
    def column_title(self) -> str:
        return "mean"

    @property
    def side(self) -> str:
        return "below" if self.low else "above"

    @property
    def _weighted(self) -> str:
        return "" if self.weights is None else "weighted "

    def heading(self) -> str:
        return (
            f"{'Low' if self.low else 'High'} {self.subject}: the {self._weighted}mean of all "
            f"{len(self.values):,} rows is {self.amount(self.overall)}"
        )

    @cached_property
    def _magnitude(self) -> int:
        """Return the power of ten over which the values range, but for outliers."""
        low, median, high = np.quantile(self.values, [0.1, 0.5, 0.9])
        usual = 10 * (high - low) or 100 * np.abs(self.values - median).mean()
        return math.floor(math.log10(min(self.extremes[1] - self.extremes[0], usual) or 1))

    def amount(self, mean: float, more_digits: int = 0) -> str:
        """Write a mean with the digits that the target's spread calls for."""
        if math.isnan(mean):
            return "–"
        is_ordinary = -6 < self._magnitude < 12 and abs(mean) < 1e15
        return f"{mean:,.{max(0, 2 + more_digits - self._magnitude)}f}" if is_ordinary else f"{mean:.4g}"

    def level_text(self, level: float) -> str:
        """Write a level as it is typed after --level."""
        return f"{level:.{max(0, 3 - self._magnitude)}f}" if -6 < self._magnitude < 12 else f"{level:.6g}"


# The objective for a target of yes and no.

_LONGEST_TITLE = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Rate(Objective):
    """A high share of the rows that have some value, or a low one. The values are 1 for those rows, and else 0."""

    class_names: tuple[str, str]
    value: str | None = None  # what counts as 1, where the column is not itself one of 0 and 1

    def caught(self, rows: Array) -> float:
        if not self.low:
            return self.coverage(rows)
        weight, total = self.totals(rows)
        whole_weight, whole_total = self.totals()
        return (weight - total) / (whole_weight - whole_total) if weight else math.nan

    @cached_property
    def width(self) -> float:
        return 1.0

    def tolerance(self, mean: float) -> float:
        return TOLERANCE

    @property
    def classes(self) -> tuple[str, str]:
        return self.class_names

    @property
    def subject(self) -> str:
        return one_line(self.class_names[1])

    @property
    def measure(self) -> str:
        return self.subject

    @property
    def column_title(self) -> str:
        value = self.value or ""
        is_telling = len(value) > 3 and not is_number(value) and value.lower() not in ("true", "false")
        return one_line(value) if is_telling and len(value) <= _LONGEST_TITLE else "rate"

    def heading(self) -> str:
        counts = f"{int(self.values.sum()):,} of {len(self.values):,} rows"
        text = f"{self.subject}: {counts} ({self._weighted}{self.amount(self.overall)})"
        return f"Where it is rare that {text}" if self.low else text

    def amount(self, mean: float, more_digits: int = 0) -> str:
        return "–" if math.isnan(mean) else percent(mean, more_digits)

    def level_text(self, level: float) -> str:
        near_one = -math.floor(math.log10(1 - level)) - 2 if 0.99 < level < 1 else 0
        return f"{100 * level:.{4 + near_one}g}%"
