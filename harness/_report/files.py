"""Write a result folder's reports."""

import base64
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from harness._report import findings
from harness._report.claims import claims
from harness._report.findings import dataset_tables, metric_tables
from harness._report.grid import Grid, as_csv, as_markdown, marked
from harness._report.kinds import REPORT_KINDS
from harness._report.latex import as_latex
from harness._report.speed_ups import baseline_tables, speed_up_tables
from harness._report.submitted import submitted_tables
from harness._results.folder import PAGE, cleared
from harness._results.records import config_text, write_records
from harness._results.result import Results

_FORMATS = {"md": as_markdown, "csv": as_csv, "tex": as_latex}


def write_report(results: Results, folder: Path, with_plots: bool = True) -> list[Grid]:
    """Write every file of the report, and return the tables that a terminal should show."""
    from harness._report.figures import all_figures
    from miners._base.plot_style import figure_bytes, keep_layout

    files = cleared(folder)
    write_records(results, files)
    tables = [table for kind in REPORT_KINDS for table in kind.tables(results)]
    tables += metric_tables(results) + baseline_tables(results)
    datasets = dataset_tables(results)
    written = tables + datasets + speed_up_tables(results)
    # A table of the config's replaces ours of that name.
    for table in {table.name: table for table in written + submitted_tables(results, written)}.values():
        for suffix, render in _FORMATS.items():
            files.write(f"tables/{table.name}.{suffix}", render(table))
    pictures = []
    for name, title, figure in all_figures(results) if with_plots else []:
        png = figure_bytes(figure, Path(f"{name}.png"))
        keep_layout(figure)
        files.write(f"plots/{name}.png", png)
        files.write(f"plots/{name}.pdf", figure_bytes(figure, Path(f"{name}.pdf")))
        pictures.append((title, png))
    files.write(PAGE, as_html(results, tables + datasets, pictures))
    return tables


# The report as one HTML file that needs nothing from anywhere else.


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
            *(grid for kind in REPORT_KINDS for grid in kind.details(results)),
            findings.all_cells(results),
        ],
        unfinished=[cell for cell in results.cells if cell.status not in ("ok", "unavailable")],
        config=config_text(results),
        marked=marked,
    )
