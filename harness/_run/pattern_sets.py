"""The untimed pass that compares the whole pattern sets of a family's miners, supports included."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness._adapters.base import NARROW_FAMILY
from harness._adapters.listings import Found
from harness._base.checksums import checksum
from harness._base.host import host_name
from harness._results.journal import Record
from harness._run.counting_run import CountingRun
from harness._run.job import Job, RunError
from harness._run.scores import as_numbers, scores_of
from harness._run.task import Task
from miners._base.arrays import Array
from miners._mining.narrow.widths import Narrowness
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
            if not (job.narrowness or cells[key]["fault"] or cells[key]["cut_off"]):
                cells[key]["scores"] = scores_of(job.table, as_numbers(job.table, found.elements()))
        # Equal sets are kept once.
        sets[key] = next((other for other in sets.values() if other == found), found)
    for key, found in sets.items():
        others = [other for other in sets if sets[other] is not found]
        if others:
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


# Check listed patterns straight from the definitions, with none of the miners' code.

_CELLS_AT_ONCE = 4_000_000
_NOUNS = {
    "FCIP": "closed",
    "FIPG": "a generator",
    "FISG": "an itemset generator",
    NARROW_FAMILY: "a maximal narrow pattern",
}


def first_fault(
    table: Table, min_support: int, family: str, found: Counter[Found], narrowness: Narrowness | None = None
) -> str:
    """Describe a pattern that is listed twice, has a wrong support, is not frequent or is not of the family."""
    patterns = list(found)
    step = max(1, _CELLS_AT_ONCE // (table.rows * len(table.names)))
    reaches = list(map(np.array, narrowness.reaches(table))) if narrowness else []
    for start in range(0, len(patterns), step):
        part = patterns[start : start + step]
        bounds = np.array([pattern[:-1] for pattern in part], np.int64)
        supports, belongs = (
            _examined_as_narrow(table, narrowness, reaches, bounds) if narrowness else _examined(table, family, bounds)
        )
        for pattern, support, is_member in zip(part, supports.tolist(), belongs.tolist(), strict=True):
            if support != pattern[-1]:
                fault = f"is listed with support {pattern[-1]:,}, and has {support:,}"
            elif support < min_support:
                fault = f"has support {support:,}, and is not frequent"
            elif not is_member:
                fault = f"is not {_NOUNS[family]}"
            elif found[pattern] > 1:
                fault = f"is listed {found[pattern]} times"
            else:
                continue
            return f"its pattern {found_text(table, pattern)} {fault}"
    return ""


def found_text(table: Table, pattern: Found) -> str:
    from miners._mining.output.texts import PatternTexts

    is_empty = any(low > high for low, high in zip(pattern[:-1:2], pattern[1::2], strict=True))
    if is_empty:
        return "with an empty interval"
    return f"'{PatternTexts(table, narrow=min(pattern) < 0)(np.array([pattern[:-1]]))[0].as_py()}'"


def _examined(table: Table, family: str, bounds: Array) -> tuple[Array, Array]:
    """Return each pattern's support, and whether it belongs to the family."""
    ranks = table.ranks[None]
    # `[pattern, bound, row]`: by how many values the row lies beyond the bound. The lower bounds come first.
    beyond = np.concatenate([bounds[:, 0::2, None] - ranks, ranks - bounds[:, 1::2, None]], axis=1)
    failures = (beyond > 0).sum(axis=1, keepdims=True)
    inside = failures == 0
    if family == "FCIP":
        # Each bound stands at a row of the image.
        holds = (inside & (beyond == 0)).any(axis=2)
    else:
        # Widening a bound that has moved lets a row in: by one value for a generator, and all the way for an itemset.
        comes_in = (failures == 1) & ((beyond == 1) if family == "FIPG" else (beyond > 0))
        holds = comes_in.any(axis=2) | ~(beyond > 0).any(axis=2)
    return inside.sum(axis=(1, 2)), holds.all(axis=1)


def _examined_as_narrow(
    table: Table, narrowness: Narrowness, reaches: list[Array], bounds: Array
) -> tuple[Array, Array]:
    ranks = table.ranks[None]
    lows, highs = bounds[:, 0::2], bounds[:, 1::2]
    inside = ((lows[:, :, None] <= ranks) & (ranks <= highs[:, :, None])).all(axis=1)
    holds = (lows >= 0).sum(axis=1) >= narrowness.min_columns
    fits = np.ones_like(inside)
    for column_ranks, reach, low, high in zip(table.ranks, reaches, lows.T, highs.T, strict=True):
        least, most = (
            np.where(inside, column_ranks, len(reach) - 1).min(axis=1),
            np.where(inside, column_ranks, -1).max(axis=1),
        )
        is_narrow = most <= reach[least]
        holds &= np.where(is_narrow, (low == least) & (high == most), low < 0)
        fits &= ~is_narrow[:, None] | ((column_ranks <= reach[least, None]) & (most[:, None] <= reach[column_ranks]))
    return inside.sum(axis=1), holds & (fits == inside).all(axis=1)
