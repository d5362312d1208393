"""The figures that papers publish. They are only ever shown beside ours, or checked against them."""

from functools import cache
from typing import Any

import yaml

from harness._base.host import DATA


@cache
def published() -> dict[str, Any]:
    paper = yaml.safe_load((DATA / "published.yaml").read_text(encoding="utf-8"))
    return {"tables": {str(number): rows for number, rows in paper["tables"].items()}, "misprints": paper["misprints"]}


def published_optima(paper: str) -> dict[str, Any]:
    return yaml.safe_load((DATA / "published.yaml").read_text(encoding="utf-8"))[paper]


def _same_row(row: dict[str, Any], dataset: str, support: str) -> bool:
    return row["dataset"] == dataset and str(row["support"]) == support


def printed_count(paper: dict[str, Any], dataset: str, support: str, family: str) -> int | None:
    rows = (row for table in paper["tables"].values() for row in table if _same_row(row, dataset, support))
    return next((row[family] for row in rows if family in row), None)


def misprint(paper: dict[str, Any], dataset: str, support: str, family: str) -> dict[str, Any] | None:
    return next((m for m in paper["misprints"] if _same_row(m, dataset, support) and m["family"] == family), None)


def expected_count(paper: dict[str, Any], dataset: str, support: str, family: str) -> int | None:
    known = misprint(paper, dataset, support, family)
    return known["correct"] if known else printed_count(paper, dataset, support, family)
