"""The figure of an answer: a row of panels for each pattern."""

import math
import textwrap
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from miners._base.errors import InputError, some
from miners._base.notices import notice
from miners._base.plot_style import StyledFigure, paper_style
from miners._base.text import plural
from miners._conditions.text import ALL_ROWS, AND
from miners._subgroups.answers.wording import shown_phrases, worth_showing
from miners._subgroups.discover.findings import Discovery, Subgroup
from miners._subgroups.plots.findings_panels import ALL, EXTREMES, MOST_DRAWN, NEAR, SHADE, Panels, on_a_map
from miners._subgroups.plots.scales_target_scales import scale_of
from miners._subgroups.question.objective import Objective

_MOST_PATTERNS = 8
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
            remarks = ["not shown to beat chance"] * finding.doubtful + ["not proved best"] * (not finding.proved)
            shown.append(_Shown(2 * rank, f"{rank}.", objective, finding.subgroup, remarks, (rank, 1)))
            for rung in explanation.ladder[1:] if rank == 1 else []:
                remarks = [f"{objective.amount(rung.unseen.mean)} on unseen rows"] * (not rung.unseen.is_uncertain)
                remarks += ["not proved best"] * (not rung.proved)
                shown.append(_Shown(2 * rung.rung - 1, "Narrower:", objective, rung.subgroup, remarks, (1, rung.rung)))
    if only:
        return [_the_one(shown, *only)]
    if len(shown) <= _MOST_PATTERNS:
        return shown
    notice(f"The plot shows {_MOST_PATTERNS} of the {len(shown)} patterns.")
    kept = sorted(range(len(shown)), key=lambda number: shown[number].urgency)[:_MOST_PATTERNS]
    return [shown[number] for number in sorted(kept)]


def _the_one(shown: list[_Shown], target: str | None, rank: int, rung: int) -> _Shown:
    names = list(dict.fromkeys(own.objective.name for own in shown))
    fitting = [own for own in shown if target in (None, own.objective.name, own.objective.typed)]
    if (target is None and len(names) > 1) or (shown and not fitting):
        raise InputError(f"Say whose pattern to draw, with target= one of {some(map(repr, names))}.")
    for own in fitting:
        if own.place == (rank, rung):
            return own._replace(title="")
    raise InputError(f"The answer has no pattern {rank!r}{f' with a rung {rung!r}' * (rung != 1)}. See its table.")


def draw_findings(discovery: Discovery, only: Only | None = None) -> Figure:
    table = discovery.table
    shown = _to_show(discovery, only)
    panels = [len({c.name for c in own.subgroup.conditions}) + bool(on_a_map(table, own.subgroup)) for own in shown]
    across = min(_ACROSS, max([1 if only else 2, *panels]))
    heights = [0.6 + (2.7 if only else 2.0) * math.ceil(count / across) for count in panels]
    with paper_style():
        figure = StyledFigure(figsize=(max(7.2, 2.8 * across), sum(heights) + 0.6), layout="constrained")
        if not shown:
            figure.text(0.5, 0.5, "No pattern was found.", ha="center", va="center")
            return figure
        parts = figure.subfigures(len(shown), 1, height_ratios=heights, squeeze=False)[:, 0]
        for part, count, own in zip(parts, panels, shown, strict=True):
            _title(part, discovery, own, _SLIDE_POINTS if only else _POINTS)
            axes = [part.add_subplot(math.ceil(count / across), across, index + 1) for index in range(count)]
            Panels(table, own.objective, own.subgroup).draw(axes)
        _legend(figure, table.rows, any(scale_of(own.objective).shows_rows for own in shown), across)
    return figure


def _title(part: SubFigure, discovery: Discovery, shown: _Shown, points: int) -> None:
    objective = shown.objective
    subgroup = shown.subgroup
    facts = (
        f"{objective.measure}: {objective.amount(subgroup.mean)} in its "
        f"{plural(subgroup.support, 'row')}, {objective.amount(objective.overall)} in all"
    )
    if parts := [f"{part.title} {part.text}" for part in objective.parts(subgroup.inside).values() if part.title]:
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
        sampled = f"{MOST_DRAWN:,} of the {rows:,} rows, with the {EXTREMES} highest and lowest"
        entries[sampled if rows > MOST_DRAWN else "a row"] = Line2D(
            [], [], marker=".", linestyle="", color=ALL, alpha=0.6
        )
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4 if across == _ACROSS else 2)
