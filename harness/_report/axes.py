"""The scales and ticks of a panel."""

import math
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from harness._report.plot import Panel
from miners._base.notices import printable

# An axis is logarithmic where its values span such a factor.
_WIDE_X, _WIDE_Y = 20, 5
# In points: the least room between two labels.
_TICK_GAP = 3


def _power(value: float, _: object = None) -> str:
    power = math.floor(math.log10(value) + 1e-9)
    factor = round(value / 10**power)
    return (
        (f"{factor}×" if factor > 1 else "") + "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    )


def _log_ticks(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(
        LogLocator(subs=range(1, 10) if high / low < 4 else (1, 2, 5) if high / low < 60 else (1,), numticks=8)
    )
    axis.set_major_formatter(FuncFormatter(_power if low < 1e-4 or high > 1e5 else lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def _is_logarithmic(wish: bool | None, values: list[float], factor: float) -> bool:
    """Choose a scale. A logarithmic one would hide a value of 0, so it is never chosen for those."""
    if not values or max(values) <= 0:
        return False
    return (min(values) > 0 and max(values) >= factor * min(values)) if wish is None else wish


def _linear_ticks(axis: Axis, values: list[float]) -> None:
    are_whole = all(float(value).is_integer() for value in values)
    axis.set_major_locator(MaxNLocator(5, integer=are_whole, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}" if abs(value) < 1e7 else f"{value:.2g}"))


def set_scales(axes: Axes, panel: Panel) -> None:
    points = [point for series in panel.series.values() for point in series.points + series.limits]
    xs = [x for x, _ in points if math.isfinite(x)]
    ys = [y for _, y in points if math.isfinite(y)]
    ys += [series.constant for series in panel.series.values() if series.constant is not None]
    if panel.has_diagonal:
        xs = ys = xs + ys
    if panel.form == "curves":
        xs = [x for series in panel.series.values() for x, _ in series.points[-1:]]
    if _is_logarithmic(panel.log_y, ys, _WIDE_X if panel.form == "bars" else _WIDE_Y):
        # A bar starts at 0, so its foot is clipped. Any other value of 0 is left out.
        axes.set_yscale("log", nonpositive="clip" if panel.form == "bars" else "mask")
        if panel.form == "bars":
            axes.set_ylim(bottom=10 ** math.floor(math.log10(min(y for y in ys if y > 0) / 2)))
    elif panel.form != "dots" and min(ys, default=0) >= 0:
        axes.set_ylim(0, panel.y_top or 1.12 * max(ys, default=0) or 1)
    log_x = axes.get_yscale() == "log" if panel.has_diagonal else _is_logarithmic(panel.log_x, xs, _WIDE_X)
    if log_x and not panel.categories and (panel.log_x or not panel.x_falls):
        axes.set_xscale("log", nonpositive="mask")
    if panel.has_diagonal:
        ends = _square_ends(axes, xs)
        axes.plot(ends, ends, color="#777777", linewidth=0.6, zorder=1)
        axes.set(xlim=ends, ylim=ends)
    for axis, values in ((axes.xaxis, xs), (axes.yaxis, ys)):
        _log_ticks(axis) if axis.get_scale() == "log" else _linear_ticks(axis, values)
    if panel.categories:
        axes.set_xticks(range(len(panel.categories)), list(map(printable, panel.categories)))
        axes.set_xlim(-0.55, len(panel.categories) - 0.45)
    elif panel.x_falls:
        axes.invert_xaxis()


def _overlap(axes: Axes) -> bool:
    low, high = sorted(axes.get_xlim())
    shown = (label for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high)
    boxes = sorted((label.get_window_extent() for label in shown), key=lambda box: box.x0)
    return any(left.x1 + _TICK_GAP * axes.figure.dpi / 72 > right.x0 for left, right in pairwise(boxes))


def _square_ends(axes: Axes, values: list[float]) -> tuple[float, float]:
    """Return ends for both axes, with room for the markers of the outermost points."""
    if axes.get_yscale() == "log":
        return min(value for value in values if value > 0) / 1.5, max(values) * 1.5
    return min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])


def untangle(figure: Figure, panels: list[Panel]) -> bool:
    """Slant the names along x where they overlap, and drop some of the numbers. Tell whether any did."""
    figure.draw_without_rendering()
    was_tangled = any(map(_overlap, figure.axes))
    for axes, panel in zip(figure.axes, panels, strict=True):
        if panel.categories and _overlap(axes):
            for label in axes.get_xticklabels():
                label.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
        while not panel.categories and _overlap(axes):
            low, high = sorted(axes.get_xlim())
            ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
            powers = [tick for tick in ticks if axes.get_xscale() == "log" and math.log10(tick) % 1 == 0]
            axes.xaxis.set_major_locator(FixedLocator(powers if 1 < len(powers) < len(ticks) else ticks[::2]))
    return was_tangled
