"""A run of a miner that counts patterns, or lists them."""

import pickle
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from harness._adapters.base import INPUTS, OUTPUT, AnswerError, Found, check_exit, impossible
from harness._jobs.run import MeasuredRun, RunError
from harness._measure.process import Finished
from miners._base import csv_cell, number_text, plural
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
            with path.open("w", encoding="utf-8") as file:
                file.write(",".join(map(csv_cell, table.names)) + "\n")
                rows = zip(*(map(number_text, column.tolist()) for column in table.columns), strict=True)
                file.writelines(",".join(row) + "\n" for row in rows)

    def _answer(self, finished: Finished) -> dict[str, Any]:
        count = self._job.adapter.count(finished, self._request)
        if fault := impossible(count, self._request.min_support, self._request.rows):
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
