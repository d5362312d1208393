"""From a journal to one result per cell: its status, medians and spread."""

import statistics
from pathlib import Path

from harness._adapters.base import impossible
from harness._jobs.run import LIMIT_STATUSES
from harness._results.agreement import judge
from harness._results.cells import NOISY, Result, Results
from harness._results.journal import JOURNAL, Journal, Record
from harness._results.optimum import judge_best_patterns
from harness._results.races import note_speed_ups
from miners import InputError

_MEDIANS = ("mine_s", "wall_s", "cpu_s", "scale_s", "prepare_s", "search_s", "peak_rss_mb", "above_idle_mb")
_OF_BEST_PATTERNS = ("target", "max_columns", "size_exponent", "level", "sets", "facts")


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
        shared = {name: planned[name] for name in ("dataset", "min_support", "miner", "support", "threads", "key")}
        shared |= {name: planned[name] for name in _OF_BEST_PATTERNS if name in planned}
        cell = Result(
            **shared, engine=miner["engine"], family=miner["family"], runs=journal.runs.get(planned["key"], [])
        )
        series = (cell.dataset, cell.miner, cell.target, cell.size_exponent, cell.level, cell.sets)
        if planned["unavailable"]:
            cell.spoil("unavailable", planned["unavailable"])
        elif cell.runs and cell.target:
            _summarise_runs(cell)
            _summarise_answers(
                cell, journal.folds(cell.key, planned["folds"], plan["config"]["seed"]), planned["folds"]
            )
        elif cell.runs:
            _summarise_runs(cell)
            rows = plan["datasets"][cell.dataset]["rows"]
            # Runs of the first release were not checked when they were made.
            if cell.status == "ok" and (fault := impossible(cell.count or 0, cell.min_support or 0, rows)):
                cell.spoil("failed", fault)
        elif higher := limited.get(series):
            cell.spoil("skipped", f"it hit a limit {higher}")
        else:
            cell.spoil("skipped", "it has not run yet; the same command resumes")
        if cell.status in LIMIT_STATUSES:
            limited[series] = f"with max_columns {cell.max_columns}" if cell.target else f"at support {cell.support}"
        cells.append(cell)

    used = {run["host"] for cell in cells for run in cell.runs}
    results = Results(plan, {host: facts for host, facts in journal.hosts.items() if host in used}, cells)
    judge(results, journal.checks)
    judge_best_patterns(results)
    note_speed_ups(results)
    _name_what_ran(results)
    return results


def _name_what_ran(results: Results) -> None:
    """A plan has the versions of the runner's machine. A worker may have had others."""
    miners = {}
    for name, miner in results.plan["miners"].items():
        cells = [cell for cell in results.cells if cell.miner == name]
        for cell in cells:
            cell.engine = _with_versions(miner, cell.runs)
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
        if values := [run[name] for run in runs if run.get(name) is not None]:
            setattr(cell, name, statistics.median(values))
    if bad:
        cell.spoil(bad["status"], bad["detail"])
        cell.output = bad.get("output", "")
        return
    first, times = runs[0], [run["mine_s"] for run in runs]
    cell.count, cell.timing, cell.support_sum = first.get("count"), first["timing"], first.get("support_sum")
    cell.loops, cell.mine_min_s, cell.mine_max_s = min(run["loops"] for run in runs), min(times), max(times)
    if len(times) > 1:
        cell.mine_stdev_s = statistics.stdev(times)
        cell.noisy = cell.mine_stdev_s > NOISY * statistics.mean(times)
    if len(counts := sorted({run.get("count", 0) for run in runs})) > 1:
        cell.spoil("mismatch", "its repeats counted " + " and ".join(f"{count:,}" for count in counts))


def _summarise_answers(cell: Result, folds: list[Record], wanted: int) -> None:
    """A tool that answers differently each time is shown by its middle answer."""
    if cell.status != "ok":
        return
    middle = sorted(cell.runs, key=lambda run: run["quality"])[(len(cell.runs) - 1) // 2]
    cell.quality, cell.conditions, cell.pattern = middle["quality"], middle["conditions"], middle["pattern"]
    if bad := next((fold for fold in folds if fold["status"] != "ok"), None):
        status = "ok" if bad["status"] in LIMIT_STATUSES else bad["status"]
        cell.spoil(status, f"on fold {bad['fold'] + 1} of {wanted}, {bad['detail']}")
        cell.output = bad.get("output", "")
    elif folds and len(folds) == wanted:
        cell.holdout_quality = statistics.mean(fold["holdout_quality"] for fold in folds)
        cell.holdout_conditions = statistics.mean(float(fold["conditions"]) for fold in folds)
