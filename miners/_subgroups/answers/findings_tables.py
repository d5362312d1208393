"""Patterns and their figures as the rows of a table, for the terminal and for a page."""

import math
from collections.abc import Iterator

from miners._base.arrays import Array
from miners._base.text import percent
from miners._conditions.text import ALL_ROWS
from miners._subgroups.answers.blocks_text_table import Row
from miners._subgroups.answers.wording import shortened, shown_phrases, worth_showing
from miners._subgroups.chance.errors import interval
from miners._subgroups.discover.findings import NOT_SEEN, Discovery, Explanation, Finding, Point, Subgroup, Unseen
from miners._subgroups.question.derived import Comparison, Derived
from miners._subgroups.question.objective import Objective

RUNG = "↳"
UNCERTAIN = "?"
_LONGEST_TITLE = 14


def _unseen_text(objective: Objective, unseen: Unseen) -> str:
    return "" if unseen is NOT_SEEN else UNCERTAIN if unseen.is_uncertain else objective.amount(unseen.mean)


def _cells(objective: Objective, inside: Array) -> dict[str, str]:
    mean = objective.figure(inside)
    lift = objective.lift(mean)
    change = mean - objective.overall
    share = objective.caught(inside)
    cells = {name: part.text for name, part in objective.parts(inside).items()}
    if isinstance(objective, Comparison):
        low, high = interval(objective, inside)
        cells["95%"] = "" if math.isnan(low) else f"±{objective.size_text((high - low) / 2).removesuffix(' pt')}"
    is_plain_difference = math.isnan(lift) and not isinstance(objective, Derived)
    return cells | {
        "rows": f"{inside.sum():,}",
        "mean": objective.amount(mean),
        "lift": "" if math.isnan(lift) else f"{lift:.2f}",
        "change": "+" * (change > 0) + objective.amount(change) if is_plain_difference else "",
        "catches": "" if math.isnan(share) else percent(share),
    }


def _row(discovery: Discovery, objective: Objective, mark: str, subgroup: Subgroup, **more: str) -> Row:
    texts = list(shown_phrases(discovery.table, subgroup.conditions).values()) or [ALL_ROWS]
    if discovery.held_out.any():
        more["unseen"] = f"{objective.amount(subgroup.holdout_mean)} of {subgroup.holdout_support:,}"
    return Row(mark, texts, _cells(objective, subgroup.inside) | more)


def _p_value(finding: Finding) -> str:
    return "" if finding.chance is None else "–" if finding.doubtful else f"{finding.chance.p_value:.2g}"


def findings_tables(discovery: Discovery, explanation: Explanation) -> Iterator[list[Row]]:
    """Yield the table of the first pattern with its ladder, and that of the later ones."""
    objective = explanation.objective
    figures = ["lift", "change", "catches", "unseen", "p"]
    first, *later = shown = worth_showing(discovery, explanation)
    if discovery.settings.each_column:
        rows = [_row(discovery, objective, str(n), own.subgroup, p=_p_value(own)) for n, own in enumerate(shown, 1)]
        yield _with_header(rows, objective, figures, "best condition of each column")
        return
    unseen = [_unseen_text(objective, rung.unseen) for rung in explanation.ladder] or [""]
    rows = [_row(discovery, objective, "1", first.subgroup, unseen=unseen[0], p=_p_value(first))]
    for rung, own in zip(explanation.ladder[1:], unseen[1:], strict=True):
        rows.append(_row(discovery, objective, RUNG, rung.subgroup, unseen=own))
    if isinstance(objective, Comparison) and not first.subgroup.inside.all():
        rows.append(Row("", ["the rows outside pattern 1"], _cells(objective, ~first.subgroup.inside)))
    yield _with_header(rows, objective, figures)
    rows = []
    for rank, finding in enumerate(later, 2):
        new = f"{finding.new_rows:,} at {objective.amount(finding.new_mean)}"
        own = _unseen_text(objective, finding.unseen)
        rows.append(_row(discovery, objective, str(rank), finding.subgroup, new=new, unseen=own, p=_p_value(finding)))
    if rows:
        # A holdout is of all of a pattern's rows, and the folds are of its new ones.
        figures = ["unseen", "new"] if discovery.held_out.any() else ["new", "unseen"]
        yield _with_header(rows, objective, [*figures, "p"], "best on the rows left", with_parts=False)


def curve_table(discovery: Discovery, objective: Objective, points: list[Point]) -> list[Row]:
    rows = [
        _row(
            discovery,
            objective,
            RUNG if point.rung else "",
            point.subgroup,
            unseen=_unseen_text(objective, point.unseen) or "–",
            level=objective.level_text(point.level),
            proved="yes" if point.proved else "no",
        )
        for point in points
    ]
    return _with_header(rows, objective, ["catches", "unseen", "level", "proved"], with_parts=False)


def _with_header(
    rows: list[Row], objective: Objective, figures: list[str], heading: str = "pattern", with_parts: bool = True
) -> list[Row]:
    """Put a header above the rows. Columns with nothing in them are left out."""
    parts = {name: part.title for name, part in objective.parts().items() if part.title and with_parts}
    titles = {"rows": "rows"} | dict(zip(parts, shortened(list(parts.values()), _LONGEST_TITLE), strict=True))
    titles |= {"mean": objective.column_title} | {name: name for name in ("95%", *figures)}
    return [
        Row("", [heading], {name: own for name, own in titles.items() if any(r.cells.get(name) for r in rows)}),
        *rows,
    ]
