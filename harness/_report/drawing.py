"""Draw a plot for a page of a paper. A miner looks the same in every plot, also in black and white."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from harness._cells.plot import Panel, Plot, Series
from harness._cells.result import Results
from miners._base import printable
from miners._output import COLOURS, DOTS_PER_INCH, paper_style

_PANELS_PER_FIGURE = 6
_MARKERS = "os^vDP<>phH*d"
# Our miners are solid lines, the rivals dashed and the peers dotted. The numbers pick a colour and a marker.
_STYLES = {
    "minintchange": (0, "-"),
    "lcm": (1, "--"),
    "minintchangeg-h": (2, "-"),
    "minintchangeg-t": (3, "-"),
    "grgrowth": (4, "--"),
    "witness": (6, "-"),
    "witness-is": (5, "-"),
    "pyfim-closed": (8, ":"),
    "pyfim-generators": (7, ":"),
    "grouped": (7, "-"),
    "grouped-generators": (1, "-"),
    "exact": (0, "-"),
    "exact-simplified": (6, "-"),
    "climb": (5, "-"),
    "pysubgroup": (4, ":"),
    "pysubgroup-one-sided": (1, ":"),
    "prim": (3, ":"),
    "tree": (2, ":"),
    "milp": (7, ":"),
    "|FCIP|": (0, "-"),
    "|FIPG|": (6, "-."),
    "|FISG|": (4, "--"),
    "|FIPG| / |FISG|": (4, "-"),
    "|FIPG| / |FCIP|": (0, "-"),
}
_STOPPED: dict[str, Any] = {
    "marker": "X",
    "markersize": 8,
    "markeredgecolor": "white",
    "markeredgewidth": 0.5,
    "linestyle": "",
}


def _style(name: str, results: Results) -> dict[str, Any]:
    if name in _STYLES:
        colour, line = _STYLES[name]
        # Hollow markers tell a count from the miner that has its colour.
        face = "white" if name.startswith("|") else COLOURS[colour]
        return {"color": COLOURS[colour], "marker": _MARKERS[colour], "linestyle": line, "markerfacecolor": face}
    miners = list(results.plan["miners"])
    taken = {_STYLES[miner][0] for miner in miners if miner in _STYLES}
    free = sorted(range(len(COLOURS)), key=lambda colour: colour in taken)
    place = [miner for miner in miners if miner not in _STYLES].index(name)
    colour = free[place % len(free)]
    # The markers that go with the colours are the easiest to tell apart. The others serve once colours repeat.
    colour_is_its_own = place < len(COLOURS) - len(taken)
    marker = colour if colour_is_its_own else len(COLOURS) + place % (len(_MARKERS) - len(COLOURS))
    return {"color": COLOURS[colour], "marker": _MARKERS[marker], "linestyle": "-."}


def _label(name: str, results: Results) -> str:
    miner = results.plan["miners"].get(name)
    if miner is None:
        return name
    whole_process = any(cell.miner == name and cell.timing == "process" for cell in results.cells)
    engine = {"native": "", "re-implementation": "our re-implementation"}.get(miner["origin"], miner["engine"])
    text = name + (f": {engine}" if engine else "") + (", whole process" if whole_process else "")
    return textwrap.fill(printable(text), 46, max_lines=3, break_on_hyphens=False)


def _power(value: float, _: object = None) -> str:
    power = math.floor(math.log10(value) + 1e-9)
    factor = round(value / 10**power)
    return (
        (f"{factor}×" if factor > 1 else "") + "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    )


def _log_ticks(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 60 else (1,), numticks=8))
    axis.set_major_formatter(FuncFormatter(_power if low < 1e-4 or high > 1e5 else lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def _spans(values: list[float], factor: float) -> bool:
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) >= factor * min(positive)


def _scatter(axes: Axes, series: Series, style: dict[str, Any]) -> None:
    dots: dict[str, Any] = style | {"linestyle": ""}
    axes.plot(
        *zip(*series.points, strict=True),
        markersize=3.5 if series.centre else 4.5,
        alpha=0.45 if series.centre else 0.8,
        **dots,
    )
    axes.plot(*zip(*series.limits, strict=True), color=style["color"], zorder=4, **_STOPPED)
    if series.centre:
        axes.plot(*series.centre, markersize=9, markeredgecolor="white", zorder=5, **dots)


def _draw(axes: Axes, panel: Panel, results: Results) -> None:
    for name, series in panel.series.items():
        style = _style(name, results)
        if panel.scattered:
            _scatter(axes, series, style)
            continue
        ends: dict[str, Any] = {"markevery": [-1]} if panel.lines_only and series.points else {}
        axes.plot(
            [x for x, _ in series.points], [y for _, y in series.points], markersize=4, linewidth=1.2, **style, **ends
        )
        for x, least, most in series.ranges:
            axes.vlines(x, least, most, color=style["color"], linewidth=0.8)
        for x, y in series.limits:
            axes.plot([x], [y], color=style["color"], zorder=4, **_STOPPED)
        if series.points and series.limits:
            axes.plot(*zip(series.points[-1], *series.limits, strict=True), color=style["color"], lw=0.6, alpha=0.5)
    points = [point for series in panel.series.values() for point in series.points + series.limits]
    if panel.log_y and _spans([y for _, y in points], 5):
        axes.set_yscale("log", nonpositive="mask")
        _log_ticks(axes.yaxis)
    elif not panel.scattered:
        axes.set_ylim(0, 1.12 * max((y for _, y in points), default=0) or 1)
    last_points = [point for series in panel.series.values() for point in series.points[-1:]]
    if panel.against_support:
        axes.invert_xaxis()
    elif _spans([x for x, _ in (last_points if panel.lines_only else points)], 20):
        axes.set_xscale("log", nonpositive="mask")
        _log_ticks(axes.xaxis)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=not panel.lines_only))
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.grid(True)
    axes.set_axisbelow(True)


def _figure(panels: list[Panel], note: str, results: Results) -> Figure:
    names = {name for panel in panels for name in panel.series}
    order = [name for name in dict.fromkeys([*results.plan["miners"], *_STYLES]) if name in names and " / " not in name]
    scattered = panels[0].scattered
    handles = [
        Line2D([], [], markersize=5 if scattered else 4, linewidth=0 if scattered else 1.2, **_style(name, results))
        for name in order
    ]
    labels = [_label(name, results) for name in order]
    if any(series.limits for panel in panels for series in panel.series.values()):
        handles.append(Line2D([], [], color="#444444", **_STOPPED))
        labels.append("stopped at a time or memory limit")
    across = 3 if len(panels) % 3 == 0 else min(2, len(panels))
    down = math.ceil(len(panels) / across)
    inches = (7.2 if across > 1 or scattered else 4, (3.6 if scattered else 2.5) * down)
    # The width of a text depends on the resolution, so the legend is fitted at the one that is saved.
    figure = Figure(figsize=inches, dpi=DOTS_PER_INCH, layout="constrained")
    for index, panel in enumerate(panels, 1):
        _draw(axes := figure.add_subplot(down, across, index), panel, results)
        axes.set_title(textwrap.fill(printable(panel.title), 28 if across == 3 else 42, max_lines=2))
    if note:
        figure.suptitle(
            textwrap.fill(printable(note), 140 if across > 1 or scattered else 75, break_on_hyphens=False),
            fontsize=7,
            color="#555555",
        )
    if handles:
        _add_legend(figure, handles, labels)
    return figure


def _add_legend(figure: Figure, handles: list[Line2D], labels: list[str]) -> None:
    """Add the legend in as many columns as fit, below the panels, which keep their size."""
    for columns in (3, 2, 1):
        legend = figure.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=columns,
            handlelength=2.4,
            columnspacing=0.8,
            fontsize=7.5,
        )
        box = legend.get_window_extent()
        if columns == 1 or box.width < 0.98 * figure.bbox.width:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)


def figures(plot: Plot, results: Results) -> Iterator[tuple[str, Figure]]:
    """Yield one figure, or several numbered ones where the panels would not fit on a page."""
    for page, start in enumerate(range(0, len(plot.panels), _PANELS_PER_FIGURE), 1):
        with paper_style():
            figure = _figure(plot.panels[start : start + _PANELS_PER_FIGURE], plot.note, results)
        yield plot.name if page == 1 else f"{plot.name}-{page}", figure
