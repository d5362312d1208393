"""The figures of a report: those that its config asks for, and then those of each kind of cell."""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pydantic import ValidationError

from harness._config.document import in_plain_words
from harness._config.schema import FigureSpec, FigureStyle
from harness._report.drawing import draw
from harness._report.figure_types import plot_of
from harness._report.kinds import REPORT_KINDS
from harness._report.plot import Plot, caveats_of, usual_looks
from harness._results.reading import load_results
from harness._results.result import Results
from miners import InputError
from miners._base.files import user_path
from miners._base.notices import notice
from miners._base.plot_style import check_figure_suffix, save_figure

_PANELS_PER_FIGURE = 6


def plot(
    results: "pd.DataFrame | str | PathLike[str]", type: str, *, path: "str | PathLike[str] | None" = None, **keys: Any
) -> Figure:
    """Draw a figure of some results, as a config's `figures` would.

    Args:
        results: A result folder, or what `load_results` returned. You may drop rows from that, or add columns.
        type: `line`, `bar`, `scatter`, `cactus` or `profile`.
        path: A file ending in .pdf, .png or .svg to save it in, with fonts that publishers accept.
        **keys: Any of `x`, `y`, `miners`, `datasets`, `width`, `height`, `x_label`, `y_label`, `log_x` and `log_y`.

    Returns:
        The Matplotlib figure.
    """
    try:
        style = FigureStyle.model_validate({"type": type, **keys})
    except ValidationError as error:
        raise InputError(" ".join(message for _, message in in_plain_words(error, FigureStyle))) from None
    if path is not None:
        check_figure_suffix(user_path(path))
    figure = draw(
        *plot_of(results if isinstance(results, pd.DataFrame) else load_results(results), style), is_final=False
    )
    if path is not None:
        save_figure(figure, user_path(path))
    return figure


def figures(plot: Plot, results: Results) -> Iterator[tuple[str, Figure]]:
    """Yield one figure of a kind's own plot, or several numbered ones where the panels would not fit on a page."""
    labels = {}
    for variant, cell in results.variants(results.cells).items():
        is_plain = cell.label != cell.miner or cell.engine.startswith("intervalbench")
        rows = [vars(other) for other in results.cells if other.variant == variant]
        labels[variant] = cell.title if is_plain else f"{cell.title}: {cell.engine}"
        labels[variant] += caveats_of(rows, plot.is_of_memory)
    looks = {
        name: look._replace(label="") if name.startswith("|") and " / " in name else look
        for name, look in usual_looks(labels).items()
    }
    for page, start in enumerate(range(0, len(plot.panels), _PANELS_PER_FIGURE), 1):
        on_page = replace(plot, panels=plot.panels[start : start + _PANELS_PER_FIGURE])
        yield plot.name if page == 1 else f"{plot.name}-{page}", draw(on_page, looks)


def all_figures(results: Results) -> Iterator[tuple[str, str, Figure]]:
    """Yield each figure with the name of its files and its title. One of the config's replaces ours of that name."""
    config = results.plan["config"]
    specs = list(map(FigureSpec.model_validate, config.get("figures", [])))
    for spec in specs:
        try:
            yield spec.name, spec.name, draw(*plot_of(results.frame(), spec, config.get("baseline")))
        except InputError as error:
            notice(f"The figure {spec.name!r} is not drawn: {error}")
    for default in (default for kind in REPORT_KINDS for default in kind.plots(results)):
        if default.name not in (spec.name for spec in specs):
            yield from ((name, default.title, figure) for name, figure in figures(default, results))
