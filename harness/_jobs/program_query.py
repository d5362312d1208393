"""`mine --miner` with a miner that runs in a process of its own: a rival, a peer or a plugin."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NoReturn

import numpy as np
import typer

from harness._adapters.base import Adapter
from harness._adapters.registry import resolve_miner
from harness._adapters.verify import verified
from harness._config.schema import MinerSpec
from harness._execute import Job, Run, RunError
from harness._measure.process import Limits
from miners._errors import InputError
from miners._memory import available_bytes
from miners._notices import notice
from miners._query import Query, top_of
from miners._table import Batch


def find_miner(name: str) -> Adapter:
    adapter = verified(resolve_miner(MinerSpec(name=name[:200]), Path.cwd()))
    if adapter.unavailable:
        raise InputError(adapter.unavailable)
    notice(f"{name}: {adapter.engine}.")
    return adapter


@dataclass(frozen=True)
class ProgramQuery(Query):
    adapter: Adapter = field(kw_only=True)

    def _run(self) -> Run:
        return Run(Job(self.adapter, self.table, self.min_support, Limits(10**9, available_bytes())))

    def _fail(self, detail: str, run: Run) -> NoReturn:
        notice(f"{self.miner} gave no answer: {detail}.\n{run.finished.tail()}")
        raise typer.Exit(1)

    def count(self) -> int:
        with self._run() as run:
            result = run.measure()
        if result["status"] != "ok":
            self._fail(result["detail"], run)
        if self.limit is not None and result["count"] > self.limit:
            self.tell_limit()
        return min(result["count"], self.limit or result["count"])

    def batches(self, quiet: bool = False) -> Iterator[Batch]:
        if not self.adapter.lists_patterns:
            raise InputError(f"{self.miner} can only count. Add --count.")
        with self._run() as run:
            try:
                patterns = run.patterns()
                wanted = islice(patterns, self.limit)
                while rows := list(islice(wanted, 10_000)):
                    found = np.array(rows, np.int64)
                    yield Batch(found[:, :-1], found[:, -1])
                if next(patterns, None) and not quiet:
                    self.tell_limit()
            except RunError as error:
                self._fail(str(error), run)

    def most_frequent(self, top: int) -> Batch:
        return top_of(self.batches(quiet=True), top, self.table)
