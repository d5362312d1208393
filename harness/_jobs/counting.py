"""A run of a miner that counts patterns, or lists them."""

import pickle
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from harness._adapters.base import INPUTS, OUTPUT, AnswerError, Found, check_exit, impossible
from harness._jobs.input_table import write_table
from harness._jobs.run import MeasuredRun, RunError
from harness._measure.process import Finished
from miners._base import number_text, plural
from miners._patterns import write_fimi
from miners._tables import Table


class CountingRun(MeasuredRun[Table]):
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
            columns = zip(table.names, table.columns, strict=True)
            path.write_bytes(pickle.dumps({name: (column.dtype.str, column.tolist()) for name, column in columns}))
        else:
            rows = zip(*(map(number_text, column.tolist()) for column in table.columns), strict=True)
            write_table(path, self._job.adapter.layout, table.names, rows)

    def _answer(self, finished: Finished) -> dict[str, Any]:
        count = self._job.adapter.count(finished, self._request)
        if fault := impossible(count, self._request.min_support, self._request.rows, bool(self._job.adapter.subset)):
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
            check_exit(finished, *([] if (self.folder / OUTPUT).exists() else [0]))
            yield from islice(self._job.adapter.patterns(self.folder, self._job.table, request), most)
        except AnswerError as error:
            raise RunError("failed", str(error)) from error
