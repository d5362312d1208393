"""What `discover` answered at a release, it answers today, and the files that it wrote still apply."""

import json
from pathlib import Path

import pandas as pd
import pytest

import miners
from miners.sklearn import PatternFeatures
from tests.helpers import ROOT
from tests.released.answers import QUESTIONS, TABLES, awkward_table

ANSWERS = json.loads((Path(__file__).parent / "answers-4fac47f.json").read_text())
STORED = ROOT / "tests/stored/findings-1"


@pytest.mark.parametrize("name", QUESTIONS)
def test_answers_stay(name):
    table, target, options = QUESTIONS[name]
    released = pd.DataFrame(ANSWERS[name])
    found = miners.discover(TABLES[table](), target, **options)
    pd.testing.assert_frame_equal(found[list(released)], released, check_dtype=False, rtol=1e-9)


def test_features_stay():
    penguins = pd.read_csv(TABLES["penguins"]()).dropna(subset="body_mass_g")
    features = PatternFeatures().fit(penguins.drop(columns="body_mass_g"), penguins.body_mass_g)
    released = ANSWERS["later patterns"]
    assert features.get_feature_names_out().tolist() == released["pattern"]
    assert features.transform(penguins.drop(columns="body_mass_g")).sum(axis=0).tolist() == released["support"]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet"])
def test_files_of_findings_still_apply(suffix):
    counted = pd.read_parquet(STORED / "awkward.parquet")
    covered = miners.covers(awkward_table(), STORED / f"awkward.{suffix}")
    assert len(counted) == 5
    assert list(covered) == counted.pattern.tolist()
    assert covered.sum().tolist() == counted.support.tolist()
