"""Where a column's values lie along an axis, whatever its kind, and how the axis is labelled."""

import textwrap
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.ticker import FixedLocator, Formatter, FuncFormatter, MaxNLocator, NullLocator, ScalarFormatter

from miners._base.arrays import Array
from miners._base.plot_style import COLOURS
from miners._base.text import plural, rough_text
from miners._conditions.condition import Condition, satisfied
from miners._subgroups.answers.wording import shortened
from miners._subgroups.question.derived import Comparison
from miners._subgroups.question.objective import Objective
from miners._tables.mixed import Variable
from miners._tables.values.moments import DAY, HOUR, MINUTE, SECOND, moment_text

_MAX_WORDS = 12
# Numbers with no more values than this get a slot each.
_FEW_VALUES = 12
_MAX_LABELS = 12
_LABEL_LENGTH = 16
# An axis is logarithmic, but for the stretch around zero, where its extremes lie this many times further out than most.
_SKEWED = 6
# Up to so many values are outliers, if they lie this many times the range of the others beyond those.
_MAX_OUTLIERS, _FAR_OUT = 10, 2
# They are drawn this share of that range outside it.
_EDGE = 0.06


def without_outliers(values: Array) -> tuple[float, float]:
    """Return the range of the values, but for a few that lie so far out that they would squash all others.

    >>> without_outliers(np.array([-1e9, *range(100), 1e9]))
    (0.0, 99.0)
    """
    rising = np.sort(values)
    few = min(max(2, len(rising) // 200), _MAX_OUTLIERS, len(rising) // 8)
    low, high = rising[few], rising[-1 - few]
    margin = _FAR_OUT * (high - low) or np.inf
    kept = rising[(rising >= low - margin) & (rising <= high + margin)]
    return float(kept[0]), float(kept[-1])


def held_within(values: Array, limits: tuple[float, float]) -> Array:
    """Move the values beyond the limits to just outside them."""
    margin = _EDGE * (limits[1] - limits[0])
    return np.clip(values, limits[0] - margin, limits[1] + margin)


def outlier_note(values: Array, limits: tuple[float, float]) -> str:
    beyond = np.sort(values[(values < limits[0]) | (values > limits[1])])
    ends = " and ".join(dict.fromkeys(map(rough_text, beyond[[0, -1]]))) if len(beyond) else ""
    return ends and f"at the edge: {plural(len(beyond), 'row')}, as far as {ends}"


def is_skewed(values: Array) -> bool:
    low, high = np.quantile(values, [0.1, 0.9])
    # Far from zero, as with degrees kelvin, a logarithm would spread nothing out.
    return bool(np.ptp(values) > _SKEWED * (high - low) and np.abs(values).max() > 2 * _SKEWED * abs(np.median(values)))


def whole_numbers() -> ScalarFormatter:
    """Return a formatter whose ticks show their values, and not what is left of them after an offset."""
    formatter = ScalarFormatter(useOffset=False)
    formatter.set_powerlimits((-5, 10))
    return formatter


def _set_limits(axis: Axis, low: float, high: float) -> None:
    (axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim)(low, high)


def make_logarithmic(axis: Axis, values: Array) -> None:
    least = int(np.floor(np.log10(np.quantile(np.abs(values[values != 0]), 0.2))))
    linear = 10.0**least
    low = values.min()
    high = values.max()
    (axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale)("symlog", linthresh=linear)
    powers = np.arange(least, np.log10(np.abs(values).max()) + 1e-9)
    marks = 10.0 ** powers[:: 1 + len(powers) // 6]
    axis.set_major_locator(FixedLocator([mark for mark in (*-marks[::-1], 0, *marks) if low <= mark <= high]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if 1 <= abs(value) < 1e7 else f"{value:g}"))
    _set_limits(axis, low - 0.2 * max(abs(low), linear), high + 0.2 * max(abs(high), linear))


class Scale:
    """A column of words or of few values has a *slot* for each. Any other is continuous, and divided into *bins*."""

    def __init__(self, variable: Variable, conditions: Sequence[Condition], most_bins: int) -> None:
        self._variable = variable
        self.admitted = np.all([satisfied(variable, condition) for condition in conditions], axis=0)
        about_gaps = conditions[0].sign in ("is missing", "is known")
        self.has_slots = about_gaps or variable.nominal or bool(variable.labels) or len(variable.values) <= _FEW_VALUES
        self._labels: list[str] = []
        self.note = ""
        # By row, its place on the axis and its bin or slot; NaN and -1 where it has none.
        if self.has_slots:
            self.bins = self._slots(about_gaps)[variable.codes]
            self.places = self.bins.astype(float)
            self.edges = np.arange(len(self._labels) + 1) - 0.5
        else:
            by_code = variable.values.astype(float) / self._unit()
            cells = by_code[variable.codes[variable.codes > 0] - 1]
            limits = without_outliers(cells)
            by_code = held_within(by_code, limits)
            self.note = outlier_note(cells, limits)
            if self.note and variable.kind != "numbers":
                self.note = self.note.partition(",")[0]
            firsts = self._first_codes(most_bins)
            self.places = np.concatenate([[np.nan], by_code])[variable.codes]
            self.bins = np.searchsorted(firsts, variable.codes, side="right") - 1
            between = (by_code[firsts[1:] - 1] + by_code[firsts[1:] - 2]) / 2
            self.edges = np.concatenate([by_code[:1], between, by_code[-1:]])

    def _unit(self) -> int:
        variable = self._variable
        if variable.kind == "durations":
            span = variable.values.item(-1) - variable.values.item(0)
            return next((unit for unit in (DAY, HOUR, MINUTE) if span >= 4 * unit), SECOND)
        return {"dates": DAY, "times": HOUR}.get(variable.kind, 1)

    def _admitted_codes(self) -> Array:
        return np.bincount(self._variable.codes, self.admitted, len(self._variable.values) + 1) > 0

    def _slots(self, about_gaps: bool) -> Array:
        """Return each code's slot.

        Of many words, those that the condition singles out and the commonest get their own.
        """
        variable = self._variable
        counts = np.bincount(variable.codes)
        admitted = self._admitted_codes()
        codes = [] if about_gaps else list(range(1, len(counts)))
        if variable.nominal and len(codes) > _MAX_WORDS:
            usual = admitted[1:].mean() > 0.5
            codes = sorted(sorted(codes, key=lambda code: (admitted[code] == usual, -counts[code]))[:_MAX_WORDS])
        self._labels = shortened([variable.text_of(code) for code in codes], _LABEL_LENGTH)
        slots = np.full(len(counts), len(codes))
        slots[codes] = range(len(codes))
        if len(codes) < len(variable.values):
            self._labels.append("(known)" if about_gaps else f"({len(variable.values) - len(codes):,} others)")
        slots[0] = len(self._labels)
        self._labels += ["(missing)"] if counts[0] else []
        return slots

    def _first_codes(self, most_bins: int) -> Array:
        """Return the first code of each bin.

        Bins have about equal numbers of rows, and none straddles an end of the condition.
        """
        counts = np.bincount(self._variable.codes)[1:]
        before = np.cumsum(counts) - counts
        step = counts.sum() / most_bins
        ends = np.flatnonzero(np.diff(self._admitted_codes()[1:])) + 1
        even = np.flatnonzero(np.diff(before // step)) + 1
        if len(ends):
            even = even[np.abs(before[even, None] - before[ends]).min(axis=1) > step / 2]
        return np.unique([0, *ends, *even]) + 1

    @property
    def stretches(self) -> list[tuple[float, float]]:
        """Return the stretches of the axis that the condition admits."""
        known = self.bins >= 0
        admitted = np.bincount(self.bins[known], self.admitted[known], len(self.edges) - 1) > 0
        changes = np.flatnonzero(np.diff(np.concatenate([[False], admitted, [False]])))
        return list(zip(self.edges[changes[::2]], self.edges[changes[1::2]], strict=True))

    def label(self, axis: Axis) -> None:
        kind = self._variable.kind
        if self.has_slots:
            _set_limits(axis, self.edges[0], self.edges[-1])
            step = 1 if self._variable.nominal else -(-len(self._labels) // _MAX_LABELS)
            labels = self._labels[::step]
            slanted = axis is axis.axes.xaxis and len(labels) * max(map(len, labels)) > 30
            slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
            axis.set_ticks(range(0, len(self._labels), step), labels, fontsize=8, **slant)
        elif kind == "dates":
            locator = dates.AutoDateLocator(minticks=2, maxticks=6)
            axis.set_major_locator(locator)
            axis.set_major_formatter(dates.ConciseDateFormatter(locator))
        elif kind == "numbers" and is_skewed(known := self.places[self.bins >= 0]):
            make_logarithmic(axis, known)
        else:
            are_long = kind == "numbers" and np.abs(self.edges).max() > 1000 * min(1000, np.ptp(self.edges))
            axis.set_major_locator(MaxNLocator(2 if are_long else 4, integer=self._variable.values.dtype.kind in "iu"))
            axis.set_major_formatter(whole_numbers())
            if kind in ("times", "durations"):
                unit = self._unit()
                axis.set_major_formatter(FuncFormatter(lambda place, _: moment_text(kind, round(place * unit))))


# How an objective's values are drawn. This is the one place where plots tell a number from a rate.

_HIGH = COLOURS[1]
HEAT = LinearSegmentedColormap.from_list("heat", ["#e9e9e9", "#f3b27a", _HIGH, "#6b2400"])


def percent_formatter() -> Formatter:
    """Return a formatter that never rounds, so a tick at 2.5% does not read 2%."""
    return FuncFormatter(lambda share, _: f"{round(100 * share, 10) + 0:g}%")


class TargetScale:
    """The scale of a number, whose rows are worth drawing one by one."""

    shows_rows = True
    has_dots_on_map = True

    def __init__(self, objective: Objective) -> None:
        self._objective = objective

    @cached_property
    def _limits(self) -> tuple[float, float]:
        return without_outliers(self._objective.values)

    def drawn(self, values: Array) -> Array:
        """Return the heights at which values are drawn."""
        return held_within(values, self._limits)

    def name(self, most: int) -> str:
        return shortened([self._objective.subject], most)[0]

    def formatter(self) -> Formatter:
        return whole_numbers()

    def curve_labels(self) -> tuple[str, str]:
        """Return the labels for the share that a pattern catches, and for its mean."""
        return f"share caught, of the sum of {self.name(50)}", f"mean {self.name(50)}"

    def label_profile(self, axes: Axes, named: bool) -> None:
        heights = self.drawn(self._objective.values)
        if is_skewed(heights):
            make_logarithmic(axes.yaxis, heights)
        else:
            axes.yaxis.set_major_formatter(self.formatter())
        if named:
            axes.set_title(outlier_note(self._objective.values, self._limits), fontsize=7, loc="left")
        axes.set_ylabel(textwrap.fill(self.name(50), 26) if named else "")

    def draw_on_map(self, axes: Axes, x: Array, y: Array, values: Array) -> None:
        rising = np.argsort(values)
        dots = axes.scatter(
            x[rising], y[rising], s=7, c=self.drawn(values[rising]), cmap=HEAT, norm=Normalize(), linewidths=0
        )
        axes.figure.colorbar(dots, ax=axes, format=self.formatter()).set_label(self.name(30), fontsize=8)


class _RateScale(TargetScale):
    """The scale of a rate, whose rows would only lie along 0 and 1."""

    shows_rows = False

    def __init__(self, objective: Objective, classes: tuple[str, str]) -> None:
        super().__init__(objective)
        self._classes = classes

    def drawn(self, values: Array) -> Array:
        return values

    def formatter(self) -> Formatter:
        return percent_formatter()

    def curve_labels(self) -> tuple[str, str]:
        sought = shortened(self._classes, 50)[not self._objective.low]
        return f"share caught, of the rows with {sought}", f"{self.name(50)}, among the pattern's rows"

    def label_profile(self, axes: Axes, named: bool) -> None:
        top = min(1.0, axes.get_ylim()[1] * 1.05) if self._objective.overall < 0.1 else 1.0
        axes.set_ylim(-0.05 * top, 1.05 * top)
        axes.yaxis.set_major_formatter(self.formatter())
        if named:
            rest, sought = shortened(self._classes, 30)
            axes.set_ylabel(f"{sought}\nagainst {rest}", fontsize=8)

    def draw_on_map(self, axes: Axes, x: Array, y: Array, values: Array) -> None:
        for kind, colour, name in zip((0, 1), ("#b5b5b5", _HIGH), shortened(self._classes, 22), strict=True):
            axes.scatter(x[values == kind], y[values == kind], s=7, c=colour, linewidths=0, label=name)
        legend = {"handletextpad": 0, "columnspacing": 0.3, "borderpad": 0, "borderaxespad": 0.1, "markerscale": 2}
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize=7, **legend).set_in_layout(False)


class _DifferenceScale(TargetScale):
    """The scale of a difference between groups or between rates, of which a single row tells nothing."""

    shows_rows = False
    has_dots_on_map = False

    def drawn(self, values: Array) -> Array:
        return values

    def formatter(self) -> Formatter:
        if not self._objective.outcome.classes:
            return whole_numbers()
        return FuncFormatter(lambda share, _: f"{round(100 * share, 10) + 0:g} pt")

    def label_profile(self, axes: Axes, named: bool) -> None:
        axes.yaxis.set_major_formatter(self.formatter())
        axes.set_ylabel(textwrap.fill(self.name(70), 26) if named else "")


def scale_of(objective: Objective) -> TargetScale:
    if isinstance(objective, Comparison) or (objective.outcome.classes and not objective.classes):
        return _DifferenceScale(objective)
    return _RateScale(objective, objective.classes) if objective.classes else TargetScale(objective)
