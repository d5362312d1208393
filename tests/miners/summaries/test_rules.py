import io
import signal
import subprocess
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import miners
from benchmarks.summary_targets import shuffled_table
from miners._subgroups.boxes.budget import open_budget
from miners._subgroups.boxes.search import on_a_worker
from miners._subgroups.discover.search_table import SearchTable
from miners._subgroups.question.posing import whole_table
from miners._subgroups.rules.search import LongerSearch, RuleSearch
from miners._subgroups.settings import Settings
from miners._tables.arguments import as_raw
from miners._tables.options import ReadOptions
from miners._tables.values.cycles import with_cycles
from tests.helpers import ROOT, cli, dataset_path, question_table, start
from tests.miners.discovery.exhaustive import as_searched, cases, conditions, every_pattern
from tests.stored.tables import awkward_table, shifts_table

PENGUINS = ROOT / "data/penguins.csv"


def opposites(column):
    values, known = sorted(column.dropna().unique()), column.notna()
    if column.dtype.kind in "if":
        found = [side for value in values for side in (column < value, column > value)]
    else:
        found = [known & ((column == value) == equal) for value in values for equal in (True, False)]
    return np.array([*found, known, ~known])


def best_score(premises, column, penalty):
    against = opposites(column) * 1.0
    return (np.outer(premises.sum(axis=1), against.mean(axis=1)) - penalty * premises @ against.T).max()


def searched(frame, **settings):
    reading = ReadOptions(columns=list(frame))
    raw = as_raw(frame, reading)
    return SearchTable.of(with_cycles(whole_table(raw, reading)[0], raw).variables, Settings(**settings), 1)


@pytest.mark.kernels
@given(cases(), st.sampled_from([1.0, 2.5, 50.0]))
def test_the_best_rule_of_each_pair_is_that_of_brute_force(case, penalty):
    frame = case[0].assign(z=case[1])
    if (table := searched(frame)) is None:
        return
    with open_budget(60, 1) as budget:
        boxes = RuleSearch(table, penalty, budget).candidates(has_longer=False)
    found = {frozenset(table.variables[c].column for c in box.columns): box for box in boxes}
    columns = as_searched(frame)
    for pair in combinations(frame, 2):
        best = max(
            best_score(np.array(conditions(columns[name], False)), columns[conclusion], penalty)
            for premise, conclusion in permutations(pair)
            for name in {premise, f"hour({premise})"} & set(columns)
        )
        box = found.get(frozenset(pair))
        assert (box.score if box else 0) == pytest.approx(max(0, best), abs=1e-8) and (not box or box.proved)


@pytest.mark.parametrize("seed", range(8))
def test_the_best_longer_premise_is_that_of_brute_force(seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.integers(0, 6, (50, 3)), columns=list("abc")).astype(float)
    frame = frame.assign(c=frame.c.map("v{}".format).astype(object)).mask(random.random((50, 3)) < 0.1)
    frame["z"] = random.integers(0, 20, 50) if seed % 2 else random.choice(list("xyz"), 50)
    miners.rules(frame[["a", "b"]], max_columns=2, shuffles=0)
    search = LongerSearch(searched(frame, max_columns=2), 3, 3.0)
    with open_budget(60, 1) as budget:
        on_a_worker(budget, lambda worker: search.prove(worker, np.inf, 2**62))
    premises = np.vstack([masks for _, masks in every_pattern(frame[list("abc")], 2, False)])
    assert search.best.proved and search.best.score == pytest.approx(best_score(premises, frame.z, 3))


def test_a_longer_premise_is_listed_only_where_it_is_needed():
    table = pd.DataFrame(np.random.default_rng(0).integers(0, 10, (2000, 3)), columns=list("abc"))
    needed = miners.rules(table.assign(z=(table.a < 5) ^ (table.b < 5)), max_columns=2)
    assert len(needed) == 1 and needed.premise[0].count(" and ") == 1 and needed.exceptions[0] == 0
    assert miners.rules(table.assign(z=table.a < 5), max_columns=2).premise.str.contains(" and ").tolist() == [False]


@pytest.mark.parametrize(
    ("name", "left_out", "score"),
    [
        ("titanic.csv", ["Ticket", "Cabin"], 144.5567),
        ("insurance.csv", [], 207.583),
        ("weather.csv", ["date"], 548.3703),
    ],
)
def test_check_values(name, left_out, score):
    assert round(miners.rules(question_table(name), top=1, exclude=left_out).score[0], 4) == score


@pytest.mark.parametrize("table", [lambda: pd.read_csv(PENGUINS), awkward_table, shifts_table])
def test_saved_rules_give_their_own_figures_again(table):
    found = miners.rules(table(), penalty=5, shuffles=0)
    found.to_csv("rules.csv", index=False)
    checked = miners.check_rules(table(), "rules.csv")
    figures = ["premise", "conclusion", "support", "exceptions"]
    assert len(found) > 2 and len(found[figures].merge(checked[figures])) == len(found) and not checked.broken.any()
    assert len(miners.exceptions(table(), found)) == checked.exceptions.sum() == found.exceptions.sum()
    assert (found.expected - 5 * found.exceptions).tolist() == pytest.approx(found.score.tolist())


def test_a_generator_and_its_closure_are_one_line():
    found = miners.rules(question_table("telco.csv"), top=3)
    (line,) = found[found.premise == "InternetService = No"].itertuples()
    assert f"{line.conclusion} and {line.also}".count("= No internet service") == 6


def test_what_follows_from_two_rules_is_not_said():
    x = np.random.default_rng(0).random(500)
    table = pd.DataFrame(x[:, None] + np.random.default_rng(1).uniform(0, 0.1, (500, 3))).add_prefix("x")
    assert len(miners.rules(table)) == 2


def test_no_rule_rests_on_a_value_that_its_rows_lack():
    table = pd.DataFrame({"fare": np.arange(400) / 4, "cabin": ["A", "B", "C", None] * 50 + [None] * 199 + ["A"]})
    assert not any(miners.rules(table, shuffles=0).conclusion == "cabin = A")


@pytest.mark.parametrize(
    ("data", "shown"),
    [
        (lambda: dataset_path("adult") and "adult", "relationship = Husband, sex = Female"),
        (lambda: question_table("diamonds.csv.gz"), "y = 31.8"),
        (lambda: question_table("birdstrikes.csv"), "Landing Roll, Speed IAS in knots = 180"),
    ],
)
def test_the_likely_errors_are_shown(data, shown):
    assert shown in cli("rules", data(), "--shuffles", "0").stdout


def test_a_bound_does_not_hide_a_mistyped_value():
    table = pd.DataFrame({"length": np.arange(6000) / 100, "width": np.arange(6000) / 100})
    table.loc[10, "width"], table.loc[5990, "width"] = 318, -5
    found = miners.rules(table)
    assert found.exceptions[0] == 1 and miners.exceptions(table, found).index.isin([10, 5990]).all()
    exact = miners.rules(table, simplify=0)
    assert exact.exceptions[0] == 0 and exact.score[0] == pytest.approx(found.best[0])


def test_shuffled_columns_seldom_show_anything():
    assert sum(len(miners.rules(shuffled_table(seed), shuffles=19)) > 0 for seed in range(60)) <= 7


def test_threads_change_nothing():
    pd.testing.assert_frame_equal(miners.rules(PENGUINS, threads=1), miners.rules(PENGUINS, threads=3))


def test_check_in_a_pipeline():
    cli("rules", "penguins", "-o", "rules.csv")
    table = pd.read_csv(PENGUINS)
    gentoos = table.index[table.species == "Gentoo"]
    for count, code in ((1, 0), (40, 1)):
        table.loc[gentoos[:count], "island"] = "=Dream()"
        table.to_csv("new.csv", index=False)
        done = cli("rules", "new.csv", "--check", "rules.csv", "--exceptions", "-", code=code)
        listed = pd.read_csv(io.StringIO(done.stdout))
        assert listed.line.tolist() == (gentoos[:count] + 2).tolist() and set(listed.island) == {"'=Dream()"}
    assert "BROKEN" in cli("rules", "new.csv", "--check", "rules.csv", code=1).stdout


def test_a_rule_of_ones_own_is_broken_by_any_exception():
    own = pd.DataFrame({"premise": ["all rows", "species = Gentoo"], "conclusion": ["sex is known", "island = Biscoe"]})
    assert miners.check_rules(PENGUINS, own)[["exceptions", "broken"]].to_numpy().tolist() == [[11, True], [0, False]]


def test_a_table_with_nothing_to_show_says_so_and_its_file_checks_nothing():
    assert "Nothing to show" in cli("rules", "example", "-o", "none.csv").stdout
    assert "holds no rules" in cli("rules", "example", "--check", "none.csv", code=2).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--penalty 0.5", "--penalty cannot be 0.5"),
        ("--max-columns 0", "--max-columns cannot be '0'"),
        ("--check other.csv", "no columns 'premise' and 'conclusion'"),
        ("--check odd.csv", "odd.csv, rule 1: Cannot read the pattern"),
        ("--check odd.csv --top 3", "--check searches for no rules"),
        ("-o a.csv --exceptions a.csv", "two outputs"),
    ],
)
def test_bad_options(options, message):
    Path("other.csv").write_text("a,b\n1,2\n")
    Path("odd.csv").write_text("premise,conclusion\nm1 > 4,perhaps\n")
    assert message in cli("rules", "example", *options.split(), code=2).stderr


@pytest.mark.parametrize("command", [("rules",), ("mine", "--densest", "--top", "5")])
def test_ctrl_c_gives_the_answer_so_far(command):
    x = np.random.default_rng(0).random((600, 3))
    pd.DataFrame(x + 0.6 * x[:, :1] ** 4).add_prefix("x").to_csv("weak.csv", index=False)
    endless = ("--shuffles", "1000000", "--time-limit", "none", "--threads", "1", "--columns", "x1,x2")
    with start(*command, "weak.csv", *endless, stdout=subprocess.PIPE) as process:
        assert any("Ctrl-C stops" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "the search was interrupted" in " ".join(process.communicate()[0].split())
    assert process.returncode == 130
