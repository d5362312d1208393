"""Patterns as rectangles over two attributes, like the paper's Figure 1."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Unpack

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from miners._base.errors import InputError, suggest
from miners._base.files import user_path
from miners._base.notices import printable
from miners._base.plot_style import paper_style, save_figure
from miners._base.rectangles import MAX_RECTANGLES, Rectangle, figure_of_rectangles, first_few
from miners._paper.intervals import PatternLike, as_pattern
from miners._paper.notions import images_in
from miners._paper.pattern import Pattern
from miners._tables.arguments import Data, as_raw, numeric_options
from miners._tables.options import DataOptions
from miners._tables.table import Table
from miners._tables.values.assembly import assemble

_MAX_LABELS = 30


def choose_axes(table: Table, x: Hashable | None, y: Hashable | None) -> tuple[str, str]:
    if len(table.names) < 2:
        raise InputError("A plot needs two numeric attributes. Choose one more column.")
    given = [None if name is None else str(name) for name in (x, y)]
    for name in given:
        if name is not None and name not in table.names:
            raise InputError(f"There is no attribute {name!r} to plot. {suggest(name, table.names)}")
    others = (name for name in table.names if name not in given)
    return given[0] or next(others), given[1] or next(others)


def draw_rectangles(table: Table, patterns: list[Pattern], supports: list[int], x: str, y: str) -> Figure:
    shown = first_few(patterns)
    rectangles = []
    for number, (found, support) in enumerate(zip(shown, supports, strict=False), 1):
        across, up = ((float(found[name][0]), float(found[name][1])) for name in (x, y))
        rectangles.append(Rectangle(f"d{number}: {found} (support {support:,})", across, up))
    others = [name for name in table.names if name not in (x, y)]
    note = ""
    if any(found[name] != found._ranges[name] for found in shown for name in others):
        note = "Other attributes may exclude points inside a rectangle"
    with paper_style():
        figure, axes = figure_of_rectangles(rectangles, (5.6, 4.2), note)
        _draw_objects(axes, table, x, y)
    return figure


def _draw_objects(axes: Axes, table: Table, x: str, y: str) -> None:
    xs, ys = (table.columns[table.names.index(name)] for name in (x, y))
    for axis, values, name in ((axes.xaxis, xs, x), (axes.yaxis, ys, y)):
        axis.set_label_text(printable(name))
        axis.set_major_locator(MaxNLocator(7, integer=values.dtype.kind in "iu", steps=[1, 2, 5, 10]))
    many = table.rows > 2000
    axes.scatter(xs.astype(float), ys.astype(float), s=2 if many else 14, c="#333333", zorder=3, rasterized=many)
    axes.margins(0.12)
    if table.rows <= _MAX_LABELS:
        at_point = defaultdict(list)
        for label, *point in zip(table.labels, xs.astype(float), ys.astype(float), strict=True):
            at_point[tuple(point)].append(printable(str(label))[:20])
        for (across, up), labels in at_point.items():
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
            axes.annotate(", ".join(labels), (across, up), (5, 4), textcoords="offset points", bbox=box, zorder=4)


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
    reading = numeric_options(options)
    raw = as_raw(data, reading)
    table = assemble(raw, reading)
    x, y = choose_axes(table, x, y)
    written: list[PatternLike]
    if isinstance(patterns, pd.DataFrame):
        written = [row for _, row in patterns.head(MAX_RECTANGLES + 1).astype(object).iterrows()]
    else:
        written = [patterns] if isinstance(patterns, Pattern | str) else list(patterns)
    shown = [as_pattern(table, given) for given in written[: MAX_RECTANGLES + 1]]
    supports = [int(covered.sum()) for covered in images_in(raw, reading, table, shown)]
    figure = draw_rectangles(table, shown, supports, x, y)
    if path is not None:
        save_figure(figure, user_path(path))
    return figure
