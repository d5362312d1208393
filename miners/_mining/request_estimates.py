"""A request for an estimated count."""

from collections.abc import Callable
from numbers import Integral

from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._base.resources import MOST_THREADS, all_cores
from miners._base.text import percent
from miners._mining.estimates.estimate import ESTIMATORS, Estimate, precision_of
from miners._tables.table import Table


def estimated(kind: str, precision: object, seed: int, threads: int | None) -> Callable[[Table, int], Estimate]:
    """Refuse what cannot work, before a large file is read. Return what then estimates, for a table and a support."""
    from miners._mining.estimates.estimating import estimate_frequent

    if kind not in ESTIMATORS.values():
        raise InputError(f"There is no estimate for the kind {kind!r}. {suggest(str(kind), ESTIMATORS.values())}")
    within = precision_of(precision)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed cannot be {seed!r}. Give a whole number from 0.")
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= MOST_THREADS):
        raise InputError(f"threads cannot be {threads!r}. Give a whole number from 1 to {MOST_THREADS:,}.")

    def answer(table: Table, min_support: int) -> Estimate:
        found = estimate_frequent(table, min_support, kind, within, seed=seed, threads=threads or all_cores())
        if found.high > 1.001 * (1 + within) * found.count + 1:
            notice(f"It is known within {percent(found.high / found.count - 1)} only. More would take too long.")
        return found

    return answer
