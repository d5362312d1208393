"""Write a result folder's reports."""

import json
import re
from pathlib import Path

from harness import _report
from harness._cells.grid import Grid
from harness._cells.result import COLUMNS, Results
from harness._kinds.registry import KINDS
from harness._report.formats import as_csv, as_latex, as_markdown, csv_text
from harness._report.html import as_html, config_text
from harness._report.speed_ups import speed_up_tables
from miners import _output
from miners._base import write_text

_OURS = re.compile(
    r"(table[34]|closed|generators|best-patterns|ranks|published|patterns|speed-ups|levels)\.(md|csv|tex)"
    r"|(share|held-out|time-rows|time-columns|time|memory|counts|redundancy|memory-over-time|sweep-(rows|attributes|values))(-\d+)?\.(png|pdf)"
)


def write_records(results: Results, folder: Path) -> None:
    """Write the files that are quick to make, and so are written after an interruption too."""
    rows = ([_short(getattr(cell, column)) for column in COLUMNS] for cell in results.cells)
    write_text(folder / "results.csv", csv_text([COLUMNS, *rows]))
    write_text(folder / "resolved-config.yaml", config_text(results))
    provenance = {"hosts": results.hosts, "datasets": results.plan["datasets"], "miners": results.plan["miners"]}
    write_text(folder / "provenance.json", json.dumps(provenance, indent=1, ensure_ascii=False) + "\n")


def _short(value: object) -> object:
    return float(f"{value:.6g}") if isinstance(value, float) else value


def write_report(results: Results, folder: Path, with_plots: bool = True) -> list[Grid]:
    """Write every file of the report, and return the tables that a terminal should show."""
    write_records(results, folder)
    tables, written = [table for kind in KINDS.values() for table in kind.tables(results)], set()
    for table in tables + speed_up_tables(results):
        for suffix, render in (("md", as_markdown), ("csv", as_csv), ("tex", as_latex)):
            written.add(path := folder / "tables" / f"{table.name}.{suffix}")
            write_text(_in_place(path), render(table))
    pictures = []
    for plot in [plot for kind in KINDS.values() for plot in kind.plots(results)] if with_plots else []:
        for name, figure in _report.figures(plot, results):
            png, pdf = (folder / "plots" / f"{name}.{suffix}" for suffix in ("png", "pdf"))
            _output.save_figure(figure, _in_place(png))
            _output.keep_layout(figure)
            _output.save_figure(figure, pdf)
            written |= {png, pdf}
            pictures.append((plot.title, png))
    write_text(folder / "report.html", as_html(results, tables, pictures))
    # What an earlier config left here would pass for a result of this one.
    for path in {*folder.glob("tables/*"), *folder.glob("plots/*")} - written:
        if _OURS.fullmatch(path.name):
            path.unlink()
    return tables


def _in_place(path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    return path
