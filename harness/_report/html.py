"""The report as one HTML file that needs nothing from anywhere else."""

import base64
from pathlib import Path

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from harness._report import findings
from harness._report.claims import claims
from harness._report.formats import marked
from harness._report.grid import Grid
from harness._report.speed_ups import speed_up_tables
from harness._results.result import Results
from harness._run.kinds import KINDS


def config_text(results: Results) -> str:
    """Write a config that can be run from the result folder."""
    plan = results.plan
    settings = ({"base": plan["base"]} if "base" in plan else {}) | plan["config"]
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)


def as_html(results: Results, tables: list[Grid], pictures: list[tuple[str, bytes]]) -> str:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    dates = sorted(run["date"] for cell in results.cells for run in cell.runs if "date" in run) or [
        results.plan["date"]
    ]
    return templates.get_template("report.html.jinja").render(
        plan=results.plan,
        hosts=results.hosts,
        dates=(dates[0], dates[-1]),
        summary=findings.summary(results),
        conditions=findings.condition_lines(results),
        warnings=findings.warnings(results),
        claims=claims(results) if results.plan["paper"] else [],
        tables=tables,
        pictures=[(title, base64.b64encode(png).decode()) for title, png in pictures],
        details=[
            *speed_up_tables(results),
            *(grid for kind in KINDS.values() for grid in kind.details(results)),
            findings.all_cells(results),
        ],
        unfinished=[cell for cell in results.cells if cell.status not in ("ok", "unavailable")],
        config=config_text(results),
        marked=marked,
    )
