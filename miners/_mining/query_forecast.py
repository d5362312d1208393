"""How far a long search is, how long it will take, and which support would do where that is too long."""

import math
import time
from collections.abc import Callable

from miners._base.notices import notice
from miners._base.text import percent
from miners._mining.estimates.estimate import UntrustedError, rough_count
from miners._mining.estimates.estimating import estimate_frequent, work_per_path
from miners._tables.table import Table

# A search that has run for so many seconds gets an estimate.
_PATIENCE = 1.0
_PRECISION, _WORK = 0.25, 1.0
# Beyond this work for one path, even a rough estimate would take longer than a person waits for it.
_MOST_WORK_PER_PATH = 2e-3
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
        self, table: Table, min_support: int, kind: str, threads: int, limit: int | None, room: Callable[[], float]
    ) -> None:
        self._table = table
        self._min_support = min_support
        self._kind = kind
        self._threads = threads
        self._limit = limit or math.inf
        self._room = room
        self._start = time.monotonic()
        self._is_due = work_per_path(table.rows, 2 * len(table.names)) <= _MOST_WORK_PER_PATH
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
        troubles = [f"take {about} {duration_text(total / pace)}"] * (total / pace > _TOO_LONG)
        troubles += [f"overfill the disk, which has room for about {rough_count(int(room))}"] if total > room else []
        if troubles:
            notice(f"There are {about} {rough_count(total)} patterns. They would {', and '.join(troubles)}.")
            support, count = self._support_for(min(room, _BEARABLE * pace) / _SAFETY)
            notice(
                f"A minimal support of {support:,} would do: about {rough_count(count)} patterns, in about "
                f"{duration_text(max(1, count / pace))}. Ctrl-C stops this search."
            )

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
