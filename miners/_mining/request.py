"""What `mine` is asked to find, and the query that this comes to on a table."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._base.resources import MAX_THREADS, all_cores
from miners._base.text import percent
from miners._mining.estimates.estimate import ESTIMATORS, Estimate, precision_of
from miners._mining.names import NATIVE_MINERS, STABLE
from miners._mining.narrow.widths import NARROW, Narrowness
from miners._mining.query import Query, threshold
from miners._mining.searches import fastest_miner
from miners._mining.stable import Stability, StableQuery, warn_of_columns_without_ties
from miners._paper.support import Support
from miners._tables.table import Table

NOUNS = {
    "closed": "closed pattern",
    "generators": "generator",
    "itemset-generators": "itemset generator",
    NARROW: "narrow pattern",
    STABLE: "stable pattern",
}


@dataclass(frozen=True)
class Program:
    """A miner outside this library: what it finds, and how to make its query."""

    kind: str
    query: Callable[[Table, int, str, int | None, int | None, Narrowness | None], Query]


@dataclass(frozen=True, kw_only=True)
class MiningRequest:
    """Refuses what cannot work, before a large file is read."""

    kind: str | None = None
    miner: str | None = None
    program: Program | None = None
    min_support: str | None = None
    rounding: str = "down"
    threads: int | None = None
    limit: int | None = None
    max_width: str | None = None
    min_columns: int | None = None
    min_delta: int | None = None
    top: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in (None, *NOUNS):
            raise InputError(f"--kind cannot be {self.kind!r}. {suggest(self.kind or '', NOUNS)}")
        Support.parse(1 if self.min_support is None else self.min_support).objects(1, self.rounding)
        if self.kind and not self.finds.endswith(self.kind):
            raise InputError(
                f"{self.miner} finds {NOUNS[self.finds]}s, but --kind asks for {self.kind}. Leave one of the two out."
            )
        if self.finds != NARROW and (self.max_width, self.min_columns) != (None, None):
            raise InputError("--max-width and --min-columns are for narrow patterns. Add --kind narrow.")
        if self.finds == NARROW and self.max_width is None:
            raise InputError("Narrow patterns need --max-width, such as 0.5, 5% or pH=0.5,depth=10. Add it.")
        if self.finds == STABLE:
            Stability(self.min_delta, self.top).check("--min-delta", "--top")
        elif self.min_delta is not None:
            raise InputError("--min-delta is for stable patterns. Add --kind stable.")
        _ = self.narrowness

    @property
    def narrowness(self) -> Narrowness | None:
        return None if self.max_width is None else Narrowness.parse(self.max_width, self.min_columns or 1)

    @property
    def finds(self) -> str:
        if self.program:
            return self.program.kind
        return NATIVE_MINERS.get(self.miner, self.miner) if self.miner else self.kind or "closed"

    def support_on(self, table: Table) -> int:
        wanted = "1" if self.min_support is None and self.finds == STABLE else self.min_support
        objects, explanation = threshold(table, wanted, self.rounding, self.narrowness or self.finds)
        notice(explanation + (" Change it with --min-support." if wanted is None else ""))
        return objects

    def query(self, table: Table) -> Query:
        objects = self.support_on(table)
        if self.finds == STABLE:
            warn_of_columns_without_ties(table)
            stability = Stability(self.min_delta, self.top)
            return StableQuery(table, objects, STABLE, self.threads, self.limit, stability=stability)
        miner = self.miner or (NARROW if self.narrowness else fastest_miner(table, objects, self.finds))
        make = self.program.query if self.program else Query
        return make(table, objects, miner, self.threads, self.limit, self.narrowness)


# A request for an estimated count.


def estimated(kind: str, precision: object, seed: int, threads: int | None) -> Callable[[Table, int], Estimate]:
    """Refuse what cannot work, before a large file is read. Return what then estimates, for a table and a support."""
    from miners._mining.estimates.estimating import estimate_frequent

    if kind not in ESTIMATORS.values():
        raise InputError(f"There is no estimate for the kind {kind!r}. {suggest(str(kind), ESTIMATORS.values())}")
    within = precision_of(precision)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed cannot be {seed!r}. Give a whole number from 0.")
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= MAX_THREADS):
        raise InputError(f"threads cannot be {threads!r}. Give a whole number from 1 to {MAX_THREADS:,}.")

    def answer(table: Table, min_support: int) -> Estimate:
        found = estimate_frequent(table, min_support, kind, within, seed=seed, threads=threads or all_cores())
        if found.high > 1.001 * (1 + within) * found.count + 1:
            notice(f"It is known within {percent(found.high / found.count - 1)} only. More would take too long.")
        return found

    return answer
