"""From a journal to one result for each cell, with its status, medians and spread."""

import statistics
from os import PathLike
from pathlib import Path

import pandas as pd

from harness._results.journal import JOURNAL, Journal, Record
from harness._results.kinds import RESULT_KINDS
from harness._results.races import note_speed_ups
from harness._results.result import LIMIT_STATUSES, NOISY, Result, Results
from miners import InputError
from miners._base.files import user_path

_HIGHEST_FLOOR_MB = 10
_MEDIANS = (
    "mine_s",
    "wall_s",
    "cpu_s",
    "scale_s",
    "prepare_s",
    "search_s",
    "peak_rss_mb",
    "above_idle_mb",
    "cpu_share",
)

NOT_RUN = "it has not run yet; the same command resumes"


def read_results(folder: Path) -> Results:
    journal = Journal(folder)
    if journal.plan is None:
        raise InputError(f"{folder} holds no results: there is no readable {JOURNAL}. Give the --out folder of a run.")
    return summarise(journal)


def summarise(journal: Journal) -> Results:
    plan = journal.plan
    assert plan is not None
    cells = []
    limited: dict[tuple[object, ...], str] = {}
    for planned in plan["cells"]:
        miner = plan["miners"][planned["miner"]]
        kind = RESULT_KINDS[planned["kind"]]
        names = (
            "dataset",
            "min_support",
            "miner",
            "threads",
            "key",
            "kind",
            "facts",
            "version",
            "params",
            "swept",
            *kind.axes,
        )
        cell = Result(
            **{name: planned[name] for name in names if name in planned},
            engine=planned.get("engine", miner["engine"]),
            label=miner.get("label") or planned["miner"],
            dataset_label=plan.get("labels", {}).get(planned["dataset"], planned["dataset"]),
            subset=miner.get("subset", ""),
            family=miner["family"],
            runs=journal.runs.get(planned["key"], []),
        )
        facts = cell.facts or plan["datasets"][cell.dataset]
        cell.rows, cell.attributes = facts.get("rows"), facts.get("attributes")
        cell.data, cell.task = facts.get("data", {}), plan["config"].get("task", "count")
        kind.describe(cell)
        series = (
            cell.dataset,
            cell.variant,
            cell.kind,
            *(planned.get(axis) for axis in kind.axes if axis not in kind.hard_axes),
        )
        if planned["unavailable"]:
            cell.spoil("unavailable", planned["unavailable"])
        elif cell.runs:
            _summarise_runs(cell)
            if cell.status == "ok":
                kind.summarise(cell, planned, journal)
        elif higher := limited.get(series):
            cell.spoil("skipped", f"it hit a limit {higher}")
        else:
            cell.spoil("skipped", NOT_RUN)
        if cell.status in LIMIT_STATUSES:
            limited[series] = cell.difficulty
        cells.append(cell)

    used = {run["host"] for cell in cells for run in cell.runs}
    results = Results(plan, {host: facts for host, facts in journal.hosts.items() if host in used}, cells)
    for kind in RESULT_KINDS.values():
        kind.judge(results, journal)
    note_speed_ups(results)
    _name_what_ran(results)
    return results


def _name_what_ran(results: Results) -> None:
    """Put the versions that really ran into the results.

    A plan has the versions of the runner's machine. A worker may have had others.
    """
    miners = {}
    for name, miner in results.plan["miners"].items():
        cells = [cell for cell in results.cells if cell.miner == name]
        for cell in cells:
            cell.engine = _with_versions(miner | {"engine": cell.engine}, cell.runs)
        miners[name] = miner | {"engine": _with_versions(miner, [run for cell in cells for run in cell.runs])}
    results.plan = results.plan | {"miners": miners}


def _with_versions(miner: Record, runs: list[Record]) -> str:
    engine = miner["engine"]
    for package in {package for run in runs for package in run.get("versions", {})}:
        ran = " and ".join(sorted({run["versions"][package] for run in runs if "versions" in run}))
        engine = engine.replace(f"{package} {miner['identity'].get(package)}", f"{package} {ran}")
    return engine


def _summarise_runs(cell: Result) -> None:
    cell.repeats, cell.host = len(cell.runs), ", ".join(dict.fromkeys(run["host"] for run in cell.runs))
    bad = next((run for run in cell.runs if run["status"] != "ok"), None)
    runs = [bad] if bad else cell.runs
    for name in _MEDIANS:
        values = [run[name] for run in runs if run.get(name) is not None]
        if values:
            setattr(cell, name, statistics.median(values))
    cell.peak_is_bound = any(map(_is_at_the_floor, runs))
    if bad:
        cell.spoil(bad["status"], bad["detail"])
        cell.output = bad.get("output", "")
        return
    first, times = runs[0], [run["mine_s"] for run in runs]
    cell.timing = first["timing"]
    for name in dict.fromkeys(name for run in runs for name in run.get("metrics", {})):
        values = [value for run in runs if (value := run.get("metrics", {}).get(name)) is not None]
        # A whole number that never changes stays one.
        cell.metrics[name] = statistics.median(values) if len(set(values)) > 1 else next(iter(values), None)
    cell.loops, cell.mine_min_s, cell.mine_max_s = min(run["loops"] for run in runs), min(times), max(times)
    if len(times) > 1:
        cell.mine_stdev_s = statistics.stdev(times)
        cell.noisy = cell.mine_stdev_s > NOISY * statistics.mean(times)


def _is_at_the_floor(run: Record) -> bool:
    """Tell whether a run's peak is only the warden's. A run that does not say so shows it by its size."""
    return bool(run.get("peak_is_bound", 0 < (run["peak_rss_mb"] or 0) <= _HIGHEST_FLOOR_MB))


# Stored results for users' own analysis.


def load_results(folder: "str | PathLike[str]") -> pd.DataFrame:
    """Return the results of an experiment.

    Args:
        folder: One that `intervalbench run` or `reproduce` wrote, in any released format.

    Returns:
        A row for each cell, with the columns of `results.csv`.
    """
    return read_results(user_path(folder)).frame()
