"""The scores of saved findings on other rows, as a DataFrame and for the terminal."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from miners._base.notices import one_line
from miners._base.text import percent
from miners._conditions.text import AND
from miners._subgroups.answers.blocks import Block, Heading, Notes, PatternTable, Row, blocks_text
from miners._subgroups.answers.exports import typed_column
from miners._subgroups.discover.evaluation import Estimated, Score

_ESTIMATED = ("share", "mean", "coverage")
_BEFORE = ("support", "mean", "coverage")


def _record(score: Score) -> dict[str, Any]:
    record: dict[str, Any] = {"target": score.objective.name if score.objective else "", "pattern": score.pattern.text}
    record |= {"by": score.period, "rows": score.rows, "support": score.support}
    for name in _ESTIMATED:
        record |= dict(zip((name, f"{name}_low", f"{name}_high"), getattr(score, name), strict=True))
    return (
        record | {"overall": score.overall} | {f"{name}_before": score.before(name) for name in _BEFORE} | score.parts
    )


def scores_frame(scores: list[Score], by: str | None) -> pd.DataFrame:
    """Return a row for each pattern, or with `by` for each pattern and period."""
    records = [_record(score) for score in scores if (score.period is None) == (by is None)]
    types: dict[str, type] = {"target": str, "pattern": str, **({} if by is None else {"by": str})}
    types |= {"rows": int, "support": int}
    types |= {f"{name}{end}": float for name in _ESTIMATED for end in ("", "_low", "_high")}
    types |= {"overall": float} | {f"{name}_before": float for name in _BEFORE}
    types |= {name: float for score in scores for name in score.parts}
    columns = {
        name: typed_column([record.get(name, math.nan) for record in records], kind) for name, kind in types.items()
    }
    return pd.DataFrame(columns)


def _with_interval(figure: Estimated, write: Callable[[float], str]) -> str:
    if math.isnan(figure.value):
        return ""
    return write(figure.value) + ("" if math.isnan(figure.low) else f" ({write(figure.low)} to {write(figure.high)})")


def _row(number: int, score: Score) -> Row:
    cells = {"rows": f"{score.support:,}", "share": percent(score.share.value)}
    if score.objective:
        amount = score.objective.amount
        cells["mean"] = _with_interval(score.mean, amount) or "–"
        cells["all rows"] = amount(score.overall)
        cells["coverage"] = "" if math.isnan(score.coverage.value) else percent(score.coverage.value)
        cells["before"] = "" if score.period or math.isnan(score.before("mean")) else amount(score.before("mean"))
    if score.period is None:
        return Row(str(number), one_line(score.pattern.text).split(AND), cells)
    return Row("", [f"  {one_line(score.period)}"], cells)


def _blocks(scores: list[Score]) -> Iterator[Block]:
    for objective, group in groupby(scores, lambda score: score.objective):
        run = list(group)
        yield Heading(objective.heading() if objective else f"Of {run[0].rows:,} rows")
        rows: list[Row] = []
        for score in run:
            rows.append(_row(1 + sum(bool(row.mark) for row in rows), score))
        names = ("rows", "share", "mean", "before", "all rows", "coverage")
        titles = {name: name for name in names if any(row.cells.get(name) for row in rows)}
        titles |= {"mean": f"{objective.column_title} (95% interval)"} if objective else {}
        yield PatternTable([Row("", ["pattern"], titles), *rows])
    legend = "share: of all rows. before: where the pattern was found. coverage: its share of the target's sum."
    if any(score.objective for score in scores):
        yield Notes([legend])
    elif not scores:
        yield Notes(["The findings have no pattern to score."])


def scores_text(scores: list[Score], width: int) -> str:
    return blocks_text(_blocks(scores), width)
