"""One mining request, and the ways to answer it: a count, a stream, or the most frequent patterns."""

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.progress import Ticker
from miners._base.resources import MAX_THREADS, all_cores
from miners._base.text import percent, plural
from miners._kernels.schedule import Step
from miners._mining.estimates.estimate import UntrustedError, rough_count
from miners._mining.estimates.estimating import estimate_frequent, work_per_path
from miners._mining.names import NATIVE_MINERS, STORELESS_MINERS
from miners._mining.narrow.widths import NARROW, Narrowness
from miners._mining.searches import Search, search_for
from miners._paper.support import Support
from miners._tables.table import Batch, Table

# How far a long search is, how long it will take, and which support would do where that is too long.

# A search that has run for so many seconds gets an estimate.
_PATIENCE = 1.0
_PRECISION, _WORK = 0.25, 1.0
# Beyond this work for one path, even a rough estimate would take longer than a person waits for it.
_MAX_WORK_PER_PATH = 2e-3
# A search that would take longer than the first is warned of, with a support that takes the second.
_TOO_LONG, _BEARABLE = 3 * 3600.0, 600.0
# Patterns of a higher support are found at another pace, and the estimates are rough.
_SAFETY = 2
_UNITS = {"years": 365 * 86_400, "days": 86_400, "hours": 3600, "minutes": 60}


def duration_text(seconds: float) -> str:
    """Write a time roughly.

    >>> duration_text(45), duration_text(4000), duration_text(1e6), duration_text(1e20)
    ('45 s', '67 minutes', '12 days', '3.17e12 years')
    """
    unit = next((unit for unit, length in _UNITS.items() if seconds >= 2 * length), None)
    return f"{rough_count(round(seconds / _UNITS[unit]))} {unit}" if unit else f"{seconds:.0f} s"


class Forecast:
    """The progress of one search. `room` returns the number of patterns that the disk has room for."""

    def __init__(
        self,
        table: Table,
        min_support: int,
        kind: str,
        threads: int,
        limit: int | None,
        room: Callable[[], float],
        refuses: bool = False,
    ) -> None:
        self._table = table
        self._min_support = min_support
        self._kind = kind
        self._threads = threads
        self._limit = limit or math.inf
        self._room = room
        self._refuses = refuses
        self._start = time.monotonic()
        self._is_due = work_per_path(table.rows, 2 * len(table.names)) <= _MAX_WORK_PER_PATH
        self._total: int | None = None

    def _count_at(self, min_support: int) -> tuple[int, bool]:
        """Return about so many patterns, and whether that is only the least that there are."""
        try:
            found = estimate_frequent(
                self._table, min_support, self._kind, _PRECISION, threads=self._threads, work=_WORK, may_count=False
            )
        except UntrustedError as error:
            return error.at_least, True
        return found.count, False

    def update(self, found: int) -> None:
        """Make the estimate once it is due, and warn if the search is hopeless."""
        if not self._is_due or not found or (seconds := time.monotonic() - self._start) < _PATIENCE:
            return
        self._is_due = False
        count, is_least = self._count_at(self._min_support)
        total = int(min(count, self._limit))
        self._total = None if is_least and count < self._limit else total
        self._warn(total, "at least" if self._total is None else "about", found / seconds)
        # The time that this took is no part of the search's pace.
        self._start = time.monotonic() - seconds

    def _warn(self, total: int, about: str, pace: float) -> None:
        room = self._room()
        troubles = []
        if total / pace > _TOO_LONG:
            troubles.append(f"take {about} {duration_text(total / pace)}")
        if total > room:
            troubles.append(f"overfill the disk, which has room for about {rough_count(int(room))}")
        if not troubles:
            return
        trouble = f"There are {about} {rough_count(total)} patterns. They would {', and '.join(troubles)}."
        if not self._refuses:
            notice(trouble)
        support, count = self._support_for(min(room, _BEARABLE * pace) / _SAFETY)
        cure = f"A minimal support of {support:,} would do: about {rough_count(count)} patterns, in about "
        cure += f"{duration_text(max(1, count / pace))}."
        if self._refuses:
            raise InputError(f"A sample needs an exact count first. {trouble} {cure}")
        notice(f"{cure} Ctrl-C stops this search.")

    def _support_for(self, most: float) -> tuple[int, int]:
        """Bisect for a low support with at most so many patterns, and return it with their number."""
        rows = self._table.rows
        floods, fits, count = self._min_support, rows, 1
        while fits - floods > 1 + min(floods, rows - fits) // 20 and count < most / 3:
            probe = (floods + fits) // 2
            found, is_least = self._count_at(probe)
            if is_least or found > most:
                floods = probe
            else:
                fits, count = probe, found
        return fits, count

    def text(self, found: int) -> str:
        so_far = f"{found:,} patterns so far"
        if self._total is None or found >= self._total:
            return so_far
        left = (time.monotonic() - self._start) * (self._total - found) / found
        share = percent(found / self._total) if 1000 * found >= self._total else "under 0.1%"
        return f"{so_far}, {share} of about {rough_count(self._total)}, and about {duration_text(left)} to go"


# Turn what the user gave into an absolute support, or choose one that does not flood them.

MANAGEABLE = 10_000
_SECONDS = 4.0
# A kind of pattern by its name, or narrow patterns by what makes them so.
Kind = str | Narrowness


class Threshold(NamedTuple):
    objects: int
    explanation: str


def threshold(table: Table, min_support: object, rounding: str, kind: Kind) -> Threshold:
    if min_support is None:
        objects, lowest = _choose(table, kind)
        how = "the lowest" if lowest else "the lowest found in a few seconds"
        why = f", chosen as {how} that gives at most {MANAGEABLE:,} patterns"
    else:
        support = Support.parse(min_support)
        objects = support.objects(table.rows, rounding)
        exact = support.exactly(table.rows)
        way = "" if exact == objects else ", rounded down" if objects < exact else ", rounded up"
        why = f" ({support}{way})" if support.is_share else ""
        if objects > table.rows:
            why = ", so no pattern is frequent"
    return Threshold(objects, f"Minimal support: {objects:,} of {plural(table.rows, 'object')}{why}.")


def exceeds(table: Table, min_support: int, kind: Kind, most: int, deadline: float = math.inf) -> bool:
    """Tell whether there are more than `most` patterns, or they cannot be counted in time."""
    found = 0
    miner, narrowness = (STORELESS_MINERS[kind], None) if isinstance(kind, str) else (NARROW, kind)
    # One kernel for all supports: sets in registers would be compiled anew for each width.
    for step in search_for(table, min_support, miner, narrowness, registers=False).steps(False):
        found += step.found
        if found > most or time.monotonic() > deadline:
            return True
    return False


def _choose(table: Table, kind: Kind) -> tuple[int, bool]:
    """Choose a support: stride down until the patterns flood, then bisect.

    Also tell whether the time sufficed to be sure.
    """
    exceeds(table, table.rows, kind, 1)  # compiling does not count against the time
    deadline, hurried = time.monotonic() + _SECONDS, False
    top = table.rows
    if isinstance(kind, str):
        # Down to here, no change is frequent and there is only the pattern that covers all objects.
        top += 1 - min(int(min(counts[0], counts[-1])) for _, counts in table.histograms)
    floods, fits = 0, top
    while fits - floods > 1:
        now = time.monotonic()
        if now > deadline:
            return fits, False
        probe = (floods + fits) // 2 if floods else max(1, top - max(2, 6 * (top - fits)))
        if exceeds(table, probe, kind, MANAGEABLE, now + _SECONDS / 4):
            floods, hurried = probe, time.monotonic() > now + _SECONDS / 4
        else:
            fits = probe
    return fits, not hurried


# One mining request, and the ways to answer it: a count, a stream, or the most frequent patterns.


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
        for name, value, most in (("threads", self.threads, MAX_THREADS), ("limit", self.limit, 2**63)):
            if value is not None and not (isinstance(value, Integral) and 1 <= value <= most):
                raise InputError(f"{name} cannot be {value!r}. Give a whole number from 1 to {most:,}.")

    @property
    def kind(self) -> Kind:
        return self.narrowness or NATIVE_MINERS[self.miner]

    def steps(self, patterns: bool, quiet: bool = False) -> Generator[Step, None, None]:
        return self.watched(self.search().steps(patterns, self.threads or all_cores()), quiet)

    def search(self) -> Search:
        return search_for(self.table, self.min_support, self.miner, self.narrowness)

    def watched(
        self, steps: Generator[Step, None, None], quiet: bool = False, refuses: bool = False
    ) -> Generator[Step, None, None]:
        """Pass steps on up to the limit, and show progress. With `refuses`, a hopeless search is an error."""
        forecast = None
        # Narrow and stable patterns have no estimate.
        if self.forecasts and not self.narrowness and self.kind in STORELESS_MINERS:
            threads = self.threads or all_cores()
            forecast = Forecast(self.table, self.min_support, str(self.kind), threads, self.limit, self.room, refuses)
        found = 0
        with closing(Ticker()) as ticker, closing(steps):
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
    """Put the most frequent patterns first, or if they have a Δ, the most stable and then the most frequent."""
    if batch.deltas is not None:
        return batch[np.lexsort((-batch.supports, -batch.deltas))]
    lost = batch.supports.max(initial=0) - batch.supports
    # NumPy sorts short whole numbers in linear time.
    return batch[np.argsort(lost.astype(np.min_scalar_type(lost.max(initial=0))), kind="stable")]


def top_of(batches: Iterable[Batch], top: int, table: Table) -> Batch:
    best = Batch.join([], len(table.names))
    for batch in batches:
        if len(best) == top and batch.deltas is None:
            batch = batch[batch.supports > best.supports[-1]]
        best = by_support(Batch.join([best, batch], len(table.names)))[:top]
    return best
