"""How an objective's values are drawn. This is the one place where plots tell a number from a rate."""

import textwrap
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.ticker import Formatter, FuncFormatter

from miners._base.arrays import Array
from miners._base.plot_style import COLOURS
from miners._subgroups.answers.wording import shortened
from miners._subgroups.plots.scales import (
    held_within,
    is_skewed,
    make_logarithmic,
    outlier_note,
    whole_numbers,
    without_outliers,
)
from miners._subgroups.question.derived import Comparison
from miners._subgroups.question.objective import Objective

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
        if is_skewed(heights := self.drawn(self._objective.values)):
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
