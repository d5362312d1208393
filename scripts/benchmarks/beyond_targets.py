"""The targets of narrow patterns and of estimated counts, which go where enumeration cannot."""

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.baselines import named, yardstick
from benchmarks.measured import Measured, ratio, share, threads_ratio
from benchmarks.probes import Probe, Record, alternate, side_by_side
from harness._base.numbers import duration
from harness._config.catalogue import catalogue
from miners import Estimate, InputError
from miners._mining.estimates.estimate import UntrustedError
from miners._mining.estimates.estimating import estimate_frequent
from miners._mining.narrow.search import NarrowSearch
from miners._mining.narrow.widths import Narrowness
from miners._mining.searches import fastest_miner, prepare, tally
from miners._tables.arguments import as_frame, as_table
from miners._tables.options import ReadOptions
from miners._tables.table import Table, gaps_of
from miners._tables.values.assembly import assemble

_GENES = {"gds750": (305, 3, 32), "gds1981": (154, 3, 52)}
_KINDS = {"closed": "closed", "generators": "generators", "itemset-generators": "itemsets"}
# A table with a hidden corner is drawn again if counting it takes more steps than this.
_MAX_HIDDEN_STEPS = 100
_CASES = 200
# For tall, wide and tied tables. Wide ones take the longest for each pattern.
_MAX_LISTED = (3 * 10**7, 2 * 10**6, 10**7)
# The tables of known counts, with their columns where only some are taken, and their supports.
_CELLS: dict[str, tuple[list[str] | None, list[int]]] = {
    "example": (None, [1, 2, 3]),
    "bolts": (None, [36, 32, 20, 10, 4, 1]),
    "basketball": (None, [86, 81, 76, 48, 1]),
    "airport": (None, [108, 67, 33, 13, 1]),
    "nt": (None, [104, 1]),
    "yacht": (None, [246, 154]),
    "pima": (["pregnancies", "glucose", "age"], [76]),
    "abalone": (["a", "c", "h"], [417]),
    "adult": (["age", "education_years", "hours_per_week"], [3256]),
}
_RANDOM_ROWS = (500, 520, 5000, 100_000)


def _timed(call: Callable[[], object]) -> Record:
    start = time.perf_counter()
    answer = call()
    return {"wall_s": time.perf_counter() - start, "answer0": answer}


def _narrow(name: str, repeats: int) -> Iterator[Measured]:
    support, least, width = _GENES[name]
    table = assemble(catalogue()[name].raw(ReadOptions()), ReadOptions(), keeps_gaps=True)

    def count(threads: int) -> int:
        return tally(NarrowSearch(replace(table), support, Narrowness.parse(width, least)), threads).patterns

    count(1)
    one: Probe = partial(_timed, partial(count, 1))
    frame = as_frame(table).mask(gaps_of(table).T, "nan")
    ours, plain = alternate(
        {"ours": one, "plain": partial(yardstick, "narrow_count", frame, support, least, width)}, repeats, 10
    ).values()
    if ours["answer0"] != plain["answer0"]:
        raise InputError(f"The counts of {name} disagree.")
    yield ratio(
        f"narrow against narrow_count, {name} at {support}", ours["wall_s"], plain["wall_s"], 1 / 3, public=False
    )
    probes: dict[str, Probe] = {"one": one, "two": partial(_timed, partial(count, 2))}
    probes["pair"] = partial(side_by_side, one, "wall_s")
    alone, together, pair = (outcome["wall_s"] for outcome in alternate(probes, 9).values())
    yield threads_ratio(f"narrow, {name} at {support}", alone, together, pair, 1.7)


def _exact(table: Table, support: int, kind: str) -> int:
    return tally(prepare(table, support, fastest_miner(table, support, kind)), 2).patterns


def _cells() -> Iterator[tuple[str, pd.DataFrame, int, str]]:
    for name, (columns, supports) in _CELLS.items():
        frame = named(name, columns)
        for support in supports:
            # Elsewhere, the itemset generators are too many to be counted.
            has_itemsets = name in ("example", "bolts") or (name, support) in (("airport", 108), ("basketball", 76))
            yield from ((name, frame, support, kind) for kind in list(_KINDS)[: 2 + has_itemsets])
    for rows in _RANDOM_ROWS:
        frame = pd.DataFrame(np.random.default_rng(1).integers(0, 8, (rows, 5)))
        yield from ((f"random-{rows}", frame, rows // 20, kind) for kind in list(_KINDS)[:2])


def _accuracy(_repeats: int) -> Iterator[Measured]:
    """Estimate every cell of known count by sampling alone, though most of them would be counted exactly."""
    errors = {}
    for name, frame, support, kind in _cells():
        table = as_table(frame, {})
        found = estimate_frequent(table, support, kind, threads=2, may_count=False)
        errors[f"{name} at {support}, {kind}"] = 100 * abs(found.count / _exact(table, support, kind) - 1)
    worst = max(errors, key=errors.__getitem__)
    detail = f"{worst}; the median of {len(errors)} cells is {statistics.median(errors.values()):.1f}%"
    yield Measured("sampled estimates of known counts: the largest error", errors[worst], "%", 10, detail)


def _efficiency(_repeats: int) -> Iterator[Measured]:
    """Compare the times for one error. An error falls with the root of the time, so each is scaled by its square."""
    for name, kind in ((name, kind) for name in ("bolts", "basketball", "airport") for kind in _KINDS):
        frame = named(name)
        table = as_table(frame, {})
        estimate_frequent(table, table.rows, kind, may_count=False)
        start = time.perf_counter()
        found = estimate_frequent(table, 1, kind, 0.02, may_count=False)
        seconds, margin = time.perf_counter() - start, found.high / found.count - 1
        plain = yardstick("estimate_count", frame, _KINDS[kind], 1, 500, 40)
        theirs = plain["seconds0"] * (2 * plain["detail0"] / margin) ** 2
        yield ratio(f"estimate against estimate_count for one error, {name}, {kind}", seconds, theirs, 1, public=False)
        detail = f"±{margin:.1%} in {duration(seconds)}"
        yield Measured(f"estimate within 2% at support 1, {name}, {kind}", seconds, " s", 1, detail)


def known_case(seed: int) -> tuple[Table, int, str, int]:
    """Return a tall table, a wide one or one full of ties, with a support, a kind and their exact count."""
    random = np.random.default_rng(seed)
    shape = seed % 3
    rows = int(random.choice([range(100, 1500), range(8, 17), range(30, 200)][shape]))
    columns = int(random.choice([range(2, 4), range(8, 30), range(4, 8)][shape]))
    cells = random.standard_t(3, (rows, columns)) + random.choice([0, 0, 1, 3]) * random.normal(size=(rows, 1))
    cells = (cells * [5, 1000, 0.6][shape]).round()
    table, kind = as_table(cells, {}), list(_KINDS)[seed // 3 % 3]
    lowest = 1 if random.random() < 0.6 else int(random.integers(1, rows * 7 // 10))
    known = rows, 1
    # The support falls for as long as the patterns stay few enough.
    while known[0] > lowest:
        support, found = max(lowest, known[0] - 1 - (rows - known[0]) // 2), 0
        for step in prepare(table, support, fastest_miner(table, support, kind), registers=False).steps(False):
            found = found + step.found
            if found > _MAX_LISTED[shape]:
                return table, known[0], kind, known[1]
        known = support, found
    return table, known[0], kind, known[1]


def hidden_case(seed: int) -> tuple[Table, int, str, int]:
    """Return a table in which rows along the diagonal surround a small group that has many of the patterns."""
    random = np.random.default_rng(seed)
    columns, chain = int(random.integers(3, 21)), int(random.choice([40, 150, 300]))
    group = random.random((13 + 300 // columns**2, columns))
    if seed % 2:
        group = np.eye(columns) if columns > 10 else (3 * group).round() / 3
    steps = np.arange(chain) - int(random.integers(chain)) * int(random.integers(2))
    diagonal = np.where(steps < 0, steps - 1, steps + 2)[:, None] + (1.5 if columns < 6 else 0) * random.random(
        (chain, columns)
    )
    table, kind = as_table(np.vstack([group, diagonal]), {}), list(_KINDS)[seed // 2 % 2]
    found = 0
    for number, step in enumerate(prepare(table, 1, fastest_miner(table, 1, kind), registers=False).steps(False)):
        found += step.found
        if number > _MAX_HIDDEN_STEPS:
            return hidden_case(seed + 4 * _CASES)
    return table, 1, kind, found


def sampled_and_true(
    seed: int, case: Callable[[int], tuple[Table, int, str, int]] = known_case
) -> tuple[Estimate | None, int]:
    table, support, kind, truth = case(seed)
    try:
        return estimate_frequent(table, support, kind, seed=seed, threads=2, may_count=False), truth
    except UntrustedError:
        return None, truth


def _coverage(_repeats: int) -> Iterator[Measured]:
    cases = list(map(sampled_and_true, range(1000, 1000 + _CASES)))
    missed = [found is None or not found.low <= truth <= found.high for found, truth in cases]
    measured = share("sampled estimates of tall, wide and tied tables: intervals that miss", missed, 10)
    yield replace(
        measured, detail=f"{measured.detail}, of which {sum(found is None for found, _ in cases)} gave no number"
    )
    cases = [sampled_and_true(seed, hidden_case) for seed in range(2000, 2000 + _CASES // 2)]
    wrong = [found is not None and not found.low <= truth <= found.high for found, truth in cases]
    measured = share("sampled estimates of tables with a hidden corner: intervals that are given and miss", wrong, 10)
    errors = [abs(found.count / truth - 1) for found, truth in cases if found is not None]
    detail = f"{measured.detail}; {len(cases) - len(errors)} were refused, and the worst is off by {max(errors):.0%}"
    yield replace(measured, detail=detail)


BEYOND_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    **{f"narrow-{name}": partial(_narrow, name) for name in _GENES},
    "estimates-accuracy": _accuracy,
    "estimates-efficiency": _efficiency,
    "simulation-estimates": _coverage,
}
