"""Whatever the library prints as a pattern, it takes back."""

import pandas as pd
import pytest
from hypothesis import given, strategies as st

import miners
from tests import definitions
from tests.helpers import ROOT, cli

PENGUINS = pd.read_csv(ROOT / "data/penguins.csv")
NAMES = ["a", "1", "2.5", "-a", "in and out", "x ≥ y", " é ", "'q'", '"q', "p is missing", "a,b", "all objects", "a\nb"]


@given(definitions.tables(), st.permutations(NAMES))
def test_mined_patterns_read_back(case, names):
    rows, min_support = case
    data = pd.DataFrame(rows, columns=names[: len(rows[0])])
    mined = miners.generators(data, min_support, describe=True, closure=True, objects=True, limit=6)
    assert miners.covers(data, mined).sum().tolist() == mined.support.tolist()
    for row, pattern in zip(mined.itertuples(), miners.patterns(data, mined), strict=True):
        assert miners.pattern(data, row.pattern) == pattern
        assert miners.image(data, repr(pattern)) == list(row.objects)
        assert miners.covers(data, pattern).iloc[:, 0].sum() == miners.support(data, row.closure) == row.support
        assert str(miners.closure(data, row.pattern)) == row.closure


def test_the_summary_and_items_read_back():
    lines = cli("mine", "bolts", "--min-support", "80%", "--top", "30").stdout.splitlines()[3:33]
    bolts = ROOT / "data/bolts.csv"
    for support, _, text in (line.split(maxsplit=2) for line in lines):
        assert miners.support(bolts, text) == int(support)
    scaled = miners.interordinal_scaling(miners.example())
    pd.testing.assert_frame_equal(miners.covers(miners.example(), list(scaled)), scaled)


def test_findings_read_back_with_their_words_and_gaps(capsys):
    for row in miners.discover(PENGUINS, "species", shuffles=0, top=2).itertuples():
        assert miners.support(PENGUINS, row.pattern) == len(miners.image(PENGUINS, row.pattern)) == row.support
    closed = miners.closure(PENGUINS, "island = Dream and bill_length_mm ≥ 42.4", missing="drop-rows")
    own = PENGUINS.query("island == 'Dream' and bill_length_mm >= 42.4")
    assert closed["body_mass_g"] == (own.body_mass_g.min(), own.body_mass_g.max())
    assert "just these 69 objects" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "support"),
    [("m3 >= 6", 2), ("all objects", 5), ("all rows", 5), ("m1 < 5\n  and m2 != 9", 1), ("-inf ≤ m1 ≤ 4 ", 2)],
)
def test_typed_patterns(text, support):
    assert miners.support(miners.example(), text) == miners.covers(miners.example(), text).sum().item() == support


def test_booleans_are_mined_as_numbers_and_read_back():
    flags = pd.DataFrame({"on": [True, False, True]})
    mined = miners.closed_patterns(flags, 1, describe=True)
    assert miners.covers(flags, mined).sum().tolist() == mined.support.tolist() == [3, 2, 1]
