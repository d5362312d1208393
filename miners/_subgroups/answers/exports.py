"""Findings and curves as DataFrames and as files."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from miners._base.files import atomic_path, write_text
from miners._base.text import csv_cell
from miners._conditions.applying import CANNOT_BE_TOLD, NO_BETTER_THAN_CHANCE
from miners._conditions.text import pattern_text
from miners._subgroups.answers.wording import worth_showing
from miners._subgroups.chance.errors import interval
from miners._subgroups.discover.findings import Discovery, Explanation, Finding, Subgroup
from miners._subgroups.question.derived import Comparison
from miners._subgroups.question.objective import Objective
from miners._subgroups.written import reading_text

_PATTERN = {"pattern": str, "support": int, "mean": float}
_FINDINGS = {"target": str, "rank": int, **_PATTERN, "lift": float, "coverage": float}
_FINDINGS |= {"new_support": int, "new_mean": float, "new_unseen": float}
_FINDINGS |= {"level": float, "quality": float, "best": float, "bound": float, "proved": bool}
_FINDINGS |= {"p_value": float, "verdict": str}
_HOLDOUT = {"holdout_support": int, "holdout_mean": float}
_CURVE = {"target": str, "rung": int, **_PATTERN, "coverage": float, "level": float, "proved": bool}
_CURVE |= {"holdout_mean": float, "uncertain": bool}
_INTERVAL = {"mean_low": float, "mean_high": float}
_SHOWN = {"target": str, "rank": int, "rung": int, "pattern": str, "support": int, "mean": float, **_INTERVAL}
_SHOWN |= {"lift": float, "coverage": float, "unseen": float, "p_value": float, "proved": bool}


def _verdict(discovery: Discovery, finding: Finding) -> str:
    if finding.chance is None:
        return "not tested"
    if finding.chance.timed_out:
        return "not shown, as it was interrupted" if discovery.interrupted else "not shown, for lack of time"
    if finding.chance.cannot_be_told:
        return CANNOT_BE_TOLD
    return NO_BETTER_THAN_CHANCE if finding.doubtful else "beats chance"


def _figures(discovery: Discovery, objective: Objective, subgroup: Subgroup, is_shown: bool = False) -> dict[str, Any]:
    # An interval takes several passes over the table, and a curve may have hundreds of patterns.
    needs_interval = is_shown or isinstance(objective, Comparison)
    return {
        "target": objective.name,
        "pattern": pattern_text(subgroup.conditions),
        "support": subgroup.support,
        "mean": subgroup.mean,
        "lift": objective.lift(subgroup.mean),
        "coverage": subgroup.coverage,
        "holdout_support": subgroup.holdout_support,
        "holdout_mean": subgroup.holdout_mean,
        "reading": reading_text(discovery.table, subgroup.conditions),
        "question": json.dumps(discovery.asked, ensure_ascii=False),
        **(dict(zip(_INTERVAL, interval(objective, subgroup.inside), strict=True)) if needs_interval else {}),
        **{name: part.value for name, part in objective.parts(subgroup.inside).items()},
    }


def typed_column(cells: list[Any], kind: type) -> Any:
    """Make a column of a DataFrame.

    An array costs far less than a Series, and pandas takes text in the type that its version prefers.
    """
    return pd.Series(cells, dtype=str).array if kind is str else np.array(cells, kind)


def _frame(discovery: Discovery, rows: list[dict[str, Any]], types: dict[str, type]) -> pd.DataFrame:
    """Make a frame with these columns, those of the question's own figures, and last those that only programs read."""
    objective = discovery.explanations[0].objective
    types = types | {name: type(part.value) for name, part in objective.parts().items()}
    if isinstance(objective, Comparison):
        types |= _INTERVAL
    if any(row["reading"] for row in rows):
        types["reading"] = str
    if discovery.asked:
        types["question"] = str
    frame = pd.DataFrame({name: typed_column([row[name] for row in rows], kind) for name, kind in types.items()})
    giveaways = dict.fromkeys(name for explanation in discovery.explanations for name in explanation.leaks)
    frame.attrs |= {"interrupted": discovery.interrupted, "giveaways": list(giveaways)}
    return frame


def findings_frame(discovery: Discovery) -> pd.DataFrame:
    rows = [
        _figures(discovery, explanation.objective, finding.subgroup)
        | {
            "rank": rank,
            "quality": finding.quality,
            "best": finding.best,
            "bound": finding.bound,
            "proved": finding.proved,
            "p_value": finding.chance.p_value if finding.chance else math.nan,
            "new_support": finding.new_rows,
            "verdict": _verdict(discovery, finding),
            "new_mean": finding.new_mean,
            "level": finding.level,
            "new_unseen": finding.unseen.stated,
        }
        for explanation in discovery.explanations
        for rank, finding in enumerate(explanation.findings, 1)
    ]
    return _frame(discovery, rows, _FINDINGS | (_HOLDOUT if discovery.held_out.any() else {}))


def curve_frame(discovery: Discovery) -> pd.DataFrame:
    """Return the curve, or the ladder where only that was asked for."""
    rows = [
        _figures(discovery, explanation.objective, point.subgroup)
        | {"level": point.level, "proved": point.proved, "rung": point.rung, "uncertain": point.unseen.is_uncertain}
        # A ladder lists a narrower rung for this very figure, so an uncertain one is too high as well.
        | {"holdout_mean": point.unseen.stated if point.rung > 1 and not explanation.curve else point.unseen.mean}
        for explanation in discovery.explanations
        for point in explanation.curve or explanation.ladder
    ]
    return _frame(discovery, rows, _CURVE)


def shown_frame(discovery: Discovery) -> pd.DataFrame:
    """Return the lines that the terminal shows."""
    return _frame(
        discovery,
        [row for explanation in discovery.explanations for row in _shown_rows(discovery, explanation)],
        _SHOWN,
    )


def _shown_rows(discovery: Discovery, explanation: Explanation) -> Iterator[dict[str, Any]]:
    objective, ladder = explanation.objective, explanation.ladder
    for rank, finding in enumerate(worth_showing(discovery, explanation), 1):
        unseen = ladder[0].unseen if rank == 1 and ladder else finding.unseen
        yield _figures(discovery, objective, finding.subgroup, is_shown=True) | {
            "rank": rank,
            "rung": 1,
            "unseen": finding.subgroup.holdout_mean if discovery.held_out.any() else unseen.stated,
            "p_value": finding.chance.p_value if finding.chance else math.nan,
            "proved": finding.proved,
        }
        for rung in ladder[1:] if rank == 1 else []:
            figures = {"rank": 1, "rung": rung.rung, "unseen": rung.unseen.stated, "p_value": math.nan}
            yield _figures(discovery, objective, rung.subgroup, is_shown=True) | figures | {"proved": rung.proved}


def findings_csv(frame: pd.DataFrame, separator: str = ",") -> str:
    def cell(value: object) -> str:
        return csv_cell(value) if isinstance(value, str) else "" if value != value else str(value)

    rows = [list(frame), *frame.astype(object).to_numpy().tolist()]
    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def write_findings(frame: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() == ".parquet":
        with atomic_path(path) as partial:
            frame.to_parquet(partial, index=False)
    else:
        write_text(path, findings_csv(frame, "\t" if path.suffix.lower() == ".tsv" else ","))
