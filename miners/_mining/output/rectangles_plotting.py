"""Patterns drawn on their data."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Unpack

import pandas as pd
from matplotlib.figure import Figure

from miners._base.paths import user_path
from miners._base.plot_style import save_figure
from miners._mining.output.rectangles import MOST_RECTANGLES, choose_axes, draw_rectangles
from miners._paper.intervals import PatternLike, as_pattern
from miners._paper.pattern import Pattern
from miners._tables.arguments import Data, as_table
from miners._tables.options import DataOptions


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
        data: A DataFrame, an array, a path or an open file.
        patterns: A DataFrame of mined patterns, or patterns in any form that `image` takes.
        x: The horizontal attribute; by default the first.
        y: The vertical attribute; by default the second.
        path: A file ending in .png, .pdf or .svg to save the figure in.
        **options: How to read the data; see `DataOptions`.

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
