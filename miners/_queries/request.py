"""What `mine` is asked to find, and the query that this comes to on a table."""

from collections.abc import Callable
from dataclasses import dataclass

from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._patterns.support import Support
from miners._queries.fastest import fastest_miner
from miners._queries.query import Query
from miners._queries.thresholds import threshold
from miners._search.names import NATIVE_MINERS
from miners._tables.table import Table

NOUNS = {"closed": "closed pattern", "generators": "generator", "itemset-generators": "itemset generator"}


@dataclass(frozen=True)
class Program:
    """A miner outside this library: what it finds, and how to make its query."""

    kind: str
    query: Callable[[Table, int, str, int | None, int | None], Query]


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

    def __post_init__(self) -> None:
        if self.kind not in (None, *NOUNS):
            raise InputError(f"--kind cannot be {self.kind!r}. {suggest(self.kind or '', NOUNS)}")
        Support.parse(1 if self.min_support is None else self.min_support).objects(1, self.rounding)
        if self.kind and not self.finds.endswith(self.kind):
            raise InputError(
                f"{self.miner} finds {NOUNS[self.finds]}s, but --kind asks for {self.kind}. Leave one of the two out."
            )

    @property
    def finds(self) -> str:
        if self.program:
            return self.program.kind
        return NATIVE_MINERS[self.miner] if self.miner else self.kind or "closed"

    def query(self, table: Table) -> Query:
        objects, explanation = threshold(table, self.min_support, self.rounding, self.finds)
        notice(explanation + (" Change it with --min-support." if self.min_support is None else ""))
        make = self.program.query if self.program else Query
        return make(table, objects, self.miner or fastest_miner(table, objects, self.finds), self.threads, self.limit)
