"""Mining on DataFrames and arrays: all patterns at once, in batches, or only their number."""

from collections.abc import Iterator
from numbers import Integral
from typing import Unpack, cast

import pandas as pd

from miners._base.errors import InputError, suggest
from miners._base.notices import notice
from miners._base.options import check_keywords
from miners._mining.curve import check_kind, curve_of
from miners._mining.estimates.estimate import Estimate
from miners._mining.names import NATIVE_MINERS, STABLE
from miners._mining.narrow.widths import NARROW, Narrowness
from miners._mining.output.frames import frame_of, frames_in_batches, whole_frame
from miners._mining.output.listing import Listing
from miners._mining.query import Kind, Query, threshold
from miners._mining.request import estimated
from miners._mining.sampling import Draws, sample_of
from miners._mining.searches import fastest_miner
from miners._mining.stable import Stability, StableQuery, warn_of_columns_without_ties
from miners._paper.support import Rounding, Support, SupportLike
from miners._tables.arguments import Data, as_table
from miners._tables.options import READ_OPTIONS, DataOptions
from miners._tables.table import Table


class MiningOptions(DataOptions, total=False):
    """The keywords that every mining function takes, besides those of `DataOptions`.

    Args:
        rounding: How a share becomes a number of objects: "down" as in the paper (the default), or "up" as in mlxtend.
        limit: Stop after this many patterns. They are the first found, not the most frequent.
        threads: By default, all cores. The result does not depend on it.
        miner: A native miner, such as "minintchangeg-t". By default, the fastest for the table's shape.
    """

    rounding: Rounding
    limit: int | None
    threads: int | None
    miner: str | None


def _table_and_support(
    data: Data, min_support: SupportLike | None, kind: Kind, options: MiningOptions
) -> tuple[Table, int]:
    reading = cast(DataOptions, {name: value for name, value in options.items() if name in READ_OPTIONS})
    table = as_table(data, reading, keeps_gaps=isinstance(kind, Narrowness))
    objects, explanation = threshold(table, min_support, options.get("rounding", "down"), kind)
    if not isinstance(min_support, Integral) or objects > table.rows:
        notice(explanation)
    return table, objects


def query_of(data: Data, min_support: SupportLike | None, kind: Kind, options: MiningOptions) -> Query:
    check_keywords(options, MiningOptions.__annotations__)
    miner, limits = options.get("miner"), (options.get("threads"), options.get("limit"))
    suitable = (
        [name for name, finds in NATIVE_MINERS.items() if finds.endswith(kind)] if isinstance(kind, str) else [NARROW]
    )
    if miner and miner not in suitable:
        raise InputError(f"{miner!r} is no miner of these patterns. {suggest(miner, suitable)}")
    if not isinstance(kind, str):
        return Query(*_table_and_support(data, min_support, kind, options), NARROW, *limits, narrowness=kind)
    table, objects = _table_and_support(data, min_support, NATIVE_MINERS[miner] if miner else kind, options)
    return Query(table, objects, miner or fastest_miner(table, objects, kind), *limits)


def closed_patterns(
    data: Data,
    min_support: SupportLike | None = None,
    *,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> pd.DataFrame:
    """Return the frequent closed interval patterns, most frequent first.

    Raises `TooManyPatternsError` where the result would not fit in memory.

    Returns:
        A row for each, with `<attribute>_min`, `<attribute>_max` and `support`. `.attrs["min_support"]` is the number
        of objects that was used.

    >>> from miners import example
    >>> closed_patterns(example(), min_support=5)
       m1_min  m1_max  m2_min  m2_max  m3_min  m3_max  support
    0       4       6       7       9       4       8        5
    """
    return whole_frame(query_of(data, min_support, "closed", options), objects=objects, describe=describe)


def generators(
    data: Data,
    min_support: SupportLike | None = None,
    *,
    closure: bool = False,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> pd.DataFrame:
    """Return the frequent interval pattern generators; otherwise as `closed_patterns`.

    Args:
        closure: Add each generator's closure, which makes it an exact rule: every object that satisfies the generator
            satisfies the closure.

    Returns:
        A row for each, with `<attribute>_min`, `<attribute>_max` and `support`. `.attrs["min_support"]` is the number
        of objects that was used.

    >>> from miners import example
    >>> rules = generators(example(), 4, closure=True, describe=True).set_index("pattern")
    >>> rules.loc["m3 ≥ 5", "closure"]
    '4 ≤ m1 ≤ 5 and m3 ≥ 5'
    """
    return whole_frame(
        query_of(data, min_support, "generators", options), closure=closure, objects=objects, describe=describe
    )


def iter_closed_patterns(
    data: Data,
    min_support: SupportLike | None = None,
    *,
    batch_size: int = 100_000,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> Iterator[pd.DataFrame]:
    """Return `closed_patterns` in DataFrames of at most `batch_size` rows, in the order found and in flat memory.

    Returns:
        DataFrames like that of `closed_patterns`.
    """
    return frames_in_batches(
        query_of(data, min_support, "closed", options), batch_size, objects=objects, describe=describe
    )


def iter_generators(
    data: Data,
    min_support: SupportLike | None = None,
    *,
    batch_size: int = 100_000,
    closure: bool = False,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> Iterator[pd.DataFrame]:
    """Return `generators` in DataFrames of at most `batch_size` rows, in the order found and in flat memory.

    Args:
        closure: Add each generator's closure, which makes it an exact rule: every object that satisfies the generator
            satisfies the closure.

    Returns:
        DataFrames like that of `generators`.
    """
    query = query_of(data, min_support, "generators", options)
    return frames_in_batches(query, batch_size, closure=closure, objects=objects, describe=describe)


def count_closed_patterns(data: Data, min_support: SupportLike | None = None, **options: Unpack[MiningOptions]) -> int:
    """Return the number of frequent closed interval patterns.

    Returns:
        Their exact number.

    >>> from miners import example
    >>> count_closed_patterns(example(), 1)
    18
    """
    return query_of(data, min_support, "closed", options).count()


def count_generators(data: Data, min_support: SupportLike | None = None, **options: Unpack[MiningOptions]) -> int:
    """Return the number of frequent interval pattern generators; with `miner="witness-is"`, of IS-itemset generators.

    Returns:
        Their exact number.

    >>> from miners import example
    >>> count_generators(example(), 1), count_generators(example(), 1, miner="witness-is")
    (44, 45)
    """
    return query_of(data, min_support, "generators", options).count()


def estimate_count(
    data: Data,
    min_support: SupportLike,
    kind: str = "closed",
    precision: float | str = "5%",
    *,
    seed: int = 0,
    threads: int | None = None,
    rounding: Rounding = "down",
    **options: Unpack[DataOptions],
) -> Estimate:
    """Estimate the number of frequent patterns, however large, without listing them.

    Where an exact count is quick, it is that. Raises `InputError` where no number can be trusted.

    Args:
        kind: `closed`, `generators` or `itemset-generators`.
        precision: How near to the count the ends of its interval should lie. A notice says if that takes too long.
        seed: Fixes the random paths.
        threads: By default, all cores. The result does not depend on it.
        rounding: How a share becomes a number of objects: "down" or "up".

    Returns:
        An `Estimate`, with `count`, and `low` and `high` for a 95% interval.

    >>> from miners import example
    >>> estimate_count(example(), 1, "generators")
    Estimate(count=44, low=44, high=44)
    """
    check_keywords(options, READ_OPTIONS)
    answer = estimated(kind, precision, seed, threads)
    Support.parse(min_support)
    return answer(*_table_and_support(data, min_support, kind, cast(MiningOptions, {**options, "rounding": rounding})))


def count_by_support(
    data: Data,
    min_support: SupportLike = 1,
    kind: str = "closed",
    *,
    threads: int | None = None,
    rounding: Rounding = "down",
    **options: Unpack[DataOptions],
) -> pd.DataFrame:
    """Count the patterns of every support in one pass. Where that is quicker, none of them is visited.

    Args:
        kind: `closed` or `generators`.
        threads: By default, all cores.
        rounding: How a share becomes a number of objects: "down" or "up".

    Returns:
        A row for each `support`, with the `patterns` of exactly that support and those of `at_least` it.

    >>> from miners import example
    >>> count_by_support(example()).patterns.tolist(), count_by_support(example(), 4, "generators").at_least.tolist()
    ([5, 5, 4, 3, 1], [6, 1])
    """
    check_keywords(options, READ_OPTIONS)
    check_kind(kind, "counts by support")
    query = query_of(
        data, min_support, kind, cast(MiningOptions, {**options, "rounding": rounding, "threads": threads})
    )
    return pd.DataFrame(curve_of(query).columns(query.min_support))


def sample_patterns(
    data: Data,
    n: int,
    min_support: SupportLike = 1,
    kind: str = "closed",
    weight: str = "uniform",
    seed: int = 0,
    *,
    closure: bool = False,
    objects: bool = False,
    describe: bool = False,
    threads: int | None = None,
    rounding: Rounding = "down",
    **options: Unpack[DataOptions],
) -> pd.DataFrame:
    """Draw frequent patterns exactly, with replacement.

    They are counted first. Where that would take hours, `InputError` names a support that would do.

    Args:
        n: How many to draw.
        kind: `closed` or `generators`.
        weight: `uniform`, or `support` to draw each in proportion to that.
        seed: One seed gives one sample, on any machine and any number of threads.
        closure: Add each generator's closure.
        threads: By default, all cores.
        rounding: How a share becomes a number of objects: "down" or "up".

    Returns:
        A row for each draw, in random order, with the columns of `closed_patterns`.
    """
    check_keywords(options, READ_OPTIONS)
    draws = Draws(n, weight, seed)
    draws.check(kind)
    query = query_of(
        data, min_support, kind, cast(MiningOptions, {**options, "rounding": rounding, "threads": threads})
    )
    return frame_of(Listing(query.table, closure, objects, describe), sample_of(query, draws), query.min_support)


def _stable_query(data: Data, min_support: SupportLike, stability: Stability, options: MiningOptions) -> Query:
    check_keywords(options, MiningOptions.__annotations__.keys() - {"miner"})
    stability.check()
    table, objects = _table_and_support(data, 1 if min_support is None else min_support, "closed", options)
    warn_of_columns_without_ties(table)
    return StableQuery(table, objects, STABLE, options.get("threads"), options.get("limit"), stability=stability)


def stable_patterns(
    data: Data,
    min_support: SupportLike = 1,
    min_delta: int | None = None,
    top: int | None = None,
    *,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> pd.DataFrame:
    """Return the stable closed patterns: the most stable first, and among equals the most frequent.

    A pattern's Δ is the least number of its rows that lie on one of its bounds. So a column needs ties.

    Args:
        min_delta: The least Δ.
        top: Only so many. One of these two has to be given.

    Returns:
        A row for each, with the columns of `closed_patterns` and `delta`.
    """
    query = _stable_query(data, min_support, Stability(min_delta, top), options)
    return whole_frame(query, objects=objects, describe=describe)


def iter_stable_patterns(
    data: Data,
    min_support: SupportLike = 1,
    min_delta: int = 2,
    *,
    batch_size: int = 100_000,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> Iterator[pd.DataFrame]:
    """Return `stable_patterns` in DataFrames of at most `batch_size` rows, in the order found and in flat memory.

    Args:
        min_delta: The least Δ.

    Returns:
        DataFrames like that of `stable_patterns`.
    """
    query = _stable_query(data, min_support, Stability(min_delta), options)
    return frames_in_batches(query, batch_size, objects=objects, describe=describe)


def count_stable_patterns(
    data: Data, min_support: SupportLike = 1, min_delta: int = 2, **options: Unpack[MiningOptions]
) -> int:
    """Return the number of stable closed patterns.

    Args:
        min_delta: The least Δ.

    Returns:
        Their exact number.
    """
    return _stable_query(data, min_support, Stability(min_delta), options).count()
