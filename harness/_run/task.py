"""Some work on the cells of a group. A task carries its data, so it can be done on any machine."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from harness._base.numbers import duration
from harness._results.journal import Record
from harness._results.result import STARVED
from harness._run.job import Job
from harness._run.turns import play_round

_MAX_TRIES = 3
# Two shares of a core that are this close show that the miner waits by its nature, or that the load does not pass.
_SAME_SHARE = 0.05


def is_starved(record: Record) -> bool:
    return bool(record.get("cpu_share", 1) < STARVED)


def _is_worth_another_try(attempts: list[Record]) -> bool:
    """Tell whether a run got too little of a core, and might get more."""
    if not is_starved(attempts[-1]) or len(attempts) == _MAX_TRIES:
        return False
    return len(attempts) == 1 or abs(attempts[-1]["cpu_share"] - attempts[-2]["cpu_share"]) > _SAME_SHARE


@dataclass(frozen=True)
class Task:
    """One measured run. Other tasks are its subclasses."""

    record_type: ClassVar[str] = "run"
    is_progress: ClassVar[bool] = True  # whether its records count among the runs that were planned
    title: str
    jobs: dict[str, Job[Any]]  # by cell
    labels: list[Record] = field(default_factory=list)  # what each of its records says of its cell and round or fold

    def perform(self, cancelled: Callable[[], bool] = lambda: False) -> list[Record]:
        # There may be fewer records than labels, where the work ends at the first failure.
        return [label | record for label, record in zip(self.labels, self._records(cancelled), strict=False)]

    def _records(self, cancelled: Callable[[], bool]) -> list[Record]:
        (job,) = self.jobs.values()
        attempts: list[Record] = []
        while not attempts or _is_worth_another_try(attempts):
            with job.start(cancelled) as run:
                attempts.append(run.measure())
        counts = sorted({record["count"] for record in attempts if "count" in record})
        if len(counts) > 1:
            return [attempts[-1] | {"status": "mismatch", "detail": f"it counted {counts[0]:,} and {counts[1]:,}"}]
        return [max(attempts, key=lambda record: record.get("cpu_share", math.inf))]

    def given_up(self, failure: Record, host: str) -> list[Record]:
        """Return the records that stand for this task where it could not be done."""
        empty: Record = {"host": host, "wall_s": None, "peak_rss_mb": None, "memory": []}
        return [label | failure | empty for label in self.labels]

    def outcome(self, records: list[Record]) -> str:
        """Describe records that are all ok, for the line of progress. Nothing is printed for an empty text."""
        (job,), (run,) = self.jobs.values(), records
        return f"{job.run.answer_text(run)} in {duration(run['mine_s'])}"


@dataclass(frozen=True, kw_only=True)
class Round(Task):
    """One more repeat of several cells, which take close turns."""

    is_progress = False
    turns: dict[str, int]  # by cell
    always_starved: frozenset[str]  # the cells whose first run was, so that a second try would not help

    def _records(self, cancelled: Callable[[], bool]) -> list[Record]:
        start = time.monotonic()
        for _ in range(_MAX_TRIES):
            records = play_round(self.jobs, self.turns, self.title, cancelled)
            has_failed = any(record["status"] != "ok" for record in records.values())
            if has_failed or not any(is_starved(records[key]) for key in records.keys() - self.always_starved):
                break
        seconds = time.monotonic() - start
        return [records[key] | {"turns": self.turns[key], "round_s": seconds} for key in self.jobs]

    def outcome(self, records: list[Record]) -> str:
        return f"{len(records)} miners took turns"
