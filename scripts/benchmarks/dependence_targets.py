"""False findings, power and intervals under default options, where rows belong together and where they only seem to."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

import miners
from benchmarks.designs import Generator, series
from benchmarks.measured import Measured
from miners._base.arrays import Array
from miners._base.notices import held_notices
from miners._subgroups.question import posing, posing as whole_table
from miners._subgroups.question.dependence import Dependence

TABLES = 200
# The constants of the method were tuned on seeds below this one.
FIRST_SEED = 10_000
# On 200 independent rows, each command finds this rise of the target where a > 0 in 90% to 95% of the tables.
_RISES = {"discover": 0.68, "rules": 1.2}

Design = Callable[[Generator], pd.DataFrame]


def _table(draw: Callable[[], Array]) -> pd.DataFrame:
    """Return three unrelated columns with a mean of 0 and a variance of 1."""
    return pd.DataFrame({name: draw().round(2) for name in ("a", "b", "y")})


def _dated(design: Design, random: Generator) -> pd.DataFrame:
    return design(random).assign(date=pd.date_range("2024-01-01", periods=200))


def independent(random: Generator) -> pd.DataFrame:
    return _table(lambda: random.normal(size=200))


def _series(random: Generator) -> pd.DataFrame:
    return _table(lambda: series(random, 200, 0.9) * math.sqrt(1 - 0.9**2))


def _walks(random: Generator) -> pd.DataFrame:
    return _table(lambda: random.normal(size=200).cumsum() / 6)


def _patients(random: Generator) -> pd.DataFrame:
    table = _table(lambda: 0.95 * random.normal(size=30).repeat(6) + 0.3 * random.normal(size=180))
    return table.assign(patient=[f"P{row // 6:02}" for row in range(180)])


def _copies(random: Generator) -> pd.DataFrame:
    return _table(lambda: random.normal(size=67).repeat(3)).iloc[random.permutation(201)]


DESIGNS: dict[str, Design] = {
    "independent rows": independent,
    "series": _series,
    "series with a date": partial(_dated, _series),
    "random walks with a date": partial(_dated, _walks),
    "30 patients with 6 rows each": _patients,
    "every row three times": _copies,
}
# Ways in which independent rows may come, once an effect is planted in them.
GUISES: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "as drawn": pd.DataFrame.copy,
    "sorted by the target": lambda table: table.sort_values("y"),
    "sorted by the cause": lambda table: table.sort_values("a"),
    "sorted by a group": lambda table: table.assign(g=(2 * table.a).round()).sort_values("g", kind="stable"),
    "with few values": lambda table: table.round().clip(-2, 2),
}


def planted(table: pd.DataFrame, rise: float) -> pd.DataFrame:
    return table.assign(y=(table.y + rise * (table.a > 0)).round(2))


def _discovers(table: pd.DataFrame, words: str = "") -> bool:
    found = miners.discover(table, "y", top=1)
    return bool(found.pattern[found.verdict == "beats chance"].str.contains(words).any())


def _has_a_rule(table: pd.DataFrame, words: str = "") -> bool:
    found = miners.rules(table)
    return bool((found.premise + " " + found.conclusion).str.contains(words).any())


def _misses(table: pd.DataFrame) -> bool:
    score = miners.evaluate("a >= 0", table, "y").iloc[0]
    return bool(score.mean_low > 0 or score.mean_high < 0)


FINDERS: dict[str, Callable[[pd.DataFrame], bool]] = {
    "discover": _discovers,
    "rules": _has_a_rule,
    "--densest": lambda table: len(miners.densest_patterns(table, top=1)) > 0,
    "evaluate": _misses,
}
FINDS_THE_CAUSE = {
    "discover": partial(_discovers, words=r"\b[ag]\b"),
    "rules": partial(_has_a_rule, words=r"\b[ag]\b.*\by\b|\by\b.*\b[ag]\b"),
}


def percentage(design: Design, happens: Callable[[pd.DataFrame], bool], seeds: range) -> float:
    count = 0
    for seed in seeds:
        # A simulated table may happen to look as if it had a code for gaps.
        with held_notices(), suppress(miners.InputError):
            count += happens(design(np.random.default_rng(seed)))
    return 100 * count / len(seeds)


@contextmanager
def _as_if_independent() -> Iterator[None]:
    def none(*_: object) -> Dependence:
        return Dependence()

    with patch.object(posing, "dependence_of", none), patch.object(whole_table, "dependence_of", none):
        yield


def _measure(_repeats: int, seeds: range = range(FIRST_SEED, FIRST_SEED + TABLES)) -> Iterator[Measured]:
    detail = f"{len(seeds)} tables"
    for name, design in DESIGNS.items():
        for command, happens in FINDERS.items():
            what = "intervals that miss" if command == "evaluate" else "false findings"
            yield Measured(f"{name}: {command}, {what}", percentage(design, happens, seeds), "%", 10, detail)
        for command in FINDS_THE_CAUSE if design is not independent and "walks" not in name else ():
            missed = 100 - percentage(design, partial(finds, command, 2, pd.DataFrame.copy), seeds)
            yield Measured(f"{name}: {command}, planted effects missed", missed, "%", 25, detail)
    for name, guise in GUISES.items():
        for command in FINDS_THE_CAUSE:
            found = percentage(independent, partial(finds, command, 1, guise), seeds)
            with _as_if_independent():
                trusting = percentage(independent, partial(finds, command, 1, guise), seeds)
            lost = trusting - found
            yield Measured(
                f"independent rows, {name}: {command}, power lost", lost, " points", 5, f"from {trusting:g}%"
            )


def finds(command: str, strength: float, guise: Callable[[pd.DataFrame], pd.DataFrame], table: pd.DataFrame) -> bool:
    return FINDS_THE_CAUSE[command](guise(planted(table, strength * _RISES[command])))


DEPENDENCE_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {"dependence": _measure}
