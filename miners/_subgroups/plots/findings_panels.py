"""One pattern on its data: the target along each of its columns, and a map of two of them.

Means over stretches of a column show a pattern for any number of rows and of values, where dots would only pile up.
"""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from miners._base.arrays import Array
from miners._base.plot_style import COLOURS
from miners._subgroups.answers.wording import shortened, shown_phrases
from miners._subgroups.discover.findings import Subgroup
from miners._subgroups.plots.scales import Scale
from miners._subgroups.plots.scales_target_scales import HEAT, scale_of
from miners._subgroups.question.objective import Objective
from miners._tables.mixed import MixedTable

NEAR, ALL, SHADE = "#00507e", "#5c5c5c", "#e6f0f8"
_NEAR_DOT, _OTHER_DOT = COLOURS[5], "#c4c4c4"
_MOST_BINS = 14
_ROWS_PER_BIN = 15
# With more rows, a map has cells in place of dots.
_MOST_DOTS = 1500
# With more rows, only so many are drawn behind the means, and the most extreme of them are among those.
MOST_DRAWN = 5000
EXTREMES = 200


def on_a_map(table: MixedTable, subgroup: Subgroup) -> list[str]:
    """Return the first two columns with ranges, if there are two."""
    ranged = dict.fromkeys(c.name for c in subgroup.conditions if c.values and len(table[c.name].values) > 2)
    names = [name for name in ranged if not table[name].nominal]
    return names[:2] if len(names) > 1 else []


class Panels:
    def __init__(self, table: MixedTable, objective: Objective, subgroup: Subgroup) -> None:
        self._table = table
        self._objective = objective
        self._target_scale = scale_of(objective)
        self._subgroup = subgroup
        self._phrases = shown_phrases(table, subgroup.conditions)
        bins = int(np.clip(subgroup.support // _ROWS_PER_BIN, 5, _MOST_BINS))
        self._scales = {
            name: Scale(table[name], [c for c in subgroup.conditions if c.name == name], bins) for name in self._phrases
        }
        self._random = np.random.default_rng(0)

    def draw(self, axes: list[Axes]) -> None:
        for own, (name, phrase) in zip(axes, self._phrases.items(), strict=False):
            self._profile(own, name)
            self._target_scale.label_profile(own, named=own is axes[0])
            own.set_xlabel("\n".join(textwrap.fill(line, 36) for line in (phrase, self._scales[name].note) if line))
        if names := on_a_map(self._table, self._subgroup):
            self._map(axes[-1], *names)

    def _meeting_all_but(self, *names: str) -> Array:
        others = [scale.admitted for name, scale in self._scales.items() if name not in names]
        return np.all([np.ones(self._table.rows, bool), *others], axis=0)

    def _means(self, cells: Array, rows: Array, count: int) -> tuple[Array, Array]:
        """Return the height of the mean in each of so many cells, NaN for an empty one; and their number of rows."""
        means = self._objective.figures(cells, rows, count)
        return self._target_scale.drawn(means), np.bincount(cells[rows], minlength=count)

    def _jittered(self, scale: Scale) -> Array:
        return scale.places + (self._random.uniform(-0.3, 0.3, len(scale.places)) if scale.has_slots else 0)

    def _profile(self, axes: Axes, name: str) -> None:
        scale = self._scales[name]
        known = scale.bins >= 0
        near = self._meeting_all_but(name)
        for start, end in scale.stretches:
            axes.axvspan(start, end, color=SHADE, linewidth=0)
        if self._target_scale.shows_rows:
            self._dots(axes, scale, near)
        overall = float(self._target_scale.drawn(np.array(self._objective.overall)))
        axes.axhline(overall, color="#555555", linewidth=0.6, linestyle=":")
        series = [(known, ALL), (known & near, NEAR)] if len(self._scales) > 1 else [(known, NEAR)]
        for rows, colour in series:
            means, counts = self._means(scale.bins, rows, len(scale.edges) - 1)
            places = np.bincount(scale.bins[rows], scale.places[rows], len(means)) / np.maximum(1, counts)
            filled = ~np.isnan(means)
            if not self._table[name].nominal:
                ordered = filled & (np.bincount(scale.bins[known], self._table[name].codes[known], len(means)) > 0)
                axes.plot(places[ordered], means[ordered], color=colour, linewidth=1, zorder=4)
            sizes = 12 + 30 * counts[filled] / max(1, counts.max())
            axes.scatter(places[filled], means[filled], sizes, colour, edgecolors="white", linewidths=0.4, zorder=5)
        scale.label(axes.xaxis)

    def _dots(self, axes: Axes, scale: Scale, near: Array) -> None:
        values = self._target_scale.drawn(self._objective.values)
        rows = np.arange(len(values))
        if len(rows) > MOST_DRAWN:
            rising = np.argsort(values)
            others = self._random.choice(rising[EXTREMES:-EXTREMES], MOST_DRAWN - 2 * EXTREMES, replace=False)
            rows = np.concatenate([rising[:EXTREMES], others, rising[-EXTREMES:]])
        steps = np.diff(np.unique(values))
        heights = values + (self._random.uniform(-0.3, 0.3, len(values)) * steps.min() if len(steps) < 15 else 0)
        faintness = float(np.clip(12 / np.sqrt(len(rows)), 0.2, 0.9))
        colours = np.where(near[rows], _NEAR_DOT, _OTHER_DOT)
        places = self._jittered(scale)[rows]
        axes.scatter(places, heights[rows], 3, colours, linewidths=0, alpha=faintness, zorder=3, rasterized=True)

    def _map(self, axes: Axes, x_name: str, y_name: str) -> None:
        x = self._scales[x_name]
        y = self._scales[y_name]
        objective = self._objective
        rows = self._meeting_all_but(x_name, y_name) & (x.bins >= 0) & (y.bins >= 0)
        values = objective.values[rows]
        if rows.sum() > _MOST_DOTS or not self._target_scale.has_dots_on_map:
            across = len(x.edges) - 1
            means = self._means(y.bins * across + x.bins, rows, across * (len(y.edges) - 1))[0]
            drawn = axes.pcolormesh(x.edges, y.edges, means.reshape(-1, across), cmap=HEAT, rasterized=True)
            legend = axes.figure.colorbar(drawn, ax=axes, format=self._target_scale.formatter())
            legend.set_label(self._target_scale.name(30), fontsize=8)
        else:
            self._target_scale.draw_on_map(axes, self._jittered(x)[rows], self._jittered(y)[rows], values)
        for left, right in x.stretches:
            for bottom, top in y.stretches:
                box = Rectangle((left, bottom), right - left, top - bottom, fill=False, color=NEAR, linewidth=1.5)
                axes.add_patch(box).set(clip_on=False, zorder=6)
        x.label(axes.xaxis)
        y.label(axes.yaxis)
        labels = shortened([x_name, y_name], 28)
        axes.set(xlabel=labels[0], ylabel=labels[1])
