"""The densest patterns as rectangles, over the two columns that tell them apart."""

import textwrap
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import notice, one_line
from miners._base.plot_style import COLOURS, paper_style
from miners._base.text import plural
from miners._conditions.text import AND, pattern_text
from miners._subgroups.answers.wording import plain_phrases
from miners._subgroups.densest.covering import DensePattern, Densest
from miners._subgroups.plots.scales import is_skewed, make_logarithmic
from miners._tables.mixed import Variable

_OTHER_ROWS = "#c4c4c4"
_MARKERS = "os^DvP*Xp"
# Pairs are chosen among so many columns, those on which the patterns are narrowest.
_MOST_CANDIDATES = 10
_MOST_DRAWN = 8000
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
        boxes = (np.all([_admitted(found, own, column) for column in columns], axis=0) for own in patterns)
        shown = np.prod([(found.numeric[column].codes > 0).mean() for column in columns])
        spread = np.prod([min(1, _variety(found.numeric[column]) / _FEW_VALUES) for column in columns]) ** 0.3
        return float(shown * spread * sum(own.support / box.sum() for own, box in zip(patterns, boxes, strict=True)))

    candidates = {*sorted(range(len(names)), key=purity, reverse=True)[:_MOST_CANDIDATES], *fixed}
    pairs = [pair for pair in combinations(sorted(candidates), 2) if set(fixed) <= set(pair)]
    free = iter(column for column in max(pairs, key=lambda pair: purity(*pair)) if column not in fixed)
    x, y = (names.index(name) if name else next(free) for name in named)
    return x, y


def _places(variable: Variable, generator: np.random.Generator) -> tuple[Array, float]:
    """Return where each row is drawn, and how far that may be from its value."""
    values = variable.values.astype(float)
    reach = 0.3 * np.diff(values).min() if 1 < len(values) < _FEW_VALUES else 0.0
    return variable.numbers() + generator.uniform(-reach, reach, len(variable.codes)), reach


def draw_densest(found: Densest, x: str | None = None, y: str | None = None) -> Figure:
    patterns = found.patterns[: len(COLOURS)]
    if len(patterns) < len(found.patterns):
        notice(f"The plot shows the first {len(patterns)} patterns.")
    labels = [_label(found, rank, pattern) for rank, pattern in enumerate(patterns, 1)]
    with paper_style():
        lines = sum(label.count("\n") + 1 for label in labels)
        figure = Figure(figsize=(7.2, 4.8 + 0.17 * lines), layout="constrained")
        if not patterns:
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        _draw(figure.subplots(), found, patterns, _axes_of(found, patterns, [x, y]))
        styles = [*zip(COLOURS[: len(patterns)], _MARKERS, strict=False), (_OTHER_ROWS, "o")]
        handles = [Line2D([], [], color=colour, marker=marker, linestyle="", ms=5) for colour, marker in styles]
        figure.legend(handles, [*labels, "other rows"], loc="outside lower left")
    return figure


def _label(found: Densest, rank: int, pattern: DensePattern) -> str:
    text = AND.join(plain_phrases(found.table, pattern.description.conditions))
    facts = [plural(int(pattern.description.rows.sum()), "row")]
    for trait in pattern.description.traits[:1]:
        if found.table[trait.conditions[0].name].kind != "numbers":
            facts.append(("" if trait.share == 1 else "mostly ") + pattern_text(trait.conditions))
    return textwrap.fill(one_line(f"{rank}. {text} ({'; '.join(facts)})"), 110, max_lines=3)


def _draw(axes: Axes, found: Densest, patterns: list[DensePattern], columns: tuple[int, int]) -> None:
    generator = np.random.default_rng(0)
    variables = [found.numeric[column] for column in columns]
    (xs, x_reach), (ys, y_reach) = (_places(variable, generator) for variable in variables)
    rows = found.table.rows
    left = generator.permutation(rows) < _MOST_DRAWN
    size = float(np.clip(400 / np.sqrt(left.sum()), 3, 22))
    for rank, (pattern, colour, marker) in enumerate(zip(patterns, COLOURS, _MARKERS, strict=False), 1):
        own = left & pattern.inside
        left &= ~own
        axes.scatter(xs[own], ys[own], size, colour, marker=marker, linewidths=0, zorder=3, rasterized=rows > 2000)
        x0, x1 = _ends(variables[0], pattern.codes[columns[0]], x_reach)
        y0, y1 = _ends(variables[1], pattern.codes[columns[1]], y_reach)
        axes.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, fill=False, color=colour, linewidth=1.2, zorder=4))
        box = {"facecolor": "white", "edgecolor": colour, "boxstyle": "circle,pad=0.15"}
        axes.annotate(str(rank), (x0, y1), ha="center", va="center", color=colour, weight="bold", bbox=box, zorder=5)
    axes.scatter(xs[left], ys[left], size, _OTHER_ROWS, linewidths=0, rasterized=rows > 2000)
    for axis, variable, places in ((axes.xaxis, variables[0], xs), (axes.yaxis, variables[1], ys)):
        axis.set_label_text(one_line(variable.name))
        if len(variable.values) < _FEW_VALUES:
            axis.set_ticks(variable.values.astype(float))
        elif is_skewed(known := places[variable.codes > 0]) or 0 < _LONG_TAIL * np.median(known) < known.max():
            make_logarithmic(axis, known)
    notes = ["Other columns may keep a row inside a rectangle out of its pattern."] * (len(found.numeric) > 2)
    notes += [f"{_MOST_DRAWN:,} of the {rows:,} rows are drawn."] * (rows > _MOST_DRAWN)
    axes.set_title(" ".join(notes), fontsize=8, loc="left")


def _ends(variable: Variable, codes: Array, reach: float) -> tuple[float, float]:
    low, high = variable.values[codes - 1 if codes[0] else [0, -1]].astype(float)
    return low - reach, high + reach
