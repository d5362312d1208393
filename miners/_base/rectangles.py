"""A figure of patterns as rectangles over two columns, like the paper's Figure 1."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import ConnectionPatch
from matplotlib.transforms import offset_copy

from miners._base.notices import notice, one_line
from miners._base.plot_style import COLOURS

_Pattern = TypeVar("_Pattern")
MAX_RECTANGLES = len(COLOURS)
_DASHES: tuple[Any, ...] = ("-", "--", "-.")
_LETTERS_PER_INCH = 15
# A side stands further out by so many points: for each earlier rectangle that has it too, and in a flat rectangle.
_SHARED_GAP = 1.6
_FLAT_GAP = 2.5


class Rectangle(NamedTuple):
    label: str
    across: tuple[float, float]
    up: tuple[float, float]
    marker: str = ""  # of its rows, where they are drawn in its colour


def first_few(patterns: Sequence[_Pattern]) -> Sequence[_Pattern]:
    if len(patterns) > MAX_RECTANGLES:
        notice(f"The plot shows the first {MAX_RECTANGLES} patterns.")
    return patterns[:MAX_RECTANGLES]


def figure_of_rectangles(
    rectangles: Sequence[Rectangle], size: tuple[float, float], note: str, also: Sequence[Line2D] = ()
) -> tuple[Figure, Axes]:
    """Draw the rectangles and their legend, which `also` extends. The caller adds the rows to the axes."""
    width, height = size
    letters = int(_LETTERS_PER_INCH * width)
    labels = [textwrap.fill(one_line(rectangle.label), letters, max_lines=3) for rectangle in rectangles]
    lines = sum(label.count("\n") + 1 for label in labels)
    figure = Figure(figsize=(width, height + 0.18 * lines), layout="constrained")
    axes = figure.subplots()
    handles = [_draw(figure, axes, rectangle, rectangles[:place]) for place, rectangle in enumerate(rectangles)]
    if handles:
        labels += [str(handle.get_label()) for handle in also]
        figure.legend([*handles, *also], labels, loc="outside lower left", handlelength=3)
    axes.set_title(note, fontsize=8, loc="left")
    return figure, axes


def _sides(ends: tuple[float, float], earlier: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return both ends of an interval, each with the points by which it is moved outwards."""
    sides = []
    for end, outwards in zip(ends, (-1, 1), strict=True):
        gap = _SHARED_GAP * sum(end in other for other in earlier)
        if ends[0] == ends[1]:
            gap += _FLAT_GAP
        sides.append((end, outwards * gap))
    return sides


def _draw(figure: Figure, axes: Axes, rectangle: Rectangle, earlier: Sequence[Rectangle]) -> Line2D:
    left, right = _sides(rectangle.across, [other.across for other in earlier])
    bottom, top = _sides(rectangle.up, [other.up for other in earlier])
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    style = {"color": COLOURS[len(earlier)], "linestyle": _DASHES[len(earlier) % 3], "linewidth": 1.2}
    points = [(across[0], up[0]) for across, up in corners]
    axes.fill(*zip(*points, strict=True), color=style["color"], alpha=0.04, linewidth=0)
    places = [offset_copy(axes.transData, figure, across[1], up[1], "points") for across, up in corners]
    for end in range(4):
        axes.add_artist(ConnectionPatch(points[end - 1], points[end], places[end - 1], places[end], zorder=4, **style))
    return Line2D([], [], marker=rectangle.marker, markersize=5, **style)
