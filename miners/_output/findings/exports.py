"""Findings and curves as DataFrames and as files."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from miners._base.atomic import atomic_path, write_text
from miners._base.text import csv_cell
from miners._discovery.findings import Discovery, Finding, Subgroup
from miners._discovery.question.objective import Objective
from miners._patterns.text import pattern_text
from miners._patterns.written import reading_text

_FINDINGS = {"target": str, "rank": int, "pattern": str, "support": int, "mean": float, "lift": float, "quality": float}
_FINDINGS |= {"best": float, "bound": float, "proved": bool, "p_value": float}
_HOLDOUT = {"holdout_support": int, "holdout_mean": float}
_LAST = {"new_support": int, "verdict": str, "coverage": float, "new_mean": float, "level": float}
_CURVE = {"target": str, "pattern": str, "support": int, "mean": float, "coverage": float, "level": float}
_CURVE |= {"proved": bool, "holdout_mean": float, "rung": int}


def _verdict(discovery: Discovery, finding: Finding) -> str:
    if finding.chance is None:
        return "not tested"
    if finding.chance.timed_out:
        return "not shown, as it was interrupted" if discovery.interrupted else "not shown, for lack of time"
    return "no better than chance" if finding.doubtful else "beats chance"


def _figures(discovery: Discovery, objective: Objective, subgroup: Subgroup) -> dict[str, Any]:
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
    }


def typed_column(cells: list[Any], kind: type) -> Any:
    """Make a column of a DataFrame.

    An array costs far less than a Series, and pandas takes text in the type that its version prefers.
    """
    return pd.Series(cells, dtype=str).array if kind is str else np.array(cells, kind)


def _frame(
    discovery: Discovery, rows: list[dict[str, Any]], types: dict[str, type], added: dict[str, type]
) -> pd.DataFrame:
    """Make a frame. The `added` columns follow `reading`, so that released columns keep their places."""
    types = types | ({"reading": str} if any(row["reading"] for row in rows) else {}) | added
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
    return _frame(
        discovery, rows, _FINDINGS | (_HOLDOUT if discovery.held_out.any() else {}) | _LAST, {"new_unseen": float}
    )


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
    return _frame(discovery, rows, _CURVE, {"uncertain": bool})


def findings_csv(frame: pd.DataFrame, separator: str = ",") -> str:
    def cell(value: object) -> str:
        return csv_cell(value) if isinstance(value, str) else "" if value != value else str(value)

    rows = [list(frame), *frame.astype(object).to_numpy().tolist()]
    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def write_findings(frame: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() in (".parquet", ".pq"):
        with atomic_path(path) as partial:
            frame.to_parquet(partial, index=False)
    else:
        write_text(path, findings_csv(frame, "\t" if path.suffix.lower() == ".tsv" else ","))
