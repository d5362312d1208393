"""Best-pattern cells, from a config to a report."""

import json
import re
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import harness
import miners
from harness._adapters.registry import OUR_FINDERS, PEER_FINDERS, named_adapter
from harness._base.process import Limits
from harness._config.loading import find_config, load_config
from harness._run.best_pattern import BestPatternRun, Goal
from harness._run.job import Job
from harness._run.plan import make_plan
from miners import InputError
from miners._subgroups.discover.single import best_conditions
from miners._subgroups.settings import Settings
from miners._tables.mixed import MixedTable, Variable
from tests.helpers import ROOT, cli, config, program, script
from tests.miners.discovery import exhaustive

PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")
TASK = {"name": "penguins", "target": "species=Chinstrap", "max_columns": [2]}


def says(name, pattern):
    return program(name, f"print('best:', {pattern!r})", kind="best-pattern", count=None, pattern="best: (.*)")


def results():
    return harness.load_results("out").set_index("miner")


# Of the optimum, on the contract's tasks. PRIM peels towards a target of 0 and 1, which misleads it on the second.
MIN_SHARES = {"exact": 1, "milp": 1, "milp-merged": 1, "climb": 1, "exact-simplified": 0.95}
MIN_SHARES |= {"prim": 0.25, "prim-ema": 0.55, "tree": 0.55, "tree-weighted": 0.55}
MIN_SHARES |= {"pysubgroup": 0.3, "pysubgroup-one-sided": 0.5, "pysubgroup-beam": 0.9}


def mixed_frame():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"a b": random.integers(0, 9, 90) / 4, "n": random.integers(0, 7, 90), "kind": random.choice(list("pqrs"), 90)}
    )
    frame = frame.astype({"kind": object}).mask(random.random((90, 3)) < [0.1, 0, 0.1])
    signal = (frame["a b"] > 0.6) * 1.0 + (frame.kind != "p") + frame.n.between(2, 5)
    return frame, [(signal > 2).to_numpy(float), (signal + frame["a b"].isna() * 9 + random.normal(size=90)).to_numpy()]


def answer_of(name, frame, target, columns, **options):
    adapter = named_adapter(name, Path.cwd())
    if adapter.unavailable:
        pytest.skip(adapter.unavailable)
    variables = tuple(
        Variable.of(n, c.to_numpy(), c.isna().to_numpy(), "words" if n == "kind" else "numbers")
        for n, c in frame.items()
    )
    goal = Goal(MixedTable("t", variables, range(len(frame))), target, columns, 1, **options)
    with BestPatternRun(Job(BestPatternRun, adapter, goal, 1, Limits(100, 10**10))) as run:
        result = run.measure()
    assert result["status"] == "ok", result
    inside = miners.covers(frame, [result["pattern"]]).iloc[:, 0].to_numpy()
    # These peers choose by their own idea of a pattern's rows. The exact ones are held to the optimum instead.
    if name.startswith(("pysubgroup", "prim", "tree")):
        assert result["own_support"] == inside.sum()
    return result["quality"], inside


@pytest.mark.parametrize("name", [name for name in (*OUR_FINDERS, *PEER_FINDERS) if name != "optikon"])
def test_the_contract_of_every_finder(name):
    frame, targets = mixed_frame()
    for target, columns in zip(targets, (3, 2), strict=True):
        quality, inside = answer_of(name, frame, target, columns)
        best = exhaustive.best(frame, target, columns, 1, 1, False)[0]
        assert quality == pytest.approx(exhaustive.quality(inside, target, 1))
        assert MIN_SHARES[name] * best - 1e-9 <= quality <= best + 1e-9


@pytest.mark.parametrize("name", ["exact", "milp-merged", "pysubgroup-beam", "tree-weighted"])
def test_finders_take_a_level_and_sets(name):
    frame = mixed_frame()[0]
    # At the mean, all of p and q would be best. At the level, only their part with a high n is.
    chance = frame.kind.isin(["p", "q"]) * np.where(frame.n >= 4, 1, 0.6)
    target = (np.arange(90) % 10 < 10 * chance).to_numpy(float)
    subsets = [frame.kind.isin(kinds) for size in (1, 2, 3, 4) for kinds in combinations("pqrs", size)]
    ranges = [frame.n.between(low, high) for low in range(7) for high in range(low, 7)]
    best = max((target - 0.8)[kinds & within].sum() / 90 for kinds in subsets for within in ranges)
    quality, inside = answer_of(name, frame[["n", "kind"]], target, 2, level=0.8, sets=True)
    assert quality == pytest.approx((target - 0.8)[inside].sum() / 90)
    assert (1 if MIN_SHARES[name] == 1 else 0.5) * best - 1e-9 <= quality <= best + 1e-9


def test_the_beams_negation_leaves_out_the_missing_cells_as_ours_does():
    """With the missing cells, `kind ≠ p` would seem to be the best pattern."""
    frame = pd.DataFrame({"kind": pd.Series(["p"] * 40 + ["q"] * 9 + ["r"] * 9 + [np.nan] * 30, dtype=object)})
    target = (frame.kind != "p").to_numpy(float)
    assert answer_of("pysubgroup-beam", frame, target, 1)[1].tolist() == frame.kind.isna().tolist()


def test_optikon_finds_the_optimum_where_it_can_express_the_limits(monkeypatch):
    # It compiles whenever it is imported, and this table is too small to gain from optimising.
    monkeypatch.setenv("NUMBA_OPT", "0")
    frame, (target, _) = mixed_frame()
    numbers = frame[["a b", "n"]].fillna(0)
    assert answer_of("optikon", numbers, target, 2)[0] == pytest.approx(
        exhaustive.best(numbers, target, 2, 1, 1, False)[0]
    )
    (cell,) = make_plan(load_config(Path(config(["optikon"], datasets=[TASK])))).cells
    assert "only numbers with no gaps" in cell.unavailable


def test_each_level_is_a_task_and_reaches_programs():
    echo = says("echo", "") | {"command": ["./echo.py", "{level}", "{sets}"]}
    script("echo.py", "print('best: island =', 'Dream' if sys.argv[1:] == ['0.5', 'true'] else 'Biscoe')")
    dataset = TASK | {"level": ["mean", "50%"], "sets": True}
    done = cli("run", config(["exact", echo, says("deaf", "year > 2007")], datasets=[dataset]), "--out", "out")
    assert "By level" in done.stdout and "deaf takes no level" in done.stderr
    found = harness.load_results("out").set_index(["miner", "level"])
    chinstraps = (PENGUINS.species == "Chinstrap")[PENGUINS.island == "Dream"]
    assert found.quality["echo", "50%"] == pytest.approx((chinstraps - 0.5).sum() / len(PENGUINS))
    assert found.pattern["echo", ""] == "island = Biscoe" and found.status["deaf", "50%"] == "unavailable"
    best = miners.discover(PENGUINS, "species", "Chinstrap", level=0.5, max_columns=2, top=1, shuffles=0).best[0]
    assert found.quality["exact", "50%"] == pytest.approx(best)


def test_what_a_finder_leaves_for_later_is_not_timed():
    Path("tool.py").write_text(
        "import harness, sys\n"
        "def later(): print('chosen', file=sys.stderr); raise SystemExit(1)\n"
        "FINDER = harness.PatternFinder(lambda *arguments: later)\n"
    )
    tool = {"name": "tool", "object": "tool:FINDER", "env": {"PYTHONPATH": str(Path.cwd())}}
    cli("run", config([tool], datasets=[TASK]), "--out", "out", code=1)
    assert re.fullmatch(r"intervalbench-timing: .*\nchosen", results().output["tool"])


def test_the_harness_judges_each_answer_itself():
    answers = {
        "fair": "island == Dream",
        "greedy": "island = Dream and bill_length_mm > 42 and year < 2010",
        "twice": "island != Biscoe and island != Torgersen",
        "cheat": "species = Chinstrap",
        "mumbler": "quality 0.99",
    }
    datasets = [TASK, {"name": "example", "min_support": 2}]
    settings = config(["exact", "minintchange", *(says(*answer) for answer in answers.items())], datasets=datasets)
    assert "Mean ranks" in cli("run", settings, "--out", "out", code=1, plots=True).stdout
    found, dream = results(), (PENGUINS.island == "Dream").to_numpy()
    quality = exhaustive.quality(dream, (PENGUINS.species == "Chinstrap").to_numpy(float), 1)
    assert found.quality["fair"] == pytest.approx(quality) and found.pattern["fair"] == "island = Dream"
    assert (
        found.share_of_optimum["fair"] == pytest.approx(quality / found.quality["exact"])
        and found["count"]["minintchange"] == 13
    )
    assert (found.optimum["fair"], found.conditions["exact"], found.target["exact"]) == (
        "proved",
        2,
        "species = Chinstrap",
    )
    for name, words in {
        "greedy": "limit is 2",
        "twice": "one condition",
        "cheat": "no column",
        "mumbler": "no pattern",
    }.items():
        assert found.status[name] == "failed" and words in found.detail[name]
    assert {"share.pdf", "time-rows.png", "time-columns.png"} <= {path.name for path in Path("out/plots").iterdir()}
    if shutil.which("pdflatex"):
        tables = "".join(f"\\input{{{path}}}" for path in Path("out/tables").glob("*.tex"))
        Path("t.tex").write_text(
            r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}" + tables + r"\end{document}"
        )
        assert subprocess.run(["pdflatex", "-interaction=batchmode", "t.tex"], capture_output=True).returncode == 0

    def edit(change):
        records = [json.loads(line) for line in Path("out/runs.jsonl").read_text().splitlines()]
        Path("out/runs.jsonl").write_text(
            "".join(json.dumps(r | change if r.get("proved") else r) + "\n" for r in records)
        )

    edit({"quality": quality / 2})
    assert results().status["fair"] == "mismatch"
    edit({"proved": False})
    assert results().loc["exact", ["optimum", "share_of_optimum"]].tolist() == ["best known", pytest.approx(0.5)]


FINDER = """
import harness, marker
def find(data, target, max_columns, size_exponent, seconds):
    with open(marker.LOG, "a") as log: print(len(data), file=log)
    return [("x", ">=", data.x[target > 0].min())]
FINDER = harness.PatternFinder(find)
"""


def test_folds_are_unseen_and_resume_in_another_interpreter(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "own"], check=True)
    (packages,) = Path("own").glob("lib/*/site-packages")
    (packages / "ours.pth").write_text(str(Path(pd.__file__).parents[1]))
    (packages / "marker.py").write_text(f"LOG = {str(tmp_path / 'sizes')!r}")
    (packages / "tool.py").write_text(FINDER)
    Path("t.csv").write_text("x,y\n" + "".join(f"{x / 2},{int(x >= 40)}\n" for x in range(80)))
    tool = {"name": "tool", "python": "own/bin/python", "object": "tool:FINDER"}
    dataset = {"name": "t", "path": "t.csv", "target": "y", "max_columns": "all"}
    cli("run", config([tool], datasets=[dataset]), "--out", "out")
    assert (
        "1 finished run kept, 2 to go"
        in cli("run", config([tool], datasets=[dataset | {"folds": 2}]), "--out", "out", plots=True).stderr
    )
    assert Path("sizes").read_text().split()[1:] == ["80", "40", "40"]
    # One fold's first positive row is held out, and perhaps some more.
    row = results().loc["tool"]
    assert row.quality == 0.25 and 0.2 < row.holdout_quality < 0.25 and row.holdout_conditions == row.max_columns == 1
    assert "0.25" in cli("compare", "out", "out").stdout and Path("out/plots/held-out.png").exists()


def test_an_absent_peer_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("INTERVALBENCH_PEERS", "none")
    assert "intervalbench install-peers" in named_adapter("pysubgroup", Path.cwd()).unavailable
    Path("none").write_text("mine")
    assert "is in use" in cli("install-peers", code=2).stderr


@pytest.mark.parametrize(
    ("dataset", "miner", "words"),
    [
        ({"max_columns": None}, "exact", "'max_columns' is missing"),
        ({"max_columns": [0]}, "exact", "no number of columns"),
        ({"min_support": 2}, "exact", "takes the place of min_support"),
        ({"target": None}, "exact", "max_columns goes with a target"),
        ({"target": "speces"}, "exact", "Did you mean 'species'"),
        ({"size_exponent": 2}, "exact", "size_exponent"),
        ({"level": ["high"]}, "exact", "is no level"),
        ({"level": 60}, "exact", "write a share like 60%"),
        ({"first_columns": 9}, "exact", "7 columns to use"),
        ({}, "witness", "cannot run on a dataset with a target"),
        ({}, {"name": "exact", "python": sys.executable}, "is for a peer"),
    ],
)
def test_mistakes(dataset, miner, words):
    with pytest.raises(InputError, match="line") as refused:
        make_plan(load_config(Path(config([miner], datasets=[TASK | dataset]))))
    assert words in str(refused.value)


def test_each_value_of_a_target_is_a_task_and_discovery_plans_offline(monkeypatch, tmp_path):
    plan = make_plan(
        load_config(Path(config(["exact"], datasets=[TASK | {"target": "species", "max_columns": [2, 1]}])))
    )
    assert [(cell.dataset.target[10:], cell.max_columns) for cell in plan.cells][:3] == [
        ("Adelie", 1),
        ("Adelie", 2),
        ("Chinstrap", 1),
    ]
    monkeypatch.delenv("INTERVALBENCH_DATA", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda _: tmp_path)
    plan = make_plan(find_config(Path("discovery")))
    assert len(plan.datasets) > 10 and {c.dataset.name for c in plan.cells if not c.unavailable} == {
        "penguins",
        "bolts",
    }


# Informedness, from an independent program.
INSTANCES = {
    "abalone": [0.239726, 0.240328, 0.276660, 0.276836],
    "breast-cancer-original": [0.904425] * 3,
    "cmc": [0.221950] * 3,
    "haberman": [0.211852, 0.396049],
    "autos": [0.428241, 0.448032],
    "credit-approval": [0.275514, 0.393200, 0.497353],
    "glass": [0.565873, 0.733333, 0.753770, 0.767659, 0.767659],
    "sonar": [0.283923, 0.378100, 0.415157],
}


def test_the_25_instances_are_proved():
    cells = [cell for cell in make_plan(find_config(Path("refine-and-mine"))).cells if cell.adapter.name == "exact"]
    if any(cell.unavailable for cell in cells):
        pytest.skip("the datasets are not in the folder that INTERVALBENCH_DATA names")
    for cell, expected in zip(cells, (value for values in INSTANCES.values() for value in values), strict=True):
        goal, share = cell.job().table, cell.dataset.facts["share"]
        conditions, proved = best_conditions(
            goal.table.variables, goal.target, Settings(max_columns="all", simplify=0), "prove"
        )
        assert proved and goal.quality(conditions) / (share * (1 - share)) == pytest.approx(expected, abs=6e-7)
