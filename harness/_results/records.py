"""The plain records of a result folder: results.csv, the resolved config, and the provenance."""

import json
import statistics
from collections.abc import Iterable
from typing import Any

import yaml

from harness._results.result import COLUMNS, Results
from miners._base.files import OwnFiles
from miners._base.text import csv_cell


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    def cell(value: object) -> str:
        return "" if value is None else csv_cell(value) if isinstance(value, str) else str(value)

    return "".join(",".join(map(cell, row)) + "\n" for row in rows)


def conditions(results: Results) -> dict[str, Any]:
    """Return what is known of the state of the code and of the machines while the runs were made."""
    runs = [run for cell in results.cells for run in cell.runs]
    loads = [run["load"] for run in runs if "load" in run]
    return {
        "commit": results.plan.get("commit") or None,
        "vector_instructions_used": sorted({run["vectors"] for run in runs if "vectors" in run}),
        "load": {"median": statistics.median(loads), "most": max(loads)} if loads else None,
    }


def config_text(results: Results) -> str:
    """Write a config that can be run from the result folder."""
    plan = results.plan
    settings = ({"base": plan["base"]} if "base" in plan else {}) | plan["config"]
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)


def write_records(results: Results, files: OwnFiles) -> None:
    """Write the files that are quick to make, and so are written after an interruption too."""
    columns = results.columns
    rows = (
        [cell.value(name) if name not in COLUMNS else _short(cell.value(name)) for name in columns]
        for cell in results.cells
    )
    files.write("results.csv", csv_text([columns, *rows]))
    files.write("resolved-config.yaml", config_text(results))
    provenance = {"hosts": results.hosts, "datasets": results.plan["datasets"], "miners": results.plan["miners"]}
    files.write("provenance.json", json.dumps(provenance | conditions(results), indent=1, ensure_ascii=False) + "\n")


def _short(value: object) -> object:
    return float(f"{value:.6g}") if isinstance(value, float) else value
