"""The figures of `discover`: a row of panels for each pattern, or the curve of the trade-off."""

import math
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._base.plot_style import COLOURS, StyledFigure, paper_style
from miners._base.text import plural
from miners._conditions.text import ALL_ROWS, AND
from miners._subgroups.answers.wording import shortened, shown_phrases, worth_showing
from miners._subgroups.discover.findings import Discovery, Explanation, Subgroup
from miners._subgroups.plots.scales import HEAT, Scale, percent_formatter, scale_of
from miners._subgroups.question.objective import Objective
from miners._tables.mixed import MixedTable

# One pattern on its data: the target along each of its columns, and a map of two of them.
#
# Means over stretches of a column show a pattern for any number of rows and of values, where dots would only pile up.

NEAR, ALL, SHADE = "#00507e", "#5c5c5c", "#e6f0f8"
_NEAR_DOT, _OTHER_DOT = COLOURS[5], "#c4c4c4"
_MAX_BINS = 14
_ROWS_PER_BIN = 15
# With more rows, a map has cells in place of dots.
_MAX_DOTS = 1500
# With more rows, only so many are drawn behind the means, and the most extreme of them are among those.
MAX_DRAWN = 5000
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
        bins = int(np.clip(subgroup.support // _ROWS_PER_BIN, 5, _MAX_BINS))
        self._scales = {
            name: Scale(table[name], [c for c in subgroup.conditions if c.name == name], bins) for name in self._phrases
        }
        self._random = np.random.default_rng(0)

    def draw(self, axes: list[Axes]) -> None:
        for panel, (name, phrase) in zip(axes, self._phrases.items(), strict=False):
            self._profile(panel, name)
            self._target_scale.label_profile(panel, named=panel is axes[0])
            panel.set_xlabel("\n".join(textwrap.fill(line, 36) for line in (phrase, self._scales[name].note) if line))
        names = on_a_map(self._table, self._subgroup)
        if names:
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
        if len(rows) > MAX_DRAWN:
            rising = np.argsort(values)
            others = self._random.choice(rising[EXTREMES:-EXTREMES], MAX_DRAWN - 2 * EXTREMES, replace=False)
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
        if rows.sum() > _MAX_DOTS or not self._target_scale.has_dots_on_map:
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


# The trade-off as a curve: how pure a pattern can be, against how much it catches.

_MAX_TARGETS = 6
_FOUND, _UNSEEN = COLOURS[:2]


def draw_curves(discovery: Discovery) -> Figure:
    explanations = [explanation for explanation in discovery.explanations if explanation.curve or explanation.ladder]
    if len(explanations) > _MAX_TARGETS:
        notice(f"The plot shows {_MAX_TARGETS} of the {len(explanations)} targets.")
        del explanations[_MAX_TARGETS:]
    with paper_style():
        figure = StyledFigure(figsize=(7.2, 4.8 * max(1, len(explanations))), layout="constrained")
        if not explanations:
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        for part, explanation in zip(
            figure.subfigures(len(explanations), 1, squeeze=False)[:, 0], explanations, strict=True
        ):
            _draw(part.add_subplot(), discovery, explanation)
            part.supxlabel(_rungs(discovery, explanation), x=0.02, ha="left", fontsize=8)
    return figure


def _rungs(discovery: Discovery, explanation: Explanation) -> str:
    lines = []
    for rung in explanation.ladder:
        pattern = AND.join(shown_phrases(discovery.table, rung.subgroup.conditions).values()) or ALL_ROWS
        figures = f"{rung.subgroup.support:,} rows, {explanation.objective.amount(rung.subgroup.mean)}"
        lines.append(textwrap.fill(f"{rung.rung}  {pattern} ({figures})", 115, subsequent_indent="    "))
    return "\n".join(lines)


def _draw(axes: Axes, discovery: Discovery, explanation: Explanation) -> None:
    objective = explanation.objective
    points = explanation.curve or explanation.ladder
    scale = scale_of(objective)
    reach_label, mean_label = scale.curve_labels()
    reach = [objective.caught(point.subgroup.inside) for point in points]
    if any(map(math.isnan, reach)):
        reach = [point.subgroup.support / discovery.table.rows for point in points]
        reach_label = "share of the rows"
    means = [point.subgroup.mean for point in points]
    axes.plot(reach, means, color=_FOUND, linewidth=1)
    size = 22 if len(points) < 40 else 9
    for proved, face, label in ((True, _FOUND, "proved best"), (False, "white", "best found")):
        corners = [(x, y) for x, y, point in zip(reach, means, points, strict=True) if point.proved == proved]
        if corners:
            axes.scatter(
                [x for x, _ in corners],
                [y for _, y in corners],
                s=size,
                facecolors=face,
                edgecolors=_FOUND,
                zorder=3,
                label=label,
            )
    unseen = [point.unseen.stated for point in points]
    axes.plot(
        reach, unseen, color=_UNSEEN, linewidth=1, linestyle="--", marker="x", markersize=3, label="on unseen rows"
    )
    axes.axhline(objective.overall, color="#555555", linewidth=0.6, linestyle=":", label="all rows")
    rungs = [(x, y, point.rung) for x, y, point in zip(reach, means, points, strict=True) if point.rung]
    for x, y, rung in rungs:
        axes.annotate(str(rung), (x, y), xytext=(7, 6), textcoords="offset points", fontweight="bold")
    if rungs:
        ring = {"s": 110, "facecolors": "none", "edgecolors": "black", "zorder": 4, "label": "the ladder"}
        axes.scatter([x for x, _, _ in rungs], [y for _, y, _ in rungs], **ring)  # type: ignore[arg-type]
    axes.xaxis.set_major_formatter(percent_formatter())
    axes.set_xlim(-0.02, 1.04)
    axes.yaxis.set_major_formatter(scale.formatter())
    axes.set(xlabel=reach_label, ylabel=mean_label)
    axes.grid()
    axes.set_axisbelow(True)
    axes.legend()


# The figure of an answer: a row of panels for each pattern.

_MAX_PATTERNS = 8
_ACROSS = 4
# The size of a title, also where a pattern stands alone; and that size times the letters that fit into an inch.
_POINTS, _SLIDE_POINTS, _LETTER_POINTS_PER_INCH = 9, 12, 126
# One pattern: its target, its rank and its rung.
Only = tuple[str | None, int, int]


class _Shown(NamedTuple):
    urgency: int  # the least are drawn, where not all can be
    title: str
    objective: Objective
    subgroup: Subgroup
    remarks: list[str]
    place: tuple[int, int]  # its rank and its rung


def _to_show(discovery: Discovery, only: Only | None) -> list[_Shown]:
    """Choose the patterns to draw."""
    shown = []
    for explanation in discovery.explanations:
        objective = explanation.objective
        for rank, finding in enumerate(worth_showing(discovery, explanation) or explanation.findings[:1], 1):
            remarks = ((["not shown to beat chance"]) if finding.doubtful else []) + (
                (["not proved best"]) if not finding.proved else []
            )
            shown.append(_Shown(2 * rank, f"{rank}.", objective, finding.subgroup, remarks, (rank, 1)))
            for rung in explanation.ladder[1:] if rank == 1 else []:
                remarks = (
                    ([f"{objective.amount(rung.unseen.mean)} on unseen rows"]) if not rung.unseen.is_uncertain else []
                )
                if not rung.proved:
                    remarks.append("not proved best")
                shown.append(_Shown(2 * rung.rung - 1, "Narrower:", objective, rung.subgroup, remarks, (1, rung.rung)))
    if only:
        return [_the_one(shown, *only)]
    if len(shown) <= _MAX_PATTERNS:
        return shown
    notice(f"The plot shows {_MAX_PATTERNS} of the {len(shown)} patterns.")
    kept = sorted(range(len(shown)), key=lambda number: shown[number].urgency)[:_MAX_PATTERNS]
    return [shown[number] for number in sorted(kept)]


def _the_one(shown: list[_Shown], target: str | None, rank: int, rung: int) -> _Shown:
    names = list(dict.fromkeys(entry.objective.name for entry in shown))
    fitting = [
        explanation
        for explanation in shown
        if target in (None, explanation.objective.name, explanation.objective.typed)
    ]
    if (target is None and len(names) > 1) or (shown and not fitting):
        raise InputError(f"Say whose pattern to draw, with target= one of {some(map(repr, names))}.")
    for candidate in fitting:
        if candidate.place == (rank, rung):
            return candidate._replace(title="")
    wanted = repr(rank) if rung == 1 else f"{rank!r} with a rung {rung!r}"
    raise InputError(f"The answer has no pattern {wanted}. See its table.")


def draw_findings(discovery: Discovery, only: Only | None = None) -> Figure:
    table = discovery.table
    shown = _to_show(discovery, only)
    panels = [
        len({c.name for c in entry.subgroup.conditions}) + bool(on_a_map(table, entry.subgroup)) for entry in shown
    ]
    across = min(_ACROSS, max([1 if only else 2, *panels]))
    heights = [0.6 + (2.7 if only else 2.0) * math.ceil(count / across) for count in panels]
    with paper_style():
        figure = StyledFigure(figsize=(max(7.2, 2.8 * across), sum(heights) + 0.6), layout="constrained")
        if not shown:
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        parts = figure.subfigures(len(shown), 1, height_ratios=heights, squeeze=False)[:, 0]
        for part, count, entry in zip(parts, panels, shown, strict=True):
            _title(part, discovery, entry, _SLIDE_POINTS if only else _POINTS)
            axes = [part.add_subplot(math.ceil(count / across), across, index + 1) for index in range(count)]
            Panels(table, entry.objective, entry.subgroup).draw(axes)
        _legend(figure, table.rows, any(scale_of(entry.objective).shows_rows for entry in shown), across)
    return figure


def _title(part: SubFigure, discovery: Discovery, shown: _Shown, points: int) -> None:
    objective = shown.objective
    subgroup = shown.subgroup
    facts = (
        f"{objective.measure}: {objective.amount(subgroup.mean)} in its "
        f"{plural(subgroup.support, 'row')}, {objective.amount(objective.overall)} in all"
    )
    parts = [f"{part.title} {part.text}" for part in objective.parts(subgroup.inside).values() if part.title]
    if parts:
        facts += f" ({', '.join(parts)} inside)"
    pattern = AND.join(shown_phrases(discovery.table, subgroup.conditions).values()) or ALL_ROWS
    lines = [f"{shown.title} {pattern}".lstrip(), "; ".join([facts, *shown.remarks])]
    width = int(_LETTER_POINTS_PER_INCH / points * part.bbox.width / part.dpi)
    part.suptitle(
        "\n".join(textwrap.fill(line, width, max_lines=3) for line in lines), x=0.01, ha="left", fontsize=points
    )


def _legend(figure: Figure, rows: int, has_dots: bool, across: int) -> None:
    entries: dict[str, Artist] = {
        "mean of the rows that meet the other conditions": Line2D([], [], marker="o", markersize=4, color=NEAR),
        "mean of all rows": Line2D([], [], marker="o", markersize=4, color=ALL),
        "what the condition admits": Patch(color=SHADE),
    }
    if has_dots:
        sampled = f"{MAX_DRAWN:,} of the {rows:,} rows, with the {EXTREMES} highest and lowest"
        entries[sampled if rows > MAX_DRAWN else "a row"] = Line2D(
            [], [], marker=".", linestyle="", color=ALL, alpha=0.6
        )
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4 if across == _ACROSS else 2)
