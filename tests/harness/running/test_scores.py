"""Miners of any patterns: their scores against the definitions, and the built-in samplers."""

import math
from collections import Counter
from itertools import chain, combinations
from pathlib import Path
from statistics import mean

import pytest
from hypothesis import given, strategies as st
from scipy.stats import chisquare

import harness
from harness._run.scores import scores_of
from miners._mining.fips import fips_sample
from tests import definitions
from tests.helpers import cli, config, program, rows_of, table_of

TABLE_1 = [(5, 7, 6), (6, 8, 4), (4, 8, 5), (4, 9, 8), (5, 8, 5)]


def defined_scores(rows, patterns):
    images = [definitions.image(rows, pattern) for pattern in patterns]
    ranges = [(domain[0], domain[-1]) for domain in definitions.domains(rows)]

    def closure(image):
        return tuple((min(column), max(column)) for column in zip(*(rows[row] for row in image), strict=True))

    def volume(pattern):
        pairs = zip(pattern, ranges, strict=True)
        return math.prod(
            max(0, min(b, most) - max(a, least)) / (most - least) for (a, b), (least, most) in pairs if most > least
        )

    def delta(image):
        """The fewest rows to take away so that the closure changes."""
        smaller = (kept for size in range(len(image)) for kept in combinations(image, size))
        return min((len(image) - len(kept) for kept in smaller if closure(kept) != closure(image)), default=0)

    jaccard = [len(a & b) / len(a | b) if a | b else 1 for a, b in combinations(images, 2)]
    return {
        "support": mean(map(len, images)),
        "volume": mean(map(volume, patterns)),
        "coverage": len(frozenset().union(*images)) / len(rows),
        "diversity": 1 - mean(jaccard) if jaccard else None,
        "closed": mean(closure(image) == tuple(pattern) for image, pattern in zip(images, patterns, strict=True)),
        "delta": mean(map(delta, images)),
    }


@given(definitions.tables(st.integers(1, 7)), st.data())
def test_scores_are_those_of_the_definitions(case, data):
    rows, _ = case
    bounds = [st.sampled_from([*domain, -math.inf, 0.25, math.inf]) for domain in definitions.domains(rows)]
    intervals = [st.tuples(bound, bound).map(sorted).map(tuple) for bound in bounds]
    patterns = data.draw(st.lists(st.tuples(*intervals), min_size=1, max_size=6))
    found = scores_of(table_of(rows), [list(chain(*pattern)) for pattern in patterns])
    assert found == pytest.approx(defined_scores(rows, patterns))


def test_fips_draws_every_pattern_in_proportion_to_its_support():
    table = table_of(TABLE_1)
    supports = {
        tuple(chain(*pattern)): len(image)
        for image, same in definitions.classes(TABLE_1, 1).items()
        for pattern in same
    }
    sample = fips_sample(table, 100_000, seed=5)
    drawn = [
        tuple(table.domains[b // 2].item(rank) for b, rank in enumerate(ranks)) for ranks in sample.bounds.tolist()
    ]
    assert [supports[pattern] for pattern in drawn] == sample.supports.tolist()
    seen, total = Counter(drawn), sum(supports.values())
    expected = [len(drawn) * support / total for support in supports.values()]
    assert chisquare([seen[pattern] for pattern in supports], expected).pvalue > 0.001


def writer(name, text):
    entry = program(name, f"open(sys.argv[2], 'w').write({text!r})", kind="patterns")
    del entry["count"]
    return entry | {"command": [f"./{name}.py", "{input}", "{output}"]}


def test_programs_plugins_samplers_and_subsets_are_scored():
    patterns = [((4, 5.5), (7, 8), (-math.inf, 6)), ((4, 4), (8, 9), (5, 8)), ((4, 4), (8, 9), (5, 8))]
    text = "m1_min,m1_max,m2_min,m2_max,m3_min,m3_max\n4,5.5,7,8,,6\n4,4,8,9,5,8\n4,4,8,9,5,8\n"
    Path("own.py").write_text(
        "import harness, io, pandas\n"
        f"frame = pandas.read_csv(io.StringIO({text!r}))\n"
        "MINER = harness.PythonMiner('patterns', patterns=lambda *_: frame)"
    )
    miners = [writer("mint", text), {"name": "own", "object": "own:MINER"}, writer("upside", "a\n4,5,8,7,4,8\n")]
    miners += [{"name": "exact-sampler", "params": {"n": 50}}, {"name": "fips", "params": {"n": [20, 30]}}]
    miners += [{"name": "stable", "params": {"min_delta": 1}}, "minintchange"]
    figures = [{"name": "variety", "type": "bar", "y": "score.diversity"}]
    settings = config(miners, figures=figures, repeats=2)
    cli("run", settings, "--out", "out", code=1, plots=True)
    found = harness.load_results("out").set_index("miner")

    def scores(miner):
        return {name.removeprefix("score."): found[name][miner] for name in found if name.startswith("score.")}

    assert scores("mint") == scores("own") == pytest.approx(defined_scores(TABLE_1, patterns), rel=1e-5)
    closed = [definitions.closed_in(same)[0] for same in definitions.classes(TABLE_1, 2).values()]
    assert scores("stable") == pytest.approx(defined_scores(TABLE_1, closed), rel=1e-5)
    assert found["count"]["fips"].tolist() == [20, 30] and scores("exact-sampler")["closed"] == 1
    assert found.status["upside"] == "failed" and "line 2 of its pattern file" in found.detail["upside"]
    assert set(found.status.drop("upside")) == {"ok"}
    assert Path("out/plots/variety.png").exists() and "fips (re-impl" in Path("out/tables/scores.md").read_text()
    assert "Counts that differ: 0" in cli("compare", "out", "out").stdout


def test_the_count_by_support_confirms_a_miner_or_refutes_it_and_is_in_no_race():
    right = program("right", "print('found', {32: 1130, 10: 171192}[int(sys.argv[2])])")
    datasets = [{"name": "bolts", "min_support": [32, 10], "miners": ["right"]}]
    datasets += [{"name": "bolts", "min_support": [1], "miners": ["by-support-closed"]}]
    cli("run", config([right, "by-support-closed"], datasets=datasets), "--out", "out")
    assert {row["agreement"] for row in rows_of().values()} == {"counts"}
    assert "by-support" not in Path("out/tables/closed.md").read_text()
    wrong = program("right", "print('found', {32: 1130, 10: 171190}[int(sys.argv[2])])")
    cli("run", config([wrong, "by-support-closed"], datasets=datasets), "--out", "out", code=1)
    assert [row["status"] for row in rows_of().values()] == ["ok", "mismatch", "ok"]
