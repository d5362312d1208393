"""`mine --miner` with a miner that runs in a process of its own: a rival, a peer or a plugin."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NoReturn

import numpy as np

from harness._adapters.base import ANY_PATTERNS, COUNTED_FAMILIES, CURVE_FAMILIES, Adapter
from harness._adapters.registry import named_adapter
from harness._base.process import Limits
from harness._run.counting_run import CountingRun, verified
from harness._run.job import Job, RunError
from miners import InputError
from miners._base.errors import MinerError
from miners._base.notices import notice
from miners._base.resources import available_bytes
from miners._mining.estimates.estimate import ESTIMATORS
from miners._mining.query import Kind, Query, top_of
from miners._mining.request import Program
from miners._tables.table import Batch


def as_program(name: str) -> Program:
    adapter = verified(named_adapter(name[:200], Path.cwd()))
    if adapter.kind in ESTIMATORS:
        raise InputError(f"{name} is for a config. Here, use --estimate.")
    if adapter.kind in (*CURVE_FAMILIES, ANY_PATTERNS):
        raise InputError(f"{name} is for a config. Here, use --count --by-support or --sample.")
    if adapter.kind not in COUNTED_FAMILIES:
        raise InputError(f"{name} looks for a best pattern, and lists none. Use 'intervalbench discover', or a config.")
    if adapter.unavailable:
        raise InputError(adapter.unavailable)
    notice(f"{name}: {adapter.engine}.")
    return Program(_kind_of(adapter), partial(ProgramQuery, adapter=adapter))


def _kind_of(adapter: Adapter) -> str:
    """Return the kind of pattern that `mine` shows for a miner. Closed itemsets are shown as closed patterns."""
    return adapter.kind.removesuffix("-itemsets")


@dataclass(frozen=True)
class ProgramQuery(Query):
    adapter: Adapter = field(kw_only=True)

    @property
    def kind(self) -> Kind:
        return self.narrowness or _kind_of(self.adapter)

    def _run(self) -> CountingRun:
        return CountingRun(
            Job(
                CountingRun,
                self.adapter,
                self.table,
                self.min_support,
                Limits(10**9, available_bytes()),
                narrowness=self.narrowness,
            )
        )

    def _fail(self, detail: str, run: CountingRun) -> NoReturn:
        raise MinerError(f"{self.miner} gave no answer: {detail}.\n{run.tail()}")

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
