"""One mining request, and the ways to answer it: a count, a stream, or the most frequent patterns."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral

import numpy as np

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.progress import Ticker
from miners._base.resources import MOST_THREADS, all_cores
from miners._base.text import plural
from miners._kernels.schedule import Step
from miners._mining.names import NATIVE_MINERS
from miners._mining.narrow.widths import Narrowness
from miners._mining.query_forecast import Forecast
from miners._mining.query_thresholds import Kind, exceeds
from miners._mining.searches_searches import search_for
from miners._tables.table import Batch, Table


@dataclass(frozen=True)
class Query:
    table: Table
    min_support: int
    miner: str
    threads: int | None = None
    limit: int | None = None
    narrowness: Narrowness | None = None
    forecasts: bool = False  # a forecast takes a moment, which a call that someone may be timing should not
    room: Callable[[], float] = lambda: math.inf  # returns the number of patterns that their file has room for

    def __post_init__(self) -> None:
        for name, value, most in (("threads", self.threads, MOST_THREADS), ("limit", self.limit, 2**63)):
            if value is not None and not (isinstance(value, Integral) and 1 <= value <= most):
                raise InputError(f"{name} cannot be {value!r}. Give a whole number from 1 to {most:,}.")

    @property
    def kind(self) -> Kind:
        return self.narrowness or NATIVE_MINERS[self.miner]

    def steps(self, patterns: bool, quiet: bool = False) -> Generator[Step, None, None]:
        search = search_for(self.table, self.min_support, self.miner, self.narrowness)
        threads = self.threads or all_cores()
        forecast = None
        # Narrow patterns have no estimate.
        if self.forecasts and isinstance(kind := self.kind, str):
            forecast = Forecast(self.table, self.min_support, kind, threads, self.limit, self.room)
        found = 0
        with closing(Ticker()) as ticker, closing(search.steps(patterns, threads)) as steps:
            for step in steps:
                if self.limit is not None and found + step.found > self.limit:
                    wanted = self.limit - found
                    yield step._replace(found=wanted, batch=step.batch[:wanted] if step.batch else None)
                    if not quiet:
                        self.tell_limit()
                    return
                found += step.found
                yield step
                if forecast:
                    forecast.update(found)
                ticker.show(partial(forecast.text if forecast else "{:,} patterns so far".format, found))

    def count(self) -> int:
        # Closing stops the threads at once, also where a traceback keeps the generator alive.
        with closing(self.steps(False)) as steps:
            return sum(step.found for step in steps)

    def batches(self, quiet: bool = False) -> Iterator[Batch]:
        return (step.batch for step in self.steps(True, quiet) if step.batch)

    def most_frequent(self, top: int) -> Batch:
        """Lower the support only until there are enough patterns, so that a flood is never listed."""
        if self.limit:
            return top_of(self.batches(quiet=True), top, self.table)
        rows = high = self.table.rows
        while high > self.min_support and not exceeds(self.table, high, self.kind, top - 1):
            high = rows - 2 * (rows - high) - 1
        query = replace(self, min_support=max(high, self.min_support))
        return top_of(query.batches(quiet=True), top, self.table)

    def tell_limit(self) -> None:
        notice(f"Stopped at the limit of {plural(self.limit or 0, 'pattern')}. There are more.")


def by_support(batch: Batch) -> Batch:
    return batch[np.argsort(-batch.supports, kind="stable")]


def top_of(batches: Iterable[Batch], top: int, table: Table) -> Batch:
    best = Batch.join([], len(table.names))
    for batch in batches:
        if len(best) == top:
            batch = batch[batch.supports > best.supports[-1]]
        best = by_support(Batch.join([best, batch], len(table.names)))[:top]
    return best
