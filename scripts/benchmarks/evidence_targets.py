"""Whether `beats chance` and `unseen` are true, by simulation and on halves of real tables; and what dates cost."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import miners
from benchmarks.baselines import data_file
from benchmarks.designs import FLAT, NO_ANSWER, NOISE, PLANTED, RATES, Case, Generator, Rates, columns
from benchmarks.measured import Measured, ratio, share
from benchmarks.probes import Probe, Record, alternate
from miners._base.notices import held_notices

TABLES = 400
_FRESH_ROWS = 20_000
_HALVED: dict[str, tuple[str, dict[str, Any]]] = {
    "telco.csv": ("Churn=Yes", {}),
    "housing.csv": ("median_house_value", {}),
    "titanic.csv": ("Survived", {}),
    "insurance.csv": ("charges", {}),
    "compas.csv": ("two_year_recid", {}),
    "bike_hour.csv": ("cnt", {"exclude": ["casual", "registered"]}),
    "ai4i2020.csv": ("Machine_failure", {"exclude": ["TWF", "HDF", "PWF", "OSF", "RNF"]}),
}


def shows_a_finding(design: Callable[[Generator], Case], seed: int, **more: Any) -> bool:
    table, options = design(np.random.default_rng(seed))
    with held_notices():
        found = miners.discover(table, "y", top=1, seed=seed, threads=1, **options | more)
    return bool((found.verdict == "beats chance").any())


def _alarms(designs: dict[str, tuple[Callable[[Generator], Case], float]], _repeats: int) -> Iterator[Measured]:
    for name, (design, most) in designs.items():
        yield share(f"false findings: {name}", [shows_a_finding(design, seed) for seed in range(TABLES)], most)


def _power(_repeats: int) -> Iterator[Measured]:
    for name, design in PLANTED.items():
        yield share(
            f"planted effects missed: {name}", [not shows_a_finding(design, seed) for seed in range(TABLES)], 45
        )


def ladder_of(design: Rates, seed: int) -> pd.DataFrame:
    table, options = design.draw(np.random.default_rng(seed))
    with held_notices():
        return miners.tradeoff(table, "y", ladder=True, seed=seed, threads=1, **options)


def _errors_of_unseen(design: Rates, seed: int, fresh: pd.DataFrame) -> Iterator[tuple[str, float]]:
    """Yield each listed pattern's kind, and its unseen figure less the truth. That is NaN where none is stated."""
    table, options = design.draw(np.random.default_rng(seed))
    with held_notices():
        listed = miners.discover(table, "y", seed=seed, threads=1, top=3, shuffles=39, **options)
    listed = listed[listed.verdict == "beats chance"]
    if listed.empty:
        return
    rates = np.asarray(design.rate(fresh))
    ladder = ladder_of(design, seed)
    stated = ladder.holdout_mean.mask(ladder.uncertain)
    for number, inside in enumerate(miners.covers(fresh, ladder).to_numpy().T):
        yield "rungs" if number else "first patterns", stated[number] - rates[inside].mean()
    covered = miners.covers(fresh, listed).to_numpy()
    for rank in range(1, len(listed)):
        new = covered[:, rank] & ~covered[:, :rank].any(axis=1)
        yield "later patterns", listed.new_unseen[rank] - rates[new].mean()


def _flat(_repeats: int) -> Iterator[Measured]:
    yield share("a flat region gets a rung", [len(ladder_of(FLAT, seed)) > 1 for seed in range(TABLES)], 5)


def _unseen(name: str, _repeats: int) -> Iterator[Measured]:
    fresh = columns(np.random.default_rng(TABLES), _FRESH_ROWS)
    errors = [error for seed in range(TABLES) for error in _errors_of_unseen(RATES[name], seed, fresh)]
    for kind, of_kind in pd.DataFrame(errors, columns=["kind", "error"]).groupby("kind").error:
        bias = 100 * of_kind.mean() if of_kind.count() else 0
        detail = f"{bias:+.1f}; {of_kind.count()} stated, {of_kind.isna().sum()} too uncertain"
        yield Measured(f"unseen against the truth: {name}, {kind}", abs(bias), " points", 3, detail)


def _halves(_repeats: int) -> Iterator[Measured]:
    fallen = []
    for file, (target, options) in _HALVED.items():
        table = pd.read_csv(data_file(file))
        column, _, value = target.partition("=")
        values = (table[column] == value if value else table[column]).to_numpy()
        half = np.random.default_rng(0).random(len(table)) < 0.5
        for searched in (half, ~half):
            with held_notices():
                found = miners.discover(table[searched], target, **options).query("verdict == 'beats chance'")
                covered = miners.covers(table[~searched], found).to_numpy()
            other = values[~searched]
            for rank in range(1, len(found)):
                new = covered[:, rank] & ~covered[:, :rank].any(axis=1)
                fallen.append(not new.any() or other[new].mean() <= other.mean())
    yield share("later patterns whose new rows are not above the mean, on the other half of real tables", fallen, 10)


def _proof(table: pd.DataFrame) -> Record:
    start = time.perf_counter()
    with held_notices():
        assert miners.discover(table, "y", top=1, shuffles=0, threads=1, time_limit=None).proved.all()
    return {"wall_s": time.perf_counter() - start}


def _cycles(repeats: int) -> Iterator[Measured]:
    random, rows = np.random.default_rng(0), 30_000
    table = pd.DataFrame(random.normal(size=(rows, 16))).add_prefix("x")
    table["y"] = (random.random(rows) < np.where((table.x0 > 0) & (table.x1 < 0), 0.5, 0.1)) * 1
    table = table.assign(u=random.choice(list("abcd"), rows), v=random.choice(list("pqrstuvw"), rows))
    counts = {"s": random.integers(0, 3 * 365 * 86_400, rows), "D": random.integers(0, 3 * 365, rows)}
    dates = {
        unit: np.datetime64("2022-01-01T00:00:00") + steps.astype(f"timedelta64[{unit}]")
        for unit, steps in counts.items()
    }
    probes: dict[str, Probe] = {"dates": partial(_proof, table.assign(**dates))}
    probes["numbers"] = partial(_proof, table.assign(**counts))
    _proof(table[:100])
    ours, plain = (outcome["wall_s"] for outcome in alternate(probes, repeats).values())
    yield ratio("first proof on 30,000 rows: two irrelevant dates against the same as numbers", ours, plain, 5)


EVIDENCE_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    "simulation-alarms": partial(_alarms, NOISE),
    "simulation-questions": partial(_alarms, NO_ANSWER),
    "simulation-power": _power,
    "simulation-flat": _flat,
    **{f"simulation-unseen-{name.split()[-2]}": partial(_unseen, name) for name in RATES},
    "halves": _halves,
    "cycles": _cycles,
}
