"""The trade-off as a curve: how pure a pattern can be, against how much it catches."""

import math
import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from miners._base.notices import notice
from miners._base.plot_style import COLOURS, StyledFigure, paper_style
from miners._conditions.text import ALL_ROWS, AND
from miners._subgroups.answers.wording import shown_phrases
from miners._subgroups.discover.findings import Discovery, Explanation
from miners._subgroups.plots.scales_target_scales import percent_formatter, scale_of

_MOST_TARGETS = 6
_FOUND, _UNSEEN = COLOURS[:2]


def draw_curves(discovery: Discovery) -> Figure:
    explanations = [own for own in discovery.explanations if own.curve or own.ladder]
    if len(explanations) > _MOST_TARGETS:
        notice(f"The plot shows {_MOST_TARGETS} of the {len(explanations)} targets.")
        del explanations[_MOST_TARGETS:]
    with paper_style():
        figure = StyledFigure(figsize=(7.2, 4.8 * max(1, len(explanations))), layout="constrained")
        if not explanations:
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        for part, own in zip(figure.subfigures(len(explanations), 1, squeeze=False)[:, 0], explanations, strict=True):
            _draw(part.add_subplot(), discovery, own)
            part.supxlabel(_rungs(discovery, own), x=0.02, ha="left", fontsize=8)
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
        if own := [(x, y) for x, y, point in zip(reach, means, points, strict=True) if point.proved == proved]:
            axes.scatter(
                [x for x, _ in own],
                [y for _, y in own],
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
