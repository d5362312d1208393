"""What `discover` found, on the data: a strip for each condition, and a box over two numeric columns."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from miners._base.arrays import Array
from miners._base.notices import notice, printable
from miners._base.text import plural
from miners._discovery.findings import Discovery, Finding
from miners._discovery.targets import Target
from miners._output.finding_frames import figures_of
from miners._output.finding_words import amount, short_name, worth_showing
from miners._output.plot_style import COLOURS, paper_style
from miners._patterns.conditions import Condition, covered
from miners._patterns.text import phrases
from miners._tables.mixed import MixedTable, Variable

_MOST_PATTERNS, _MOST_POINTS, _MOST_VALUES, _ACROSS = 8, 4000, 10, 4
_INSIDE, _OUTSIDE, _TARGET, _SHADE = COLOURS[0], "#aaaaaa", COLOURS[1], "#dcebf5"


def draw_findings(discovery: Discovery) -> Figure:
    ranked = [
        (rank, e, finding)
        for e in discovery.explanations
        for rank, finding in enumerate(worth_showing(e) or e.findings, 1)
    ]
    if len(ranked) > _MOST_PATTERNS:
        notice(f"The plot shows {_MOST_PATTERNS} of the {len(ranked)} patterns.")
        kept = sorted(ranked, key=lambda entry: entry[0])[:_MOST_PATTERNS]
        ranked = [entry for entry in ranked if entry in kept]
    panels = [len(phrases(f.conditions)) + (len(_bounded(discovery.table, f)) > 1) for _, _, f in ranked]
    across = min(_ACROSS, max([2, *panels]))
    heights = [0.6 + 1.9 * math.ceil(count / across) for count in panels]
    with paper_style():
        figure = Figure(figsize=(max(6.4, 2.6 * across), sum(heights) + 0.5), layout="constrained")
        if not ranked:
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        parts = figure.subfigures(len(ranked), 1, height_ratios=heights, squeeze=False)[:, 0]
        for part, count, (rank, explanation, finding) in zip(parts, panels, ranked, strict=True):
            _title(part, discovery, rank, explanation.target, finding)
            axes = [part.add_subplot(math.ceil(count / across), across, index + 1) for index in range(count)]
            _Drawing(discovery.table, explanation.target, finding).draw(axes)
        handles = [
            Line2D([], [], marker="o", markersize=4, linestyle="", color=colour) for colour in (_INSIDE, _OUTSIDE)
        ]
        labels = ["a row in the pattern", "any other row", "what the condition admits"]
        figure.legend([*handles, Patch(color=_SHADE)], labels, loc="outside lower center", ncols=3)
    return figure


def _title(part: SubFigure, discovery: Discovery, rank: int, target: Target, finding: Finding) -> None:
    row = figures_of(discovery, target, finding)
    facts = f"{target.name}: {amount(target, row['mean'])} in its {plural(row['support'], 'row')}"
    facts += f", {amount(target, target.values.mean())} in all"
    remarks = [
        facts if target.value else f"mean {facts}",
        *(["not shown to beat chance"] * finding.doubtful),
        *(["not proved best"] * (not finding.proved)),
    ]
    pattern = textwrap.fill(printable(f"{rank}. {row['pattern']}"), 100, max_lines=2)
    part.suptitle(f"{pattern}\n{printable('; '.join(remarks))}", x=0.01, ha="left", fontsize=9)


def _bounded(table: MixedTable, finding: Finding) -> list[str]:
    return list(dict.fromkeys(c.column for c in finding.conditions if not table[c.column].nominal and c.value))


class _Drawing:
    def __init__(self, table: MixedTable, target: Target, finding: Finding) -> None:
        self._table, self._target, self._finding = table, target, finding
        self._random = np.random.default_rng(0)
        self._rows = self._random.permutation(table.rows)[:_MOST_POINTS]
        self._size = 9 if table.rows < 1000 else 3

    def draw(self, axes: list[Axes]) -> None:
        texts, numeric = phrases(self._finding.conditions), _bounded(self._table, self._finding)
        for own, (name, text) in zip(axes, texts.items(), strict=False):
            self._strip(own, self._table[name], labelled=own is axes[0])
            own.set_xlabel(textwrap.fill(printable(text), 34, max_lines=2))
        if len(numeric) > 1:
            self._box(axes[-1], *numeric[:2])

    def _conditions(self, name: str) -> list[Condition]:
        return [condition for condition in self._finding.conditions if condition.column == name]

    def _ends(self, name: str) -> tuple[float, float]:
        """An open end lies just beyond the data."""
        least, most = (float(self._table[name].values[end]) for end in (0, -1))
        given = {condition.sign: float(condition.value) for condition in self._conditions(name) if condition.value}
        margin = 0.03 * (most - least or 1)
        if "=" in given:
            return given["="] - margin, given["="] + margin
        return given.get("≥", least - margin), given.get("≤", most + margin)

    def _jitter(self, size: float) -> Array:
        return self._random.uniform(-size, size, self._table.rows)

    def _strip(self, axes: Axes, variable: Variable, labelled: bool) -> None:
        by_value = variable.nominal or variable.name not in _bounded(self._table, self._finding)
        if by_value:
            xs = self._by_value(axes, variable)
        else:
            xs = variable.numbers()
            axes.axvspan(*self._ends(variable.name), color=_SHADE, linewidth=0)
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=variable.values.dtype.kind in "iu"))
        ys, rows = self._target.values, self._rows
        if self._target.value is not None:
            ys = ys + self._jitter(0.3)
            axes.set_yticks([0, 1], ["other", printable(short_name(self._target))] if labelled else ["", ""])
        else:
            axes.axhline(ys.mean(), color="#555555", linewidth=0.6, linestyle=":")
            axes.set_ylabel(printable(self._target.name[:30]) if labelled else "")
            ys = ys + self._jitter(0.25 * np.diff(np.unique(ys)).min())
        colours = np.where(self._finding.inside[rows], _INSIDE, _OUTSIDE)
        axes.scatter(xs[rows], ys[rows], s=self._size, c=colours, linewidths=0, alpha=0.8, zorder=3)

    def _by_value(self, axes: Axes, variable: Variable) -> Array:
        """A slot for the value named and for the commonest others. The rest share one."""
        counts, named = np.bincount(variable.codes), self._conditions(variable.name)[0].value
        words = ["(missing)", *variable.values.tolist()]
        present = np.flatnonzero(counts).tolist() if variable.nominal else [0]
        chosen = sorted(
            sorted(present, key=lambda code: (words[code] != named and code > 0, -counts[code]))[:_MOST_VALUES]
        )
        slot = np.full(len(counts), len(chosen))
        slot[chosen] = range(len(chosen))
        labels = [printable(words[code][:14]) for code in chosen]
        labels += ["(others)" if variable.nominal else "(known)"] * bool((slot[variable.codes] == len(chosen)).any())
        for place in np.unique(slot[variable.codes[covered(self._table, self._conditions(variable.name))]]):
            axes.axvspan(place - 0.5, place + 0.5, color=_SHADE, linewidth=0)
        slanted = len(labels) * max(map(len, labels)) > 30
        axes.set_xticks(
            range(len(labels)), labels, rotation=40 * slanted, ha="right" if slanted else "center", fontsize=8
        )
        return slot[variable.codes] + self._jitter(0.35)

    def _box(self, axes: Axes, x: str, y: str) -> None:
        (left, right), (bottom, top), rows = self._ends(x), self._ends(y), self._rows
        xs, ys, values = self._table[x].numbers()[rows], self._table[y].numbers()[rows], self._target.values[rows]
        if self._target.value is None:
            points = axes.scatter(xs, ys, s=self._size, c=values, cmap="viridis", linewidths=0)
            axes.figure.colorbar(points, ax=axes, label=printable(self._target.name[:30]))
        else:
            for kind, colour in ((0, _OUTSIDE), (1, _TARGET)):
                axes.scatter(xs[values == kind], ys[values == kind], s=self._size, c=colour, linewidths=0, alpha=0.8)
            axes.set_title(f"● {printable(self._target.name[:30])}", color=_TARGET, fontsize=8, loc="right", pad=2)
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, color=_INSIDE, linewidth=1.3))
        axes.set(xlabel=printable(x[:34]), ylabel=printable(y[:26]))
        axes.xaxis.set_major_locator(MaxNLocator(4))
