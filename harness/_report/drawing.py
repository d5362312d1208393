"""Draw a plot for a page of a paper. At its width, no text is smaller than 7 points."""

import math
import textwrap
from itertools import pairwise
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from harness._report.plot import Look, Panel, Plot, Series
from miners._base.notices import printable
from miners._base.plot_style import DOTS_PER_INCH, keep_layout, log_ticks, paper_style

# In inches.
_PAGE_WIDTH, _MIN_PANEL_WIDTH, _EDGE = 7.2, 2.2, 0.06
_LETTERS_PER_INCH = 15
_SMALL_TYPE = {"font.size": 8, "axes.titlesize": 8, "xtick.labelsize": 7.5, "ytick.labelsize": 7.5}
_BARS_WIDTH = 0.8
_ESTIMATED: dict[str, Any] = {
    "marker": "o",
    "markersize": 8.5,
    "fillstyle": "none",
    "markeredgewidth": 0.6,
    "linestyle": "",
}
_PUBLISHED: dict[str, Any] = {"marker": "o", "ms": 6, "mfc": "none", "mew": 0.9, "color": "black", "linestyle": ""}
_STOPPED: dict[str, Any] = {"marker": "X", "markersize": 8, "markeredgecolor": "white", "markeredgewidth": 0.5}
_STOPPED |= {"linestyle": "", "clip_on": False, "zorder": 4}


def _dots(axes: Axes, series: Series, look: Look) -> None:
    dots: dict[str, Any] = look.style | {"linestyle": ""}
    size, alpha = (3.5, 0.45) if series.centre else (4.5, 0.8)
    axes.plot(*zip(*series.points, strict=True), markersize=size, alpha=alpha, **dots)
    if series.centre:
        axes.plot(*series.centre, markersize=9, markeredgecolor="white", zorder=5, **dots)


def _constant(axes: Axes, height: float, look: Look) -> None:
    axes.axhline(height, color=look.style["color"], linestyle=look.style["linestyle"], linewidth=1.2)


def _bands(axes: Axes, series: Series, colour: str) -> None:
    """Shade the intervals of estimates. They may be too narrow to see, so each estimate gets a ring too."""
    ends = {x: (low, high) for x, low, high in series.bands}
    lows, highs = zip(*(ends.get(x, (y, y)) for x, y in series.points), strict=True)
    axes.fill_between([x for x, _ in series.points], lows, highs, color=colour, alpha=0.25, linewidth=0)
    axes.plot(*zip(*(point for point in series.points if point[0] in ends), strict=True), color=colour, **_ESTIMATED)


def _line(axes: Axes, series: Series, look: Look, form: str) -> None:
    style: dict[str, Any] = look.style | {"markersize": 4, "linewidth": 1.2}
    if form == "unmarked":
        style["marker"] = ""
    elif form == "curves" and series.points:
        style["markevery"] = [-1]
    elif form == "steps" or len(series.points) > 15:
        style |= {
            "markevery": max(1, len(series.points) // 8),
            "drawstyle": "steps-post" if form == "steps" else "default",
        }
    axes.plot([x for x, _ in series.points], [y for _, y in series.points], **style)
    if series.constant is not None:
        _constant(axes, series.constant, look)
    for x, least, most in series.ranges:
        axes.vlines(x, least, most, color=style["color"], linewidth=0.8)
    if series.spreads:
        places, lows, highs = zip(*series.spreads, strict=True)
        axes.fill_between(places, lows, highs, color=style["color"], alpha=0.2, linewidth=0)
    if series.published:
        axes.plot(*zip(*series.published, strict=True), **_PUBLISHED)
    if series.bands:
        _bands(axes, series, style["color"])
    stops = [point for point in series.limits if math.isfinite(point[1])]
    if series.points and stops:
        hardest_solved = min(series.points, key=lambda point: abs(point[0] - stops[0][0]))
        axes.plot(*zip(hardest_solved, *stops, strict=True), color=style["color"], lw=0.6, alpha=0.5)


def _bar_style(look: Look) -> dict[str, Any]:
    colour = look.style["color"]
    return {"facecolor": "white" if look.hatch else colour, "edgecolor": colour, "hatch": look.hatch, "linewidth": 0.6}


def _bars(axes: Axes, series: Series, look: Look, shift: float, width: float) -> None:
    axes.bar([x + shift for x, _ in series.points], [y for _, y in series.points], 0.9 * width, **_bar_style(look))
    # A bar of no height would look like a missing one.
    for x, y in series.points:
        if y == 0:
            axes.text(
                x + shift, 0.01, "0", transform=axes.get_xaxis_transform(), ha="center", color=look.style["color"]
            )
    for x, least, most in series.ranges:
        axes.vlines(x + shift, least, most, color="black", linewidth=0.8)
    if series.constant is not None:
        _constant(axes, series.constant, look)


def _draw(axes: Axes, panel: Panel, looks: dict[str, Look]) -> None:
    barred = [name for name, series in panel.series.items() if panel.form == "bars" and series.constant is None]
    width = _BARS_WIDTH / max(1, len(barred))
    shifts = {name: (place - (len(barred) - 1) / 2) * width for place, name in enumerate(barred)}
    for name, series in panel.series.items():
        if panel.form == "dots":
            _dots(axes, series, looks[name])
        elif panel.form == "bars":
            _bars(axes, series, looks[name], shifts.get(name, 0), width)
        else:
            _line(axes, series, looks[name], panel.form)
        # The scales have to reach them.
        axes.plot(*zip(*series.limits, strict=True), linestyle="")
    set_scales(axes, panel)
    right, top = axes.get_xlim()[1], axes.get_ylim()[1]
    for name, series in panel.series.items():
        for x, y in series.limits:
            place = right if math.isinf(x) else x + shifts.get(name, 0), top if math.isinf(y) else y
            axes.plot(*place, color=looks[name].style["color"], scalex=False, scaley=False, **_STOPPED)
    axes.grid(True, axis="y" if panel.form == "bars" else "both")
    axes.set_axisbelow(True)


def _handle(panels: list[Panel], name: str, look: Look) -> Artist:
    form = panels[0].form
    is_constant = all(panel.series[name].constant is not None for panel in panels if name in panel.series)
    if form == "bars" and not is_constant:
        return Patch(**_bar_style(look))
    style: dict[str, Any] = look.style | ({"marker": ""} if is_constant or form == "unmarked" else {})
    return Line2D([], [], markersize=5 if form == "dots" else 4, linewidth=0 if form == "dots" else 1.2, **style)


def _add_legend(figure: Figure, panels: list[Panel], looks: dict[str, Look]) -> float:
    """Add the legend below the panels, in as many columns as fit. Return its height in inches."""
    names = [name for name, look in looks.items() if look.label and any(name in panel.series for panel in panels)]
    handles = [_handle(panels, name, looks[name]) for name in names]
    room = int(_LETTERS_PER_INCH * (figure.get_figwidth() - 0.3))
    labels = ["\n".join(textwrap.fill(line, room) for line in looks[name].label.splitlines()) for name in names]
    if any(series.limits for panel in panels for series in panel.series.values()):
        handles.append(Line2D([], [], color="#444444", **_STOPPED))
        labels.append("stopped at a time or memory limit" if room > 60 else "stopped at a limit")
    if any(series.bands for panel in panels for series in panel.series.values()):
        handles.append(Line2D([], [], color="#444444", **_ESTIMATED))
        labels.append("estimated; the band is its 95% interval")
    if any(series.spreads for panel in panels for series in panel.series.values()):
        handles.append(Patch(color="#444444", alpha=0.2, linewidth=0))
        labels.append("the range over seeds; the line is their median")
    if any(series.published for panel in panels for series in panel.series.values()):
        handles.append(Line2D([], [], **_PUBLISHED))
        labels.append("published")
    if not handles:
        return 0
    spacing = {"handlelength": 2.8, "columnspacing": 0.8, "handletextpad": 0.5, "borderpad": 0.1, "labelspacing": 0.35}
    for columns in (3, 2, 1):
        legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize=7.5, **spacing)
        box = legend.get_window_extent()
        if columns == 1 or box.width < 0.98 * figure.bbox.width:
            break
        legend.remove()
    return box.height / figure.dpi


def _layout(plot: Plot) -> tuple[int, float, float]:
    """Return the number of panels side by side, the width, and the height of a panel."""
    count, is_dots = len(plot.panels), plot.panels[0].form == "dots"
    if plot.width is None:
        across = 3 if count % 3 == 0 else min(2, count)
        return across, _PAGE_WIDTH if across > 1 or is_dots else 4, 3.6 if is_dots else 2.5
    across = max(1, min(count, int(plot.width / _MIN_PANEL_WIDTH)))
    across = math.ceil(count / math.ceil(count / across))
    shape = 0.9 if plot.panels[0].has_diagonal else 0.66 if count <= across else 0.55
    return across, plot.width, min(3.2, max(1.6, shape * plot.width / across))


def draw(plot: Plot, looks: dict[str, Look], is_final: bool = True) -> Figure:
    """Draw a plot. The layout of a final one is frozen, which saves a third of the time to save it."""
    across, width, panel_height = _layout(plot)
    down = math.ceil(len(plot.panels) / across)
    with paper_style(), mpl.rc_context(_SMALL_TYPE if plot.width else {}):  # type: ignore[arg-type,unused-ignore]
        # The width of a text depends on the resolution, so the legend is fitted at the one that is saved.
        figure = Figure(figsize=(width, panel_height * down), dpi=DOTS_PER_INCH)
        figure.set_layout_engine("constrained", w_pad=_EDGE)
        letters = int((_LETTERS_PER_INCH if plot.width else 12) * width / across)
        for index, panel in enumerate(plot.panels, 1):
            _draw(axes := figure.add_subplot(down, across, index), panel, looks)
            axes.set_title(textwrap.fill(printable(panel.title), letters, max_lines=2))
            axes.set_xlabel(textwrap.fill(printable(panel.x_label), letters))
            axes.set_ylabel(textwrap.fill(printable(panel.y_label), int(_LETTERS_PER_INCH * panel_height) + 2))
            # Ticks are made anew when the figure is saved, which may be under other settings.
            axes.tick_params(labelsize=mpl.rcParams["xtick.labelsize"] if plot.width else 9)
        if plot.note:
            note = textwrap.fill(printable(plot.note), int(19 * width), break_on_hyphens=False)
            figure.suptitle(note, fontsize=7, color="#555555")
        legend_height = _add_legend(figure, plot.panels, looks)
        figure.set_figheight(plot.height or figure.get_figheight() + legend_height)
        if not untangle(figure, plot.panels) and is_final:
            keep_layout(figure)
    return figure


# The scales and ticks of a panel.

# An axis is logarithmic where its values span such a factor.
_WIDE_X, _WIDE_Y = 20, 5
# In points: the least room between two labels.
_TICK_GAP = 3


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
        if axis.get_scale() == "log":
            log_ticks(axis)
        else:
            _linear_ticks(axis, values)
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
