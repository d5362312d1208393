"""Our own miners inside the worker. Each prepares, searches and, if it is asked to, writes under the stopwatch."""

import io
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from miners._base.stopwatch import timed
from miners._mining.estimates.estimate import ESTIMATORS, UntrustedError
from miners._mining.names import COUNTERS, EXACT_SAMPLER, FIPS, STABLE, STORELESS_MINERS
from miners._mining.searches import Search, fastest_miner, prepare, tally
from miners._tables.table import Batch, Table

_USUAL_SAMPLE = 1000


def run_built_in(
    miner: str, table: Table, min_support: int, threads: int, output: Path | None, keywords: dict[str, Any]
) -> dict[str, Any]:
    if miner in ESTIMATORS:
        return _estimate(ESTIMATORS[miner], table, min_support, threads, **keywords)
    if miner in COUNTERS:
        return _count_by_support(COUNTERS[miner], table, min_support, threads)
    if miner in (EXACT_SAMPLER, FIPS):
        assert output
        return _write(_sampler(miner, min_support, threads, **keywords), table, output, threads)
    new_search = _searcher(miner, min_support, keywords)
    if output is None:
        return _count(new_search, table, threads)

    def batches(table: Table) -> Iterator[Batch]:
        return (step.batch for step in new_search(table).steps(True, threads) if step.batch)

    return _write(batches, table, output, threads, is_narrow="max_width" in keywords)


def _searcher(miner: str, min_support: int, keywords: dict[str, Any]) -> Callable[[Table], Search]:
    if miner == STABLE:
        from miners._mining.stable import StableSearch

        return partial(StableSearch, min_support=min_support, min_delta=keywords.get("min_delta", 2))
    if keywords:
        from miners._mining.narrow.search import NarrowSearch
        from miners._mining.narrow.widths import Narrowness

        return partial(NarrowSearch, min_support=min_support, narrowness=Narrowness.parse(**keywords))
    return partial(prepare, min_support=min_support, miner=miner)


def _sampler(
    miner: str,
    min_support: int,
    threads: int,
    seed: int,
    n: int = _USUAL_SAMPLE,
    weight: str = "uniform",
    of: str = "closed",
) -> Callable[[Table], Iterable[Batch]]:
    from miners._mining.fips import fips_sample
    from miners._mining.query import Query
    from miners._mining.sampling import Draws, sample_of

    def drawn(table: Table) -> list[Batch]:
        if miner == FIPS:
            return [fips_sample(table, n, seed)]
        query = Query(table, min_support, fastest_miner(table, min_support, of), threads)
        return [sample_of(query, Draws(n, weight, seed), refuses=False)] if min_support <= table.rows else []

    return drawn


def _count(new_search: Callable[[Table], Search], table: Table, threads: int) -> dict[str, Any]:
    # Each `replace` drops the sorted values that a table remembers, so every run pays for its preparation.
    new_search(replace(table))
    preparations, searches = [], []

    def mine() -> Any:
        start = time.perf_counter()
        search = new_search(replace(table))
        prepared = time.perf_counter()
        result = tally(search, threads)
        preparations.append(prepared - start)
        searches.append(time.perf_counter() - prepared)
        return result

    count, support_sum = timed(mine)
    parts = {"prepare_s": statistics.median(preparations), "search_s": statistics.median(searches)}
    return {"count": count, "support_sum": support_sum, **parts}


def _write(
    batches_of: Callable[[Table], Iterable[Batch]], table: Table, output: Path, threads: int, is_narrow: bool = False
) -> dict[str, Any]:
    from miners._mining.output.files import write_csv
    from miners._mining.output.listing import Listing

    def write(file: IO[bytes], most_batches: int | None = None) -> int:
        fresh = replace(table)
        sizes = []

        def counted() -> Iterator[Batch]:
            for batch in islice(batches_of(fresh), most_batches):
                sizes.append(len(batch))
                yield batch

        with file:
            write_csv(Listing(fresh, narrow=is_narrow), counted(), file, threads)
        return sum(sizes)

    # A first batch takes the loading of the kernels out of the time.
    write(io.BytesIO(), most_batches=1)
    return {"count": timed(lambda: write(output.open("wb")), once=True)}


def _count_by_support(kind: str, table: Table, min_support: int, threads: int) -> dict[str, Any]:
    from miners._mining.curve import counter_for, curve_of
    from miners._mining.query import Query

    def query() -> Query:
        return Query(replace(table), min_support, STORELESS_MINERS[kind], threads)

    if counter_for(query(), even_if_slower=True) is None:
        query().search()
    curve = timed(lambda: curve_of(query(), even_if_slower=True), once=True)
    at_least = curve.columns(min_support)["at_least"].tolist()
    return {"count": sum(at_least[:1]), "at_least": at_least, "visited": curve.counter is None}


def _estimate(kind: str, table: Table, min_support: int, threads: int, seed: int) -> dict[str, Any]:
    from miners._mining.estimates.estimating import estimate_frequent, load_kernels

    def estimate() -> dict[str, Any]:
        try:
            found = estimate_frequent(replace(table), min_support, kind, seed=seed, threads=threads)
        except UntrustedError as error:
            return {"declined": str(error)}
        return {"estimate": [found.count, found.low, found.high]}

    load_kernels(table, min_support, kind)
    return timed(estimate, once=True)
