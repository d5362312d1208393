"""The targets of `discover`."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from sklearn import datasets

import miners
from benchmarks.baselines import library, saved, yardstick
from benchmarks.measured import Measured, ratio, threads_ratio
from benchmarks.probes import COMMAND, Probe, alternate, process, side_by_side
from harness._base.numbers import duration
from harness._config.catalogue import catalogue
from miners import InputError
from miners._subgroups.question.posing import pose
from miners._tables.options import ReadOptions

_BEST = {"top": 1, "shuffles": 0, "simplify": 0, "threads": 1}
_ADULT = ["age", "weight", "education_years", "capital_gain", "capital_loss", "hours_per_week"]


def _labelled(name: str, target: str, columns: list[str] | None = None) -> pd.DataFrame:
    options = ReadOptions(columns=columns)
    question = pose(catalogue()[name].raw(options), options, target)
    frame = pd.DataFrame({variable.name: variable.numbers() for variable in question.table.variables})
    return frame.assign(target=question.objectives[0].values)


def _cancer() -> pd.DataFrame:
    frame = datasets.load_breast_cancer(as_frame=True).frame
    return frame.assign(target=1 - frame.target)


# The table, the most columns, and the size exponent.
_CASES: dict[str, tuple[Callable[[], pd.DataFrame], int, float]] = {
    "breast cancer": (_cancer, 3, 1),
    "breast cancer, a = 0.5": (_cancer, 3, 0.5),
    "diabetes, a = 0.5": (lambda: datasets.load_diabetes(as_frame=True, scaled=False).frame, 3, 0.5),
    "pima, a = 0.5": (partial(_labelled, "pima", "diabetes=1"), 3, 0.5),
    "wine-red": (partial(_labelled, "wine-red", "quality"), 3, 1),
    "sonar": (partial(_labelled, "sonar", "class=R"), 3, 1),
    "adult's numeric columns": (partial(_labelled, "adult", "income=>50K", _ADULT), 3, 1),
    "abalone, all of 4 columns": (partial(_labelled, "abalone", "class=M", list("abcd")), 4, 1),
    "abalone, all of 5 columns": (partial(_labelled, "abalone", "class=M", list("abcde")), 5, 1),
}


def _against_the_yardstick(repeats: int) -> Iterator[Measured]:
    for name, (load, columns, exponent) in _CASES.items():
        frame, options = load(), _BEST | {"max_columns": columns, "size_exponent": exponent}
        probes: dict[str, Probe] = {
            "ours": partial(library, [("discover", saved(frame), options)]),
            "plain": partial(yardstick, "best_box", frame, columns, 300, exponent),
        }
        ours, plain = alternate(probes, repeats).values()
        if not ours["proved0"] or abs(ours["best0"] - plain["answer0"]) > 1e-6:
            raise InputError(f"The optima of {name} disagree.")
        yield ratio(f"discover against best_box, {name}", ours["seconds0"], plain["seconds0"], 1, public=False)


def _threads(repeats: int) -> Iterator[Measured]:
    path = saved(_CASES["sonar"][0]())
    single, double = (partial(library, [("discover", path, _BEST | {"threads": n})]) for n in (1, 2))
    probes: dict[str, Probe] = {"one": single, "two": double, "pair": partial(side_by_side, single, "seconds0")}
    one, two, pair = (found["seconds0"] for found in alternate(probes, 3 * repeats).values())
    yield threads_ratio("discover, sonar", one, two, pair, 1.7)


def _planted(_repeats: int) -> Iterator[Measured]:
    """Time the search for a planted box.

    A tenth of the rows lie in a box on three columns, where the target is 1 in 70% of them and not in 30%.
    """
    peaks = []
    for rows in (1000, 100_000, 400_000):
        random = np.random.default_rng(0)
        frame = pd.DataFrame(random.random((rows, 10))).add_prefix("x")
        inside = frame.x1.between(0.2, 0.7) & (frame.x4 > 0.5) & (frame.x7 < 0.4)
        frame["target"] = (random.random(rows) < np.where(inside, 0.7, 0.3)).astype(float)
        found = library([("discover", saved(frame), _BEST)])
        peaks.append(found["peak_rss_mb"])
        if rows == 100_000:
            covered = miners.covers(frame, [found["pattern0"]]).iloc[:, 0]
            what, took = "discover, a box planted in 100,000 × 10", duration(found["seconds0"])
            wrong = 100 * (covered ^ inside).sum() / (covered | inside).sum()
            yield Measured(f"{what}: rows that differ from it", wrong, "%", 5, took)
            bound = found["bound0"] / found["best0"]
            yield Measured(f"{what}: bound over best", bound, "×", 1.25, "proved" * found["proved0"])
    small, large = peaks[1] - peaks[0], peaks[2] - peaks[0]
    what = "discover, memory above that for 1,000 rows: 400,000 against 100,000"
    yield Measured(what, large / small, "×", 5, f"{large:.0f} MB against {small:.0f} MB")


def _with_defaults(repeats: int) -> Iterator[Measured]:
    wine = datasets.load_wine(as_frame=True).frame
    tables = {
        "penguins": ("penguins", "species"),
        "wine": (saved(wine.assign(target="class " + wine.target.astype(str))), "target"),
        "pima": (saved(_labelled("pima", "diabetes=1")), "target=1"),
        "breast cancer": (saved(_cancer()), "target=1"),
    }
    probes: dict[str, Probe] = {
        name: partial(process, *COMMAND, "discover", data, "--target", target)
        for name, (data, target) in tables.items()
    }
    probes["mine"] = partial(process, *COMMAND, "mine", "example", "--count")
    for name in ("mine", "penguins"):
        probes[name]()  # so that it is compiled
    found = alternate(probes, repeats)
    for name in tables:
        yield ratio(
            f"discover with all defaults against mine example --count, {name}",
            found[name]["wall_s"],
            found["mine"]["wall_s"],
            10,
        )


DISCOVERY_BENCHMARKS: dict[str, Callable[[int], Iterator[Measured]]] = {
    "discover-yardstick": _against_the_yardstick,
    "discover-threads": _threads,
    "discover-planted": _planted,
    "discover-defaults": _with_defaults,
}
