"""From a journal to one result per cell: medians, spread, and whether the miners agree."""

import statistics
from collections import defaultdict
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness._agreement import dissenters
from harness._execute import LIMIT_STATUSES
from harness._journal import JOURNAL, Journal, Record
from harness._published import expected_count, printed_count
from miners._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# A cell is noisy when the standard deviation of its times is above this share of their mean.
NOISY = 0.1
_MEDIANS = ("mine_s", "wall_s", "cpu_s", "scale_s", "prepare_s", "search_s", "peak_rss_mb", "above_idle_mb")


@dataclass
class Result:
    """A row of results.csv. docs/results.md describes the columns."""

    dataset: str
    min_support: int | None
    miner: str
    engine: str
    status: str = "ok"
    count: int | None = None
    mine_s: float | None = None
    wall_s: float | None = None
    peak_rss_mb: float | None = None
    support: str = ""
    family: str = ""
    timing: str = ""
    mine_min_s: float | None = None
    mine_max_s: float | None = None
    mine_stdev_s: float | None = None
    noisy: bool = False
    repeats: int = 0
    loops: int | None = None
    cpu_s: float | None = None
    scale_s: float | None = None
    prepare_s: float | None = None
    search_s: float | None = None
    above_idle_mb: float | None = None
    support_sum: int | None = None
    published: int | None = None
    agreement: str = ""
    threads: int = 1
    host: str = ""
    detail: str = ""
    output: str = ""
    key: str = field(default="", metadata={"hidden": True})
    runs: list[Record] = field(default_factory=list, metadata={"hidden": True})

    def spoil(self, status: str, detail: str) -> None:
        self.status, self.detail = status, "; ".join(filter(None, [self.detail, detail]))

    def __str__(self) -> str:
        return f"{self.dataset} at {self.support}, {self.miner}"


COLUMNS = tuple(column.name for column in fields(Result) if not column.metadata)


@dataclass
class Results:
    plan: Record
    hosts: dict[str, Record]
    cells: list[Result]

    @property
    def failures(self) -> list[Result]:
        return [cell for cell in self.cells if cell.status in ("failed", "mismatch")]

    def groups(self) -> dict[tuple[str, str], dict[str, Result]]:
        """The cells by dataset and support, then by miner."""
        groups: dict[tuple[str, str], dict[str, Result]] = defaultdict(dict)
        for cell in self.cells:
            groups[cell.dataset, cell.support][cell.miner] = cell
        return dict(groups)

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = {}
        for column in fields(Result):
            values = [getattr(cell, column.name) for cell in self.cells]
            whole = column.type == int | None and all(abs(value or 0) < 2**63 for value in values)
            if column.name in COLUMNS:
                columns[column.name] = pd.Series(
                    values, dtype="Int64" if whole else float if column.type == float | None else None
                )
        return pd.DataFrame(columns)


def agreed_count(group: dict[str, Result], family: str) -> int | None:
    """The family's count in a group of cells, unless its miners are at odds about it."""
    cells = [cell for cell in group.values() if cell.family == family and cell.count is not None]
    counts = {cell.count for cell in cells if cell.status == "ok"} or {cell.count for cell in cells}
    return counts.pop() if len(counts) == 1 else None


def read_results(folder: Path) -> Results:
    journal = Journal(folder)
    if journal.plan is None:
        raise InputError(f"{folder} holds no results: there is no readable {JOURNAL}. Give the --out folder of a run.")
    return summarise(journal)


def summarise(journal: Journal) -> Results:
    plan = journal.plan
    assert plan is not None
    cells = []
    limited: dict[tuple[str, str], str] = {}
    for planned in plan["cells"]:
        miner = plan["miners"][planned["miner"]]
        shared = {name: planned[name] for name in ("dataset", "min_support", "miner", "support", "threads", "key")}
        cell = Result(
            **shared, engine=miner["engine"], family=miner["family"], runs=journal.runs.get(planned["key"], [])
        )
        if planned["unavailable"]:
            cell.spoil("unavailable", planned["unavailable"])
        elif cell.runs:
            _summarise_runs(cell)
        elif higher := limited.get((cell.dataset, cell.miner)):
            cell.spoil("skipped", f"it hit a limit at support {higher}")
        else:
            cell.spoil("skipped", "it has not run yet; the same command resumes")
        if cell.status in LIMIT_STATUSES:
            limited[cell.dataset, cell.miner] = cell.support
        cells.append(cell)

    used = {run["host"] for cell in cells for run in cell.runs}
    results = Results(plan, {host: facts for host, facts in journal.hosts.items() if host in used}, cells)
    checks = {key: check for keys, check in journal.checks.items() for key in keys}
    for group in results.groups().values():
        for family in {cell.family for cell in group.values()}:
            members = {cell.key: cell for cell in group.values() if cell.family == family and cell.status == "ok"}
            _compare_counts(members)
            _compare_sets(members, checks)
    if plan["paper"]:
        for cell in cells:
            _compare_with_paper(cell, plan)
    return results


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
    cell.count, cell.timing, cell.support_sum = first["count"], first["timing"], first.get("support_sum")
    cell.loops, cell.mine_min_s, cell.mine_max_s = min(run["loops"] for run in runs), min(times), max(times)
    if len(times) > 1:
        cell.mine_stdev_s = statistics.stdev(times)
        cell.noisy = cell.mine_stdev_s > NOISY * statistics.mean(times)
    if len(counts := sorted({run["count"] for run in runs})) > 1:
        cell.spoil("mismatch", "its repeats counted " + " and ".join(f"{count:,}" for count in counts))


def _compare_counts(members: dict[str, Result]) -> None:
    for cell in members.values():
        cell.agreement = "counts" if len(members) > 1 else "alone"
    for what, name in (("count", "count"), ("sum of supports", "support_sum")):
        answers = {key: getattr(cell, name) for key, cell in members.items() if getattr(cell, name) is not None}
        for key in dissenters(answers):
            others = ", ".join(
                f"{answer:,} from {members[k].miner}" for k, answer in answers.items() if answer != answers[key]
            )
            members[key].spoil("mismatch", f"its {what} is {answers[key]:,}, against {others}")
            members[key].agreement = "differs"


def _compare_sets(members: dict[str, Result], checks: dict[str, Record]) -> None:
    """Digests from different checks can be compared, so a miner that was added later needs no special care."""
    listed: dict[str, Any] = {key: checks[key]["cells"][key] for key in members if key in checks}
    for key, listing in listed.items():
        if listing["status"] == "failed":
            members[key].spoil("failed", f"while listing its patterns, {listing['detail']}")
            members[key].output = listing.get("output", "")
    digests = {key: listing["digest"] for key, listing in listed.items() if listing["status"] == "ok"}
    wrong = dissenters(digests)
    for key in digests:
        cell, listing = members[key], listed[key]
        if key in wrong:
            cell.spoil("mismatch", listing.get("difference", "its patterns differ from those of the others"))
        elif listing["size"] != cell.count and cell.status == "ok":
            cell.spoil("mismatch", f"it counts {cell.count:,} patterns, but lists {listing['size']:,}")
        if cell.status == "mismatch":
            cell.agreement = "differs"
        elif len(digests) > 1:
            cell.agreement = "patterns"


def _compare_with_paper(cell: Result, plan: Record) -> None:
    facts = plan["datasets"][cell.dataset]
    if not (facts.get("as_published") or "unavailable" in facts) or plan["config"]["rounding"] != "down":
        return
    row = (plan["paper"], cell.dataset, cell.support, cell.family)
    cell.published, expected = printed_count(*row), expected_count(*row)
    if cell.count is not None and expected is not None and cell.count != expected:
        corrected = "" if expected == cell.published else " once its misprint is corrected"
        cell.spoil("mismatch", f"it counts {cell.count:,}, and the paper {expected:,}{corrected}")
        cell.agreement = "differs"
