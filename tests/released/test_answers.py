"""What `discover` answered at a release, it answers today, and the files that it wrote still apply."""

import json
from pathlib import Path

import pandas as pd
import pytest

import miners
from miners.sklearn import PatternFeatures
from tests.helpers import ROOT
from tests.released.answers import CURVES, QUESTIONS, TABLES, awkward_table, coded_table, shifts_table

ANSWERS = {
    name: answer
    for path in Path(__file__).parent.glob("answers-*.json")
    for name, answer in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize("name", QUESTIONS | CURVES)
def test_answers_stay(name):
    table, target, options = (QUESTIONS | CURVES)[name]
    released = pd.DataFrame(ANSWERS[name])
    found = (miners.tradeoff if name in CURVES else miners.discover)(TABLES[table](), target, **options)
    if name in ("holdout", "exponent"):
        # Their second pattern does not hold up on unseen rows, and so ends the list.
        assert found.verdict.tolist() == ["beats chance", "no better than chance"]
        released = released[:2].assign(p_value=[released.p_value[0], found.p_value[1]], verdict=found.verdict)
    if name == "low curve":
        # Its second rung is not borne out, so that corner has the level and the figure of any other.
        assert (found.rung[4], released.rung[4]) == (0, 2)
        found, released = found.drop(index=4), released.drop(index=4)
    if name == "ladder":
        # The rung was let in by a narrow margin, which flatters its figure.
        assert found.uncertain[1]
        released.loc[1, "holdout_mean"] = float("nan")
    pd.testing.assert_frame_equal(found[list(released)], released, check_dtype=False, rtol=1e-9)


def test_features_stay():
    penguins = pd.read_csv(TABLES["penguins"]()).dropna(subset="body_mass_g")
    features = PatternFeatures().fit(penguins.drop(columns="body_mass_g"), penguins.body_mass_g)
    released = ANSWERS["later patterns"]
    assert features.get_feature_names_out().tolist() == released["pattern"]
    assert features.transform(penguins.drop(columns="body_mass_g")).sum(axis=0).tolist() == released["support"]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet"])
@pytest.mark.parametrize(
    ("stem", "table"),
    [("findings-1/awkward", awkward_table), ("findings-2/shifts", shifts_table), ("findings-3/coded", coded_table)],
)
def test_files_of_findings_still_apply(stem, table, suffix):
    counted = pd.read_parquet(ROOT / f"tests/stored/{stem}.parquet")
    covered = miners.covers(table(), ROOT / f"tests/stored/{stem}.{suffix}")
    assert len(counted) == 5
    assert list(covered) == counted.pattern.tolist()
    assert covered.sum().tolist() == counted.support.tolist()


def test_a_stored_reading_still_tells_how_to_read_one_row():
    """Alone, a row does not show that its day comes first, nor the order of the grades."""
    stored = ROOT / "tests/stored/findings-2/shifts.csv"
    table = shifts_table()
    row = table[(table.day == "03/12/2022") | (table.day == "04/12/2022") | (table.day == "02/12/2022")].head(1)
    alone = miners.covers(row.astype({"grade": str}), stored)
    assert alone.to_numpy().tolist() == miners.covers(table, stored).loc[row.index].to_numpy().tolist() != []


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet"])
def test_stored_findings_still_know_their_question(suffix):
    stored = pd.read_parquet(ROOT / "tests/stored/findings-4/compared.parquet")
    scores = miners.evaluate(ROOT / f"tests/stored/findings-4/compared.{suffix}", shifts_table())
    figures = ["support", "mean", "support_a", "mean_a", "mean_b", "within", "mix"]
    assert len(stored) and scores[figures].to_numpy() == pytest.approx(stored[figures].to_numpy())
