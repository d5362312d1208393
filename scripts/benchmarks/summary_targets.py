"""The targets of `mine --densest` and `rules`: their speed, and the simulations behind what they claim."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import miners
from benchmarks.baselines import data_file, saved
from benchmarks.measured import Measured, ratio, share
from benchmarks.probes import COMMAND, Probe, alternate, process
from miners._base.notices import held_notices

_TABLES = 200
_COMMANDS = {"mine --densest": ("mine", "--densest"), "rules": ("rules",)}


def small_table(seed: int) -> pd.DataFrame:
    """Return a table whose closed patterns can all be listed. Its columns go together more or less, and have ties."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(8, 26), random.integers(2, 5)
    cells = random.normal(size=(rows, columns)) + random.choice([0, 1, 2]) * random.normal(size=(rows, 1))
    return pd.DataFrame((cells * random.choice([1, 3, 100])).round()).add_prefix("x")


def best_closed_score(table: pd.DataFrame) -> float:
    """Return the best score of all closed patterns, straight from its definition."""
    closed = miners.closed_patterns(table, 1, threads=1)
    expected = np.full(len(closed), float(len(table)))
    for name, cells in table.items():
        low, high = (closed[[f"{name}_{side}"]].to_numpy() for side in ("min", "max"))
        expected *= ((low <= cells.to_numpy()) & (cells.to_numpy() <= high)).mean(axis=1)
    rows = closed.support.to_numpy()
    return float(np.where(rows > expected, rows * np.log(rows / expected) - rows + expected, 0).max())


def shuffled_table(seed: int) -> pd.DataFrame:
    """Return a table of independent columns: skewed, tied, rare, with gaps, and of words."""
    random = np.random.default_rng(seed)
    rows = int(random.choice([30, 100, 400]))
    columns = {
        "normal": random.normal(size=rows),
        "skewed": random.lognormal(size=rows).round(1),
        "tied": random.integers(0, 4, rows),
        "rare": (random.random(rows) < 0.1) * 1,
        "holed": np.where(random.random(rows) < 0.3, np.nan, random.integers(0, 50, rows)),
        "word": random.choice(list("abcde"), rows, p=[0.5, 0.2, 0.15, 0.1, 0.05]),
    }
    return pd.DataFrame(columns).drop(columns=random.choice(list(columns), random.integers(0, 3), replace=False))


def _simulations(_repeats: int) -> Iterator[Measured]:
    seeds = range(1000, 1000 + _TABLES)
    with held_notices():
        tables = list(map(small_table, seeds))
        found = (miners.densest_patterns(table, 1, 1, shuffles=0).score.sum() for table in tables)
        missed = [score < best_closed_score(table) - 1e-9 for score, table in zip(found, tables, strict=True)]
        yield share("densest patterns, small tables: the first is not the best of all", missed, 5)
        searches: dict[str, Callable[..., pd.DataFrame]] = {
            "mine --densest": miners.densest_patterns,
            "rules": miners.rules,
        }
        for name, search in searches.items():
            shown = [len(search(shuffled_table(seed))) > 0 for seed in seeds]
            # The test's level is 5%, and so many tables scatter about that by 1.5 points.
            yield share(f"{name}, independent columns: tables that show anything", shown, 8)
        alarms = [_raises_an_alarm(seed) for seed in seeds]
        yield share("rules --check, on ten times the rows from the same source: alarms", alarms, 5)


def _raises_an_alarm(seed: int) -> bool:
    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.standard_t(4, (5500, 4)) + 2 * random.normal(size=(5500, 1))).add_prefix("x")
    table["class"] = np.where(table.x0 + random.normal(size=len(table)) > 0, "high", "low")
    return bool(miners.check_rules(table[500:], miners.rules(table[:500], shuffles=0)).broken.any())


def _against_start_up(name: str, file: str | None, repeats: int) -> Iterator[Measured]:
    data = str(data_file(file)) if file else name
    probes: dict[str, Probe] = {title: partial(process, *COMMAND, *words, data) for title, words in _COMMANDS.items()}
    probes["start"] = partial(process, *COMMAND, "mine", "example", "--count")
    for probe in probes.values():
        probe()  # so that it is compiled
    found = alternate(probes, repeats)
    for title in _COMMANDS:
        yield ratio(
            f"{title} on all cores against start-up, {name}", found[title]["wall_s"], found["start"]["wall_s"], 10
        )


def _memory(_repeats: int) -> Iterator[Measured]:
    random = np.random.default_rng(0)
    cells = (random.normal(size=(400_000, 6)) + 2 * random.normal(size=(400_000, 1))).round(2)
    paths = [saved(pd.DataFrame(cells[:rows]).add_prefix("x")) for rows in (1000, 100_000, 400_000)]
    for title, words in _COMMANDS.items():
        base, small, large = (process(*COMMAND, *words, str(path))["peak_rss_mb"] for path in paths)
        detail = f"{large - base:.0f} MB against {small - base:.0f} MB"
        what = f"{title}, memory above that for 1,000 rows: 400,000 against 100,000"
        yield Measured(what, (large - base) / (small - base), "×", 5, detail)


SUMMARY_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    **{
        f"summaries-{name}": partial(_against_start_up, name, file)
        for name, file in {"adult": None, "housing": "housing.csv", "diamonds": "diamonds.csv.gz"}.items()
    },
    "summaries-memory": _memory,
    "simulation-summaries": _simulations,
}
