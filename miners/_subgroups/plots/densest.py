"""The densest patterns as rectangles, over the two columns that tell them apart."""

from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import one_line
from miners._base.plot_style import COLOURS, paper_style
from miners._base.rectangles import Rectangle, figure_of_rectangles, first_few
from miners._base.text import plural
from miners._conditions.text import AND, pattern_text
from miners._subgroups.answers.wording import plain_phrases
from miners._subgroups.densest.covering import DensePattern, Densest
from miners._subgroups.plots.scales import is_skewed, make_logarithmic
from miners._tables.mixed import Variable

_SIZE = 7.2, 4.8
_OTHER_ROWS = "#c4c4c4"
_MARKERS = "os^DvP*Xp"
# Pairs are chosen among so many columns, those on which the patterns are narrowest.
_MAX_CANDIDATES = 10
_MAX_DRAWN = 8000
# The rows of a column with fewer values are spread a little, or they would hide each other.
_FEW_VALUES = 15
# An axis is logarithmic where it reaches this many times its median.
_LONG_TAIL = 20


def _admitted(found: Densest, pattern: DensePattern, column: int) -> Array:
    low, high = pattern.codes[column]
    codes = found.numeric[column].codes
    return (low <= codes) & (codes <= high) if low else np.ones(len(codes), bool)


def _variety(variable: Variable) -> float:
    """Return the number of equally common values that would give as many ties."""
    return float(1 / ((np.bincount(variable.codes) / len(variable.codes)) ** 2).sum())


def _axes_of(found: Densest, patterns: list[DensePattern], named: list[str | None]) -> tuple[int, int]:
    """Choose the columns over which each rectangle holds the fewest rows besides its own."""
    names = [variable.name for variable in found.numeric]
    for name in filter(None, named):
        if name not in names:
            raise InputError(f"There is no numeric column {name!r} to plot. {suggest(name, names)}")
    fixed = [names.index(name) for name in named if name]

    def purity(*columns: int) -> float:
        boxes = (np.all([_admitted(found, pattern, column) for column in columns], axis=0) for pattern in patterns)
        shown = np.prod([(found.numeric[column].codes > 0).mean() for column in columns])
        spread = np.prod([min(1, _variety(found.numeric[column]) / _FEW_VALUES) for column in columns]) ** 0.3
        return float(
            shown * spread * sum(pattern.support / box.sum() for pattern, box in zip(patterns, boxes, strict=True))
        )

    candidates = {*sorted(range(len(names)), key=purity, reverse=True)[:_MAX_CANDIDATES], *fixed}
    pairs = [pair for pair in combinations(sorted(candidates), 2) if set(fixed) <= set(pair)]
    free = iter(column for column in max(pairs, key=lambda pair: purity(*pair)) if column not in fixed)
    x, y = (names.index(name) if name else next(free) for name in named)
    return x, y


def _reach(variable: Variable) -> float:
    """Return how far from its value a row may be drawn."""
    values = variable.values.astype(float)
    return 0.3 * np.diff(values).min() if 1 < len(values) < _FEW_VALUES else 0.0


def _places(variable: Variable, generator: np.random.Generator) -> Array:
    reach = _reach(variable)
    return variable.numbers() + generator.uniform(-reach, reach, len(variable.codes))


def draw_densest(found: Densest, x: str | None = None, y: str | None = None) -> Figure:
    patterns = list(first_few(found.patterns))
    with paper_style():
        if not patterns:
            figure = Figure(figsize=_SIZE)
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        columns = _axes_of(found, patterns, [x, y])
        rectangles = []
        for rank, (pattern, marker) in enumerate(zip(patterns, _MARKERS, strict=False), 1):
            across, up = (_ends(found.numeric[column], pattern.codes[column]) for column in columns)
            rectangles.append(Rectangle(_label(found, rank, pattern), across, up, marker))
        other_rows = Line2D([], [], color=_OTHER_ROWS, marker="o", linestyle="", ms=5, label="other rows")
        figure, axes = figure_of_rectangles(rectangles, _SIZE, _note(found), [other_rows])
        _draw_rows(axes, found, patterns, columns)
        for rank, (rectangle, colour) in enumerate(zip(rectangles, COLOURS, strict=False), 1):
            corner = rectangle.across[0], rectangle.up[1]
            box = {"facecolor": "white", "edgecolor": colour, "boxstyle": "circle,pad=0.15"}
            axes.annotate(str(rank), corner, ha="center", va="center", color=colour, weight="bold", bbox=box, zorder=5)
    return figure


def _note(found: Densest) -> str:
    notes = []
    if len(found.numeric) > 2:
        notes.append("Other columns may keep a row inside a rectangle out of its pattern.")
    if found.table.rows > _MAX_DRAWN:
        notes.append(f"{_MAX_DRAWN:,} of the {found.table.rows:,} rows are drawn.")
    return " ".join(notes)


def _label(found: Densest, rank: int, pattern: DensePattern) -> str:
    text = AND.join(plain_phrases(found.table, pattern.description.conditions))
    facts = [plural(int(pattern.description.rows.sum()), "row")]
    for trait in pattern.description.traits[:1]:
        if found.table[trait.conditions[0].name].kind != "numbers":
            facts.append(("" if trait.share == 1 else "mostly ") + pattern_text(trait.conditions))
    return f"{rank}. {text} ({'; '.join(facts)})"


def _draw_rows(axes: Axes, found: Densest, patterns: list[DensePattern], columns: tuple[int, int]) -> None:
    generator = np.random.default_rng(0)
    variables = [found.numeric[column] for column in columns]
    xs, ys = (_places(variable, generator) for variable in variables)
    rows = found.table.rows
    left = generator.permutation(rows) < _MAX_DRAWN
    size = float(np.clip(400 / np.sqrt(left.sum()), 3, 22))
    for pattern, colour, marker in zip(patterns, COLOURS, _MARKERS, strict=False):
        members = left & pattern.inside
        left &= ~members
        axes.scatter(
            xs[members], ys[members], size, colour, marker=marker, linewidths=0, zorder=3, rasterized=rows > 2000
        )
    axes.scatter(xs[left], ys[left], size, _OTHER_ROWS, linewidths=0, rasterized=rows > 2000)
    for axis, variable, places in ((axes.xaxis, variables[0], xs), (axes.yaxis, variables[1], ys)):
        axis.set_label_text(one_line(variable.name))
        if len(variable.values) < _FEW_VALUES:
            axis.set_ticks(variable.values.astype(float))
        elif is_skewed(known := places[variable.codes > 0]) or 0 < _LONG_TAIL * np.median(known) < known.max():
            make_logarithmic(axis, known)


def _ends(variable: Variable, codes: Array) -> tuple[float, float]:
    low, high = variable.values[codes - 1 if codes[0] else [0, -1]].astype(float)
    return low - _reach(variable), high + _reach(variable)
