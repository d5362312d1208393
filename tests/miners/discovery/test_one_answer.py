"""The terminal, the page, the file and the SQL say the same, and a condition means the same wherever it is typed."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import miners
from miners import InputError
from tests.helpers import ROOT, cli

INPUTS = ROOT / "tests/inputs"
FORMULAS = INPUTS / "formulas.csv"
TABLE = pd.read_csv(FORMULAS)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("day < 2024-10-15 or wind > 8", (TABLE.day < "2024-10-15") | (TABLE.wind > 8)),
        ("pred != actual", TABLE.pred != TABLE.actual),
        ('pred != "actual"', TABLE.pred != "actual"),
        ("paid + tax != total", TABLE.wind < 0),
        ("(paid + tax) / 3 * 3 = total", TABLE.wind >= 0),
        ("ida != idb", TABLE.ida != TABLE.idb),
        ("not (wind > 8 and zone = north)", ~((TABLE.wind > 8) & (TABLE.zone == "north"))),
        ("month(day) in November or pred = actual", (TABLE.day.str[5:7] == "11") | (TABLE.pred == TABLE.actual)),
        ("day - 2024-10-01 > 14", TABLE.day > "2024-10-15"),
    ],
)
def test_a_condition_means_the_same_everywhere(text, wanted):
    assert miners.covers(FORMULAS, [text]).iloc[:, 0].tolist() == wanted.tolist()
    assert miners.evaluate("all rows", FORMULAS, text)["mean"][0] == pytest.approx(wanted.mean())
    rules = pd.DataFrame({"premise": [text, "all rows"], "conclusion": ["wind >= 0", text]})
    checked = miners.check_rules(FORMULAS, rules)
    assert (checked.support[0], checked.exceptions[1]) == (wanted.sum(), (~wanted).sum())
    if wanted.any():
        found = miners.discover(FORMULAS, "x", where=text, top=1, shuffles=0, max_columns=1)
        assert miners.evaluate(found, FORMULAS).rows[0] == wanted.sum()


def test_a_gap_leaves_a_condition_open():
    rows = pd.DataFrame({"a": [None, None, 5], "b": [5, 0, 0]})
    assert miners.covers(rows, ["a > 1 or b > 1", "not a > 9"]).to_numpy().T.tolist() == [[1, 0, 1], [0, 0, 1]]


def test_a_leak_is_set_aside_in_the_terminal_and_in_the_file():
    shown = cli("discover", INPUTS / "leak.csv", "--target", "churn", "-o", "f.csv").stdout
    assert "1  tenure ≤ 14" in shown and pd.read_csv("f.csv").pattern[0] == "tenure ≤ 14"


def test_a_total_that_contains_a_part_of_the_target_is_set_aside():
    random = np.random.default_rng(0)
    fare = random.uniform(5, 50, 400).round(1)
    tip = (fare * random.uniform(0, 0.4, 400)).round(1)
    table = pd.DataFrame({"fare": fare, "tip": tip, "total": fare + tip + 1, "miles": (fare / 3).round()})
    found = miners.discover(table, "tip / fare", shuffles=0)
    assert found.attrs["giveaways"] == ["total"] and not found.pattern.str.contains("total").any()


@pytest.mark.parametrize("command", [["discover", "--target", "y"], ["rules"], ["mine", "--densest"]])
def test_pages_and_queries_have_every_notice(command):
    Path("t.csv").write_text("x,y\n" + "".join(f"{n % 20} kg,{n % 20 // 10}\n" for n in range(7, 400, 3)))
    for name in ("a.html", "a.sql"):
        assert "without its unit, kg" in cli(command[0], "t.csv", *command[1:], "-o", name).stderr
        assert "without its unit, kg" in Path(name).read_text()


def test_the_figures_of_a_dense_pattern_are_those_of_its_text():
    penguins = pd.read_csv(ROOT / "data/penguins.csv")
    shown = cli("mine", "penguins", "--densest", "--top", 3).stdout
    for row in miners.densest_patterns(penguins).itertuples():
        shares = miners.covers(penguins, row.pattern.split(" and ")).mean()
        assert miners.covers(penguins, [row.pattern]).sum().item() == row.pattern_support
        assert row.pattern_expected == pytest.approx(len(penguins) * shares.prod())
        assert f" {row.pattern_support} " in shown


@pytest.mark.parametrize(("name", "code"), [("old", 0), ("new-all-dear", 1), ("new-fee-empty", 1), ("new-capitals", 1)])
def test_a_check_has_both_directions_and_fails_where_it_cannot_be_made(name, code):
    assert "and only then" in cli("rules", INPUTS / "plans-old.csv", "-o", "r.csv").stdout
    cli("rules", INPUTS / f"plans-{name}.csv", "--check", "r.csv", code=code)
    assert len(miners.to_sql("r.csv")) == 2
    # The rules of 0.1.0 do not say how many rows tested them.
    pd.read_csv("r.csv").iloc[:, :10].to_csv("old.csv", index=False)
    cli(
        "rules", INPUTS / f"plans-{name}.csv", "--check", "old.csv", code=int(name in ("new-fee-empty", "new-capitals"))
    )


def test_an_exception_to_the_converse_is_listed():
    assert pd.read_csv(
        io.StringIO(cli("rules", INPUTS / "one-fish-on-land.csv", "--exceptions", "-").stdout)
    ).line.tolist() == [55]


def test_rules_are_read_back_as_people_save_them():
    table = pd.DataFrame({"soil": ["sand and silt", "clay"] * 30, "wet": [0, 1] * 30})
    table.to_csv("t.csv", index=False)
    cli("rules", "t.csv", "--shuffles", 0, "-o", "r.tsv")
    cli("rules", "t.csv", "--check", "r.tsv")
    Path("own.csv").write_text("Premise,Conclusion\nsoil = clay,wet = 0\n")
    assert "BROKEN" in cli("rules", "t.csv", "--check", "own.csv", code=1).stdout


def test_findings_and_rows_that_a_spreadsheet_saved_again():
    with pytest.raises(InputError, match=r"saves 60% as 0\.6"):
        miners.evaluate(INPUTS / "pct-found.csv", INPUTS / "pct-resaved.csv")
    found = miners.discover(INPUTS / "leak.csv", "churn", top=1)
    found.to_csv("f.csv", sep=";", decimal=",", index=False)
    assert miners.evaluate("f.csv", INPUTS / "leak.csv").mean_before[0] == pytest.approx(found["mean"][0])
