"""The look of every plot, and how one is saved."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from miners._base.errors import InputError, some
from miners._base.files import atomic_path
from miners._base.notices import notice

# Okabe and Ito's palette without its yellow, then two colours of Paul Tol's. All suit colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255", "#777777")
DOTS_PER_INCH = 200
_NO_GLYPH = r"Glyph (\d+) .* missing"
_FORMATS = (".png", ".pdf", ".svg")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a user's name stays a $
    "text.usetex": False,
}


@contextmanager
def paper_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type,unused-ignore]
        warnings.filterwarnings("ignore", _NO_GLYPH)
        yield


def _power(value: float, _: object = None) -> str:
    power = math.floor(math.log10(value) + 1e-9)
    factor = round(value / 10**power)
    text = "10" + str(power).translate(_RAISED)
    return f"{factor}×{text}" if factor > 1 else text


def log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis in plain text. Matplotlib's own labels are formulas, which our style leaves as typed."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(
        LogLocator(subs=range(1, 10) if high / low < 4 else (1, 2, 5) if high / low < 60 else (1,), numticks=8)
    )
    axis.set_major_formatter(FuncFormatter(_power if low < 1e-4 or high > 1e5 else lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


class StyledFigure(Figure):
    """A figure that keeps its style wherever its owner draws it, and shows in a notebook without pyplot."""

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(_STYLE):  # type: ignore[arg-type,unused-ignore]
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return png_of(self, DOTS_PER_INCH // 2)


def png_of(figure: Figure, dots_per_inch: int = DOTS_PER_INCH) -> bytes:
    picture = io.BytesIO()
    with paper_style():
        figure.savefig(picture, format="png", dpi=dots_per_inch)
    return picture.getvalue()


def check_figure_suffix(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a plot cannot be saved under this name. End it in {', '.join(_FORMATS)}.")


def keep_layout(figure: Figure) -> None:
    """Freeze the layout of a saved figure. Laying it out again for another format would take as long as drawing it."""
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)


def save_figure(figure: Figure, path: Path) -> None:
    content = figure_bytes(figure, path)
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def figure_bytes(figure: Figure, path: Path) -> bytes:
    """Return what a file of this name would hold."""
    check_figure_suffix(path)
    kind = path.suffix.lower()[1:]
    content = io.BytesIO()
    with paper_style(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _NO_GLYPH)
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(content, format=kind, dpi=DOTS_PER_INCH, metadata=metadata)
    lacking = {chr(int(found[1])): None for warning in caught if (found := re.match(_NO_GLYPH, str(warning.message)))}
    if lacking:
        notice(
            f"{path}: the font lacks {some(map(repr, lacking), 8)}, so the plot has boxes there. "
            "Name a font that has them as font.family in a file matplotlibrc."
        )
    return content.getvalue()
