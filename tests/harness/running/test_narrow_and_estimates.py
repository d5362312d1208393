from pathlib import Path

import pandas as pd
import pytest
import yaml

import harness
from tests.helpers import cli, program

TABLE = "a,b,c\n1,10,\n2,,5.5\n2,11,5\n9,12,5\n"
LISTED = """a_min,a_max,b_min,b_max,c_min,c_max,support
1,2,10,11,,,2
2,2,,,5,5.5,2
,,11,12,5,5,2
"""
PLUGIN = """
import harness, miners
MINER = harness.PythonMiner("narrow", miners.count_narrow_patterns, miners.narrow_patterns)
"""


def run(settings, *options, code=0, **keywords):
    Path("config.yaml").write_text(yaml.safe_dump({"loop": 0} | settings))
    return cli("run", "config.yaml", "--out", "out", *options, code=code, **keywords)


def biclusterer(name, listed, **keys):
    body = f"""
    assert sys.argv[2:5] == ["2", "1", "2"] and "1,10,NaN" in open(sys.argv[1]).read()
    print("found", {listed.count(chr(10)) - 1})
    if sys.argv[5:]:
        open(sys.argv[5], "w").write({listed!r})
    """
    command = [f"./{name}.py", "{input}", "{min_support}", "{max_width}", "{min_columns}"]
    keys |= {
        "kind": "narrow",
        "command": command,
        "patterns": {"command": [*command, "{output}"]},
        "input": {"gap": "NaN"},
    }
    return program(name, body, **keys)


def test_other_biclustering_programs_are_checked_against_ours():
    Path("holed.csv").write_text(TABLE)
    Path("plugin.py").write_text(PLUGIN)
    entries = [
        "narrow",
        "minintchange",
        {"name": "python", "object": "plugin:MINER"},
        biclusterer("right", LISTED),
        biclusterer("wrong", LISTED.replace("1,2,10,11,,,2", "1,2,,,,,3")),
        biclusterer("some", LISTED.replace("1,2,10,11,,,2\n", ""), subset="some"),
        biclusterer("unclosed", LISTED.replace("2,2,,,5,5.5,2", "2,2,11,11,5,5,1"), subset="others"),
    ]
    dataset = {"name": "holed", "path": "holed.csv", "min_support": 2, "max_width": 1, "min_columns": 2}
    done = run({"datasets": [dataset], "miners": entries}, code=1)
    found = harness.load_results("out").set_index("miner")
    assert found.agreement.to_dict() == {
        **dict.fromkeys(["narrow", "python", "right"], "patterns"),
        **{"wrong": "differs", "some": "definitions", "unclosed": "differs"},
    }
    assert "'1 ≤ a ≤ 2' with support 3" in found.detail.wrong and "Narrow patterns" in done.stdout
    assert (found.family.narrow, found["count"].narrow, found.max_width.narrow, found.min_columns.narrow) == (
        "FNIP",
        3,
        "1",
        2,
    )


@pytest.mark.parametrize(
    ("keys", "miner", "message"),
    [
        ({}, "narrow", "cannot run on a dataset without a max_width"),
        ({"max_width": 1}, "lcm", "cannot run on a dataset with a max_width"),
        ({"max_width": "wide"}, "narrow", "'wide' is no width"),
        ({"max_width": {"m1": 1}}, "narrow", "No width is given for 'm2', 'm3'"),
        ({"min_columns": 2}, "minintchange", "Add max_width"),
    ],
)
def test_mistakes(keys, miner, message):
    settings = {"datasets": [{"name": "example", "min_support": 2} | keys], "miners": [miner]}
    assert message in run(settings, "--dry-run", code=2).stderr


def test_an_estimate_is_marked_everywhere_and_confirms_no_miner():
    large = {"name": "large", "synthetic": {"rows": 60, "attributes": 7}, "min_support": [1]}
    estimators = ["estimate-closed", "estimate-generators"]
    settings = {
        "datasets": [{"name": "example", "min_support": 2}, large | {"miners": estimators}],
        "miners": [*estimators, "minintchange"],
    }
    forecasts = [line.split()[-2:] for line in run(settings, "--dry-run", "--estimate").stdout.splitlines()]
    assert ["1", "13"] in forecasts and sum(words[:1] == ["≈"] for words in forecasts) == 2
    run(settings, plots=True)
    found = harness.load_results("out").set_index(["dataset", "miner"])
    assert found.agreement["example", "minintchange"] == "alone" and found.speed_up.isna().all()
    assert found["count"]["example", "estimate-closed"] == 13 and found["count"]["large"].isna().all()
    assert (found.estimate_low["large"] < found.estimate_high["large"]).all()
    table = pd.read_csv("out/tables/estimates.csv")
    assert table.marks.isna().tolist() == [True, False] and table["FIPG/FCIP, 95% to"][1] > table["FIPG/FCIP"][1]
    for name in ("tables/estimates.md", "report.html"):
        assert "≈" in Path("out", name).read_text()
    assert "approx" in Path("out/tables/estimates.tex").read_text() and Path("out/plots/search-space.png").exists()
