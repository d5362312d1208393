"""A run of a miner that counts patterns, or lists them."""

import pickle
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Context
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from harness._adapters.base import ANY_PATTERNS, INPUTS, OUTPUT, Adapter, Request, check_exit, impossible
from harness._adapters.listings import AnswerError, Found
from harness._adapters.programs import LcmAdapter, RivalAdapter
from harness._base.numbers import REIMPLEMENTED
from harness._base.process import Finished, Limits
from harness._config.catalogue import catalogue
from harness._results.agreement import MAX_CHECKED
from harness._results.published import expected_count, published
from harness._run.job import Job, MeasuredRun, RunError, write_table
from harness._run.scores import scores_of
from miners import Estimate, InputError
from miners._base.errors import VariableError
from miners._base.notices import notice
from miners._base.text import number_text, plural
from miners._mining.narrow.widths import EXACT_DIGITS, Narrowness
from miners._paper.scaling import write_fimi
from miners._tables.options import ReadOptions
from miners._tables.table import Table, gaps_of

_READ_IN_FULL = 10_000


def _narrow_request(narrowness: Narrowness, table: Table, origin: str) -> dict[str, Any]:
    """Tell a miner what is narrow. Only ours reads shares, so any other gets each width in its column's units."""
    widths = [f"{width.normalize(Context(prec=EXACT_DIGITS)):f}" for width in narrowness.of_columns(table)]
    is_uniform = len(set(widths)) == 1
    by_column = {
        name: width if origin == "native" else float(width) for name, width in zip(table.names, widths, strict=True)
    }
    return {
        "placeholders": {
            "max_width": ",".join(widths[:1] if is_uniform else widths),
            "min_columns": str(narrowness.min_columns),
        },
        "keywords": {
            "max_width": by_column[table.names[0]] if is_uniform else by_column,
            "min_columns": narrowness.min_columns,
        },
    }


class CountingRun(MeasuredRun[Table]):
    def __init__(self, job: Job[Table], cancelled: Callable[[], bool] = lambda: False) -> None:
        super().__init__(job, cancelled)
        if job.narrowness:
            told = _narrow_request(job.narrowness, job.table, job.adapter.origin)
            self._request = replace(self._request, narrowness=job.narrowness, **told)

    def _write_input(self) -> None:
        reads = self._job.adapter.reads
        path, table = self.folder / INPUTS[reads], replace(self._job.table, labels=range(self._job.table.rows))
        if reads == "fimi":
            start = time.perf_counter()
            write_fimi(table, path)
            self._scale_s = time.perf_counter() - start
        elif reads == "table":
            path.write_bytes(pickle.dumps(table))
        elif reads == "frame":
            filled = (
                np.where(gaps, np.nan, values) if gaps.any() else values
                for values, gaps in zip(table.columns, gaps_of(table), strict=True)
            )
            columns = zip(table.names, filled, strict=True)
            path.write_bytes(pickle.dumps({name: (column.dtype.str, column.tolist()) for name, column in columns}))
        else:
            texts = [list(map(number_text, column.tolist())) for column in table.columns]
            for attribute, row in np.argwhere(gaps_of(table)).tolist():
                texts[attribute][row] = self._job.adapter.gap_text
            rows = zip(*texts, strict=True)
            write_table(path, self._job.adapter.layout, table.names, rows)

    def _answer(self, finished: Finished) -> dict[str, Any]:
        count = self._job.adapter.count(finished, self._request)
        fault = impossible(count, self._request.min_support, self._request.rows, self._job.adapter.may_find_none)
        if fault:
            raise AnswerError(fault)
        return {"count": count}

    @staticmethod
    def answer_text(record: dict[str, Any]) -> str:
        return plural(record["count"], "pattern")

    def patterns(self, most: int | None = None) -> Iterator[Found]:
        """Run the miner so that it lists its patterns. Raises RunError."""
        if self._job.min_support > self._job.table.rows:
            return
        request = replace(self._request, action="list")
        finished = self._start(request)
        try:
            self._job.adapter.check_listing(finished)
            yield from islice(self._job.adapter.patterns(self.folder, self._job.table, request), most)
        except AnswerError as error:
            raise self.failure(error) from error


class WritingRun(CountingRun):
    """The measured run writes the patterns. Their number is that in its file."""

    def __init__(self, job: Job[Table], cancelled: Callable[[], bool] = lambda: False) -> None:
        super().__init__(job, cancelled)
        self._request = replace(self._request, action="list")
        if job.adapter.kind == ANY_PATTERNS and job.adapter.origin != "user":
            self._request = replace(self._request, keywords={"seed": job.seed})

    def _start(self, request: Request) -> Finished:
        # A loop must not take an earlier file for its own.
        (self.folder / OUTPUT).unlink(missing_ok=True)
        return super()._start(request)

    def _answer(self, finished: Finished) -> dict[str, Any]:
        adapter, request = self._job.adapter, self._request
        adapter.check_listing(finished)
        if adapter.kind == ANY_PATTERNS:
            intervals = list(islice(adapter.intervals(self.folder, self._job.table, request), MAX_CHECKED + 1))
            if len(intervals) > MAX_CHECKED:
                raise AnswerError(f"it wrote over {MAX_CHECKED:,} patterns, which are too many to score")
            return {"listed": len(intervals), "scores": scores_of(self._job.table, intervals)}
        if request.min_support > request.rows:
            return {"count": 0}
        # A damaged line would pass for a pattern, so the start of the file is read in full.
        for _ in islice(adapter.patterns(self.folder, self._job.table, request), _READ_IN_FULL):
            pass
        count = adapter.listed_count(self.folder)
        told = adapter.extras(finished).get("count", count)
        if told != count:
            raise AnswerError(f"it found {told:,} patterns, and its file has {count:,}")
        fault = impossible(count, request.min_support, request.rows, adapter.may_find_none)
        if fault:
            raise AnswerError(fault)
        return {"count": count}

    @staticmethod
    def answer_text(record: dict[str, Any]) -> str:
        return f"{plural(record.get('listed', record.get('count', 0)), 'pattern')} written"


class EstimatingRun(CountingRun):
    def __init__(self, job: Job[Table], cancelled: Callable[[], bool] = lambda: False) -> None:
        super().__init__(job, cancelled)
        self._request = replace(self._request, keywords={"seed": job.seed})

    def _answer(self, finished: Finished) -> dict[str, Any]:
        check_exit(finished, 0)
        answer = self._job.adapter.extras(finished)
        if "declined" in answer:
            raise RunError("no_estimate", answer["declined"])
        if "estimate" not in answer:
            raise AnswerError("it gave no estimate")
        return {}

    @staticmethod
    def answer_text(record: dict[str, Any]) -> str:
        return f"{Estimate(*record['estimate'])} patterns"


# Try a supplied LCM or Gr-growth before trusting it. Some builds are right only on small inputs.

_LIMITS = Limits(120, 8 * 10**9)
# Two of the paper's rows on Bolts, with their absolute supports.
_QUICK, _THOROUGH = ("80%", 32), ("25%", 10)


def verified(adapter: Adapter) -> Adapter:
    """Return the adapter with its program's protocol and name settled, or raise InputError for a wrong program."""
    if not isinstance(adapter, RivalAdapter) or adapter.binary is None:
        return adapter
    notice(f"Checking {adapter.binary} on Bolts.")
    fault, run = _try(adapter, *_QUICK)
    if fault and isinstance(adapter, LcmAdapter):
        later = replace(adapter, takes_a_mode=True)
        later_fault, later_run = _try(later, *_QUICK)
        if not later_fault:
            adapter, fault, run = later, "", later_run
    fault = fault or _try(adapter, *_THOROUGH)[0]
    if fault:
        expected = "LCM" if isinstance(adapter, LcmAdapter) else "GrGrowth-PBd"
        message = f"{adapter.binary} is not a working {expected}: {fault}."
        if adapter.variable:
            raise VariableError(
                f"{adapter.variable}: {message} Name another build, or unset it to use the bundled one."
            )
        raise InputError(
            f"{message} Supply another build, or none to use the bundled one. "
            "For Gr-growth under another name, add kind: itemset-generators."
        )
    if adapter.timing(run.finished):
        rival = "lcm" if isinstance(adapter, LcmAdapter) else "grgrowth"
        return replace(adapter, engine=f"intervalbench-{rival} {REIMPLEMENTED}", origin="re-implementation")
    supplied = f"original, supplied as {Path(adapter.binary or '').name}"
    if not isinstance(adapter, LcmAdapter):
        return replace(adapter, engine=f"{f'GrGrowth-PBd {adapter.version}'.strip()} ({supplied})")
    if not adapter.version:
        notice(f"{adapter.name} does not tell its version, on which its speed depends. State it with the key version.")
    called = "mode C" if adapter.takes_a_mode else "no mode"
    return replace(adapter, engine=f"{f'LCM {adapter.version}'.strip()} ({supplied}, called with {called})")


def _try(adapter: Adapter, label: str, min_support: int) -> tuple[str, CountingRun]:
    expected = expected_count(published(), "bolts", label, adapter.family)
    with CountingRun(Job(CountingRun, adapter, catalogue()["bolts"].load(ReadOptions()), min_support, _LIMITS)) as run:
        result = run.measure()
    if result["status"] != "ok":
        return f"on Bolts at support {min_support}, {result['detail']}", run
    if result["count"] != expected:
        return f"on Bolts at support {min_support} it counts {result['count']:,}, not {expected:,}", run
    return "", run
