"""The untimed pass that compares the whole pattern sets of a family's miners, supports included."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from harness._adapters.base import Found
from harness._base.checksums import checksum
from harness._base.host import host_name
from harness._results.journal import Record
from harness._run.counting_run import CountingRun
from harness._run.job import Job, RunError
from harness._run.pattern_sets_definitions import first_fault, found_text
from harness._run.task import Task
from miners._tables.table import Table


@dataclass(frozen=True, kw_only=True)
class SetCheck(Task):
    record_type = "check"
    is_progress = False
    most_patterns: int

    def perform(self, cancelled: Callable[[], bool] = lambda: False) -> list[Record]:
        return [_compare_patterns(self.jobs, self.most_patterns, cancelled)]

    def given_up(self, failure: Record, host: str) -> list[Record]:
        return [{"cells": dict.fromkeys(self.jobs, failure), "host": host}]

    def outcome(self, records: list[Record]) -> str:
        return ""


def _compare_patterns(jobs: dict[str, Job[Table]], most: int, cancelled: Callable[[], bool]) -> dict[str, Any]:
    """Return the record of a check: for each cell its set's size and digest, or why it has none."""
    cells: dict[str, dict[str, Any]] = {}
    sets: dict[str, Counter[Found]] = {}
    for key, job in jobs.items():
        with CountingRun(job, cancelled) as run:
            try:
                found = Counter(run.patterns(most + 1))
            except RunError as error:
                cells[key] = {"status": error.status, "detail": str(error), "output": run.tail()}
                continue
        cells[key] = {"status": "ok", "size": found.total(), "digest": checksum(sorted(found.items()))}
        if job.adapter.subset:
            cells[key] |= {"fault": first_fault(job.table, job.min_support, job.adapter.family, found, job.narrowness)}
            cells[key] |= {"cut_off": found.total() > most}
        # Equal sets are kept once.
        sets[key] = next((other for other in sets.values() if other == found), found)
    for key, found in sets.items():
        if others := [other for other in sets if sets[other] is not found]:
            other = max(others, key=lambda candidate: sum(sets[candidate] is known for known in sets.values()))
            cells[key]["difference"] = _difference(jobs[key], found, jobs[other], sets[other])
    return {"cells": cells, "host": host_name()}


def _difference(job: Job[Table], found: Counter[Found], other_job: Job[Table], other: Counter[Found]) -> str:
    names, extra, lacking = [job.adapter.name, other_job.adapter.name], found - other, other - found
    if not extra:
        names.reverse()
    pattern = max(extra or lacking, key=lambda candidate: (candidate[-1], candidate))
    verb = "more often than" if pattern in found and pattern in other else "and it is missing from"
    return f"{names[0]} has the pattern {found_text(job.table, pattern)} with support {pattern[-1]}, {verb} {names[1]}"
