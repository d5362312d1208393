"""Write a result folder's reports."""

import json
from pathlib import Path

from harness._report.baseline import baseline_tables
from harness._report.findings import conditions
from harness._report.formats import as_csv, as_markdown, csv_text
from harness._report.grid import Grid
from harness._report.html import as_html, config_text
from harness._report.latex import as_latex
from harness._report.overview import dataset_tables, metric_tables
from harness._report.speed_ups import speed_up_tables
from harness._results.folder import PAGE, cleared
from harness._results.result import COLUMNS, Results
from harness._run.kinds import KINDS
from miners._base.files import OwnFiles

_FORMATS = {"md": as_markdown, "csv": as_csv, "tex": as_latex}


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


def write_report(results: Results, folder: Path, with_plots: bool = True) -> list[Grid]:
    """Write every file of the report, and return the tables that a terminal should show."""
    from harness._report.figures import all_figures
    from miners._base.plot_style import figure_bytes, keep_layout

    files = cleared(folder)
    write_records(results, files)
    tables = [table for kind in KINDS.values() for table in kind.tables(results)]
    tables += metric_tables(results) + baseline_tables(results)
    datasets = dataset_tables(results)
    for table in tables + datasets + speed_up_tables(results):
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
