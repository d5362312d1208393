"""Patterns as rectangles over two attributes, like the paper's Figure 1."""

import textwrap
from collections import defaultdict
from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Any, Unpack

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import ConnectionPatch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from miners._base.errors import InputError, suggest
from miners._base.files import user_path
from miners._base.notices import notice, printable
from miners._base.plot_style import COLOURS, paper_style, save_figure
from miners._paper.intervals import PatternLike, as_pattern, inside
from miners._paper.pattern import Pattern
from miners._tables.arguments import Data, as_table
from miners._tables.options import DataOptions
from miners._tables.table import Table

MOST_RECTANGLES = len(COLOURS)
_MOST_LABELS = 30
_DASHES: tuple[Any, ...] = ("-", "--", "-.")


def choose_axes(table: Table, x: Hashable | None, y: Hashable | None) -> tuple[str, str]:
    if len(table.names) < 2:
        raise InputError("A plot needs two numeric attributes. Choose one more column.")
    given = [None if name is None else str(name) for name in (x, y)]
    for name in given:
        if name is not None and name not in table.names:
            raise InputError(f"There is no attribute {name!r} to plot. {suggest(name, table.names)}")
    others = (name for name in table.names if name not in given)
    return given[0] or next(others), given[1] or next(others)


def draw_rectangles(table: Table, shown: list[Pattern], x: str, y: str) -> Figure:
    if len(shown) > MOST_RECTANGLES:
        notice(f"The plot shows the first {MOST_RECTANGLES} patterns.")
    shown = shown[:MOST_RECTANGLES]
    labels = [
        textwrap.fill(printable(f"d{number}: {found} (support {inside(table, found).sum():,})"), 80, max_lines=3)
        for number, found in enumerate(shown, 1)
    ]
    with paper_style():
        lines = sum(label.count("\n") + 1 for label in labels)
        figure = Figure(figsize=(5.6, 4.2 + 0.18 * lines), layout="constrained")
        axes = figure.subplots()
        _draw_objects(axes, table, x, y)
        handles = [_draw_rectangle(axes, found, x, y, shown[:index]) for index, found in enumerate(shown)]
        if handles:
            figure.legend(handles, labels, loc="outside lower left", handlelength=3)
        if any(found[name] != found._ranges[name] for found in shown for name in table.names if name not in (x, y)):
            axes.set_title("Other attributes may exclude points inside a rectangle", fontsize=8, loc="left")
    return figure


def _draw_objects(axes: Axes, table: Table, x: str, y: str) -> None:
    xs, ys = (table.columns[table.names.index(name)] for name in (x, y))
    for axis, values, name in ((axes.xaxis, xs, x), (axes.yaxis, ys, y)):
        axis.set_label_text(printable(name))
        axis.set_major_locator(MaxNLocator(7, integer=values.dtype.kind in "iu", steps=[1, 2, 5, 10]))
    many = table.rows > 2000
    axes.scatter(xs.astype(float), ys.astype(float), s=2 if many else 14, c="#333333", zorder=3, rasterized=many)
    axes.margins(0.12)
    if table.rows <= _MOST_LABELS:
        at_point = defaultdict(list)
        for label, *point in zip(table.labels, xs.astype(float), ys.astype(float), strict=True):
            at_point[tuple(point)].append(printable(str(label))[:20])
        for (across, up), labels in at_point.items():
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
            axes.annotate(", ".join(labels), (across, up), (5, 4), textcoords="offset points", bbox=box, zorder=4)


def _draw_rectangle(axes: Axes, pattern: Pattern, x: str, y: str, earlier: list[Pattern]) -> Line2D:
    """Draw one pattern.

    A side that earlier rectangles have too stands a little further out, and so does that of a flat one.
    """

    def side(name: str, end: int) -> tuple[float, float]:
        shared = sum(pattern[name][end] in other[name] for other in earlier)
        return float(pattern[name][end]), (2 * end - 1) * (1.6 * shared + 2.5 * (pattern[name][0] == pattern[name][1]))

    left, right, bottom, top = side(x, 0), side(x, 1), side(y, 0), side(y, 1)
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    style = {"color": COLOURS[len(earlier)], "linestyle": _DASHES[len(earlier) % 3], "linewidth": 1.2}
    points = [(across[0], up[0]) for across, up in corners]
    axes.fill(*zip(*points, strict=True), color=style["color"], alpha=0.04, linewidth=0)
    figure = axes.figure
    assert isinstance(figure, Figure)
    places = [offset_copy(axes.transData, figure, across[1], up[1], "points") for across, up in corners]
    for end in range(4):
        axes.add_artist(ConnectionPatch(points[end - 1], points[end], places[end - 1], places[end], **style))
    return Line2D([], [], **style)


# Patterns drawn on their data.


def plot_patterns(
    data: Data,
    patterns: "pd.DataFrame | Iterable[PatternLike]",
    x: Hashable | None = None,
    y: Hashable | None = None,
    *,
    path: "str | PathLike[str] | None" = None,
    **options: Unpack[DataOptions],
) -> Figure:
    """Draw the objects as points and the first nine patterns as rectangles over `x` and `y`.

    Args:
        patterns: A DataFrame of mined patterns, or patterns in any form that `image` takes.
        x: The horizontal attribute; by default the first.
        y: The vertical attribute; by default the second.
        path: A file ending in .png, .pdf or .svg to save the figure in.

    Returns:
        The Matplotlib figure.
    """
    table = as_table(data, options)
    x, y = choose_axes(table, x, y)
    written: list[PatternLike]
    if isinstance(patterns, pd.DataFrame):
        written = [row for _, row in patterns.head(MOST_RECTANGLES + 1).astype(object).iterrows()]
    else:
        written = [patterns] if isinstance(patterns, Pattern | str) else list(patterns)
    figure = draw_rectangles(table, [as_pattern(table, given) for given in written[: MOST_RECTANGLES + 1]], x, y)
    if path is not None:
        save_figure(figure, user_path(path))
    return figure
