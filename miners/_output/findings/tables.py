"""Patterns and their figures, in columns for the terminal."""

import math
from collections.abc import Iterator

from miners._base.text import percent
from miners._discovery.findings import NOT_SEEN, Discovery, Explanation, Finding, Point, Subgroup, Unseen
from miners._discovery.question.objective import Objective
from miners._output.findings.labels import shown_phrases, worth_showing
from miners._output.text_table import Row, laid_out
from miners._patterns.text import ALL_ROWS

RUNG = "↳"
UNCERTAIN = "?"


def unseen_text(objective: Objective, unseen: Unseen) -> str:
    return UNCERTAIN if unseen.is_uncertain else objective.amount(unseen.mean)


def _cells(objective: Objective, subgroup: Subgroup) -> dict[str, str]:
    lift = objective.lift(subgroup.mean)
    change = subgroup.mean - objective.overall
    share = objective.caught(subgroup.inside)
    return {
        "rows": f"{subgroup.support:,}",
        "mean": objective.amount(subgroup.mean),
        "lift": "" if math.isnan(lift) else f"{lift:.2f}",
        "change": "+" * (change > 0) + objective.amount(change) if math.isnan(lift) else "",
        "catches": "" if math.isnan(share) else percent(share),
    }


def _row(discovery: Discovery, objective: Objective, mark: str, subgroup: Subgroup, **more: str) -> Row:
    texts = list(shown_phrases(discovery.table, subgroup.conditions).values()) or [ALL_ROWS]
    if discovery.held_out.any():
        more["unseen"] = f"{objective.amount(subgroup.holdout_mean)} of {subgroup.holdout_support:,}"
    return Row(mark, texts, _cells(objective, subgroup) | more)


def _p_value(finding: Finding) -> str:
    return "" if finding.chance is None else "–" if finding.doubtful else f"{finding.chance.p_value:.2g}"


def findings_table(discovery: Discovery, explanation: Explanation, width: int) -> Iterator[str]:
    objective = explanation.objective
    first, *later = worth_showing(explanation)
    unseen = [unseen_text(objective, rung.unseen) for rung in explanation.ladder] or [""]
    rows = [_row(discovery, objective, "1", first.subgroup, unseen=unseen[0], p=_p_value(first))]
    for rung, own in zip(explanation.ladder[1:], unseen[1:], strict=True):
        rows.append(_row(discovery, objective, RUNG, rung.subgroup, unseen=own))
    yield from _laid_out(rows, objective, ["rows", "mean", "lift", "change", "catches", "unseen", "p"], width)
    rows = []
    for rank, finding in enumerate(later, 2):
        own = "" if finding.unseen is NOT_SEEN else unseen_text(objective, finding.unseen)
        new = f"{finding.new_rows:,} at {objective.amount(finding.new_mean)}"
        rows.append(_row(discovery, objective, str(rank), finding.subgroup, new=new, unseen=own, p=_p_value(finding)))
    if rows:
        # A holdout is of all of a pattern's rows, and the folds are of its new ones.
        figures = ["unseen", "new"] if discovery.held_out.any() else ["new", "unseen"]
        yield ""
        yield from _laid_out(rows, objective, ["rows", "mean", *figures, "p"], width, "best on the rows left")


def curve_table(discovery: Discovery, objective: Objective, points: list[Point], width: int) -> Iterator[str]:
    rows = [
        _row(
            discovery,
            objective,
            RUNG if point.rung else "",
            point.subgroup,
            unseen=unseen_text(objective, point.unseen),
            level=objective.level_text(point.level),
            proved="yes" if point.proved else "no",
        )
        for point in points
    ]
    return _laid_out(rows, objective, ["rows", "mean", "catches", "unseen", "level", "proved"], width)


def _laid_out(
    rows: list[Row], objective: Objective, titles: list[str], width: int, heading: str = "pattern"
) -> Iterator[str]:
    """Yield the lines of a table.

    Columns with nothing in them are left out, and so is the lift where patterns would have to wrap for it.
    """
    titles = [title for title in titles if any(row.cells.get(title) for row in rows)]
    header = Row("", [heading], {title: objective.column_title if title == "mean" else title for title in titles})
    return laid_out([header, *rows], width, dispensable="lift")
