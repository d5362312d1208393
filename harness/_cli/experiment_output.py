"""From a config to a result folder and the tables on the screen."""

import re
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path

import typer

from harness._cluster import ClusterRun, connect
from harness._config import Config, load_config
from harness._config.schema import LimitsSpec
from harness._journal import Journal, locked
from harness._locations import CONFIGS
from harness._plan import Plan, make_plan
from harness._report import findings
from harness._report.files import write_records, write_report
from harness._report.grid import Column, Entry, Grid
from harness._report.tables import result_tables
from harness._report.terminal import print_grid
from harness._results import Results, summarise
from harness._runner import check_folder, open_session, run_here
from harness._sequence import Sequence
from miners._errors import InputError
from miners._notices import notice
from miners._text import plural

_FULL = {
    "name": "paper-full",
    "limits": LimitsSpec.model_validate({"time": "10min", "memory": "12GB"}),
    "loop": 0.2,
    "repeats": 3,
    "repeat_under": 20.0,
}


def paper_config(full: bool) -> Config:
    config = load_config(CONFIGS / "paper.yaml")
    return replace(config, experiment=config.experiment.model_copy(update=_FULL)) if full else config


def find_config(path: Path) -> Config:
    shipped = {file.stem: file for file in CONFIGS.glob("*.yaml")}
    return load_config(path if path.is_file() else shipped.get(str(path), path))


def run_config(
    config: Config, out: Path | None, dry_run: bool, retry_failed: bool, scheduler: str | None, runs_per_host: int
) -> None:
    folder = out or Path("results", re.sub(r"[^\w-]+", "-", config.experiment.name or "").strip("-")[:80] or "run")
    check_folder(folder)
    plan = make_plan(config, verify=not dry_run)
    if dry_run:
        print_grid(_plan_grid(plan, folder))
        return
    with connect(scheduler) if scheduler else nullcontext() as client, locked(folder):
        with open_session(plan, folder, retry_failed) as session:
            try:
                write_records(summarise(session.journal), folder)
                if client:
                    ClusterRun(session, client, runs_per_host).run()
                else:
                    run_here(session)
            except BaseException as error:
                with suppress(InputError):
                    write_records(summarise(session.journal), folder)
                if not isinstance(error, Exception):
                    notice(f"The finished runs are kept in {folder}. The same command resumes.")
                raise
        present(summarise(session.journal), folder)


def present(results: Results, folder: Path) -> None:
    tables = result_tables(results)
    write_report(results, tables, folder)
    for table in tables:
        print_grid(table)
    for line in findings.summary(results) + findings.warnings(results):
        notice(line)
    if any(cell.status == "failed" for cell in results.cells):
        notice("results.csv has the end of each failed run's output. --retry-failed runs those cells again.")
    notice(f"The report is {folder / 'report.html'}, with results.csv, tables/ and plots/ beside it.")
    raise typer.Exit(1 if results.failures else 0)


def _plan_grid(plan: Plan, folder: Path) -> Grid:
    sequence = Sequence(plan, Journal(folder))
    rows, total = [], 0
    for cell in plan.cells:
        total += (runs := sequence.remaining(cell))
        words = (cell.dataset.name, cell.support, cell.min_support or "", cell.adapter.name, cell.adapter.engine)
        rows.append([Entry(str(word)) for word in (*words, "unavailable" if cell.unavailable else runs)])
    titles = ("Dataset", "minSupp", "Objects", "Miner", "What runs", "Runs to do")
    limits = plan.experiment.limits
    notes = [
        f"{plural(len(rows), 'cell')}, and {plural(total, 'run')} to do, each limited to {limits.time:g} s and "
        f"{limits.memory / 1e9:g} GB. Results go to {folder}.",
        *dict.fromkeys(cell.unavailable for cell in plan.cells if cell.unavailable),
    ]
    columns = [Column(title, numeric=title in ("minSupp", "Objects", "Runs to do")) for title in titles]
    return Grid("plan", f"Plan of {plan.experiment.name}", columns, rows, notes, keys=4)
