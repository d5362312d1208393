"""What `discover` found, as a DataFrame and as a file."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from miners._base.arrays import Array
from miners._base.atomic import atomic_path, write_text
from miners._base.text import csv_cell
from miners._discovery.findings import Discovery, Finding
from miners._discovery.targets import Target
from miners._patterns.text import pattern_text
from miners._patterns.written import reading_text

_COLUMNS = {"target": str, "rank": int, "pattern": str, "support": int, "mean": float, "lift": float, "quality": float}
_COLUMNS |= {"best": float, "bound": float, "proved": bool, "p_value": float}
_HOLDOUT = {"holdout_support": int, "holdout_mean": float}
_LAST = {"new_support": int, "verdict": str}


def mean_of(target: Target, rows: Array) -> float:
    return float(target.values[rows].mean()) if rows.any() else math.nan


def figures_of(discovery: Discovery, target: Target, finding: Finding) -> dict[str, Any]:
    overall, mean, unseen = target.values.mean(), mean_of(target, finding.inside), finding.inside & discovery.held_out
    chance = finding.chance
    verdict = "not shown, for lack of time" if chance and chance.timed_out else "no better than chance"
    return {
        "target": target.name,
        "pattern": pattern_text(finding.conditions),
        "support": int(finding.inside.sum()),
        "mean": mean,
        "lift": mean / overall if target.values.min() >= 0 else math.nan,
        "quality": finding.quality,
        "best": finding.best,
        "bound": finding.bound,
        "proved": finding.proved,
        "p_value": chance.p_value if chance else math.nan,
        "holdout_support": int(unseen.sum()),
        "holdout_mean": mean_of(target, unseen),
        "new_support": finding.new_rows,
        "reading": reading_text(discovery.table, finding.conditions),
        "verdict": "not tested" if chance is None else verdict if finding.doubtful else "beats chance",
    }


def findings_frame(discovery: Discovery) -> pd.DataFrame:
    rows = [
        {"rank": rank, **figures_of(discovery, explanation.target, finding)}
        for explanation in discovery.explanations
        for rank, finding in enumerate(explanation.findings, 1)
    ]
    types = _COLUMNS | (_HOLDOUT if discovery.held_out.any() else {}) | _LAST
    types |= {"reading": str} if any(row["reading"] for row in rows) else {}
    frame = pd.DataFrame(rows, columns=list(types)).astype(types)
    giveaways = dict.fromkeys(name for explanation in discovery.explanations for name in explanation.giveaways)
    frame.attrs |= {"interrupted": discovery.interrupted, "giveaways": list(giveaways)}
    return frame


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
