"""The files of findings and rules that each release wrote still apply."""

import pandas as pd
import pytest

import miners
from tests.helpers import ROOT
from tests.stored.tables import awkward_table, coded_table, plans_table, shifts_table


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


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_stored_rules_still_apply(suffix):
    checked = miners.check_rules(shifts_table(), ROOT / f"tests/stored/rules-1/shifts.{suffix}")
    assert len(checked) >= 5 and (checked.support == checked.support_before).all()
    assert (checked.exceptions == checked.exceptions_before).all()


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_stored_findings_know_their_mix_and_their_zone(suffix):
    path = ROOT / f"tests/stored/findings-5/offer.{suffix}"
    stored = pd.read_parquet(path.with_suffix(".parquet"))
    assert miners.evaluate(path, plans_table())["mean"].tolist() == pytest.approx(stored["mean"].tolist())
    assert "Europe/Berlin" in miners.to_sql(path, "duckdb")[0]


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_stored_rules_have_their_converse(suffix):
    checked = miners.check_rules(plans_table().assign(fee=45), ROOT / f"tests/stored/rules-2/plans.{suffix}")
    assert checked.broken.any()
    assert not miners.check_rules(plans_table(), ROOT / f"tests/stored/rules-2/plans.{suffix}").broken.any()
