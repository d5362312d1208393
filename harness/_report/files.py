"""Write a result folder's reports."""

import json
import re
from collections.abc import Collection
from pathlib import Path

from harness import _report
from harness._cells.grid import Grid
from harness._cells.result import COLUMNS, Results
from harness._kinds.registry import KINDS
from harness._report.baseline import baseline_tables
from harness._report.findings import conditions
from harness._report.formats import as_csv, as_markdown, csv_text
from harness._report.html import as_html, config_text
from harness._report.latex import as_latex
from harness._report.overview import dataset_tables, metric_tables
from harness._report.speed_ups import speed_up_tables
from miners import _output
from miners._base import write_text

_OURS = re.compile(
    r"(table[34]|closed|generators|best-patterns|ranks|published|patterns|speed-ups|levels|baseline|datasets|metrics|narrow|estimates)"
    r"\.(md|csv|tex)"
    r"|(share|held-out|time-rows|time-columns|time|memory|counts|redundancy|memory-over-time"
    r"|search-space|sweep-(rows|attributes|values))(-\d+)?\.(png|pdf)"
)
_FORMATS = {"md": as_markdown, "csv": as_csv, "tex": as_latex}


def write_records(results: Results, folder: Path) -> None:
    """Write the files that are quick to make, and so are written after an interruption too."""
    columns = results.columns
    rows = (
        [cell.value(name) if name not in COLUMNS else _short(cell.value(name)) for name in columns]
        for cell in results.cells
    )
    write_text(folder / "results.csv", csv_text([columns, *rows]))
    write_text(folder / "resolved-config.yaml", config_text(results))
    provenance = {"hosts": results.hosts, "datasets": results.plan["datasets"], "miners": results.plan["miners"]}
    write_text(
        folder / "provenance.json", json.dumps(provenance | conditions(results), indent=1, ensure_ascii=False) + "\n"
    )


def _short(value: object) -> object:
    return float(f"{value:.6g}") if isinstance(value, float) else value


def remove_report(folder: Path, figure_names: Collection[str]) -> None:
    """Delete the tables and plots. What an earlier config left would pass for a result of this one."""
    for path in (*folder.glob("tables/*"), *folder.glob("plots/*")):
        is_a_figure = path.parent.name == "plots" and path.stem in figure_names and path.suffix in (".png", ".pdf")
        if _OURS.fullmatch(path.name) or is_a_figure:
            path.unlink()
    (folder / "report.html").unlink(missing_ok=True)


def write_report(results: Results, folder: Path, with_plots: bool = True) -> list[Grid]:
    """Write every file of the report, and return the tables that a terminal should show."""
    remove_report(folder, results.figure_names)
    write_records(results, folder)
    tables = [table for kind in KINDS.values() for table in kind.tables(results)]
    tables += metric_tables(results) + baseline_tables(results)
    datasets = dataset_tables(results)
    for table in tables + datasets + speed_up_tables(results):
        for suffix, render in _FORMATS.items():
            write_text(_in_place(folder / "tables" / f"{table.name}.{suffix}"), render(table))
    pictures = []
    for name, title, figure in _report.all_figures(results) if with_plots else []:
        png, pdf = (folder / "plots" / f"{name}.{suffix}" for suffix in ("png", "pdf"))
        _output.save_figure(figure, _in_place(png))
        _output.keep_layout(figure)
        _output.save_figure(figure, pdf)
        pictures.append((title, png))
    write_text(folder / "report.html", as_html(results, tables + datasets, pictures))
    return tables


def _in_place(path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    return path
