import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from harness._config.loading import load_config
from harness._config.schema import json_schema
from harness._run.plan import make_plan
from miners import InputError
from tests.helpers import ROOT, cli, config, program

GOOD = "datasets: [{name: example, min_support: [2]}]\nminers: [witness]\n"


def plan_of(text):
    Path("c.yaml").write_text(text)
    return make_plan(load_config(Path("c.yaml")))


def test_all_mistakes_come_back_together_with_their_lines():
    Path("c.yaml").write_text("""\
datasets:
  - name: bolt
    min_support: [80%, 1.0]
  - name: soil
    path: absent.csv
    min_suport: [1]
miners:
  - minintchang
  - {name: lcm, binary: ./absent}
  - name: mine
    kind: closed-itemset
    command: [sleep, "{min_suport}"]
    count: 'found \\d+'
repeats: 0
repeats: 2
limits: {time: soon, memory: 4, tme: 1}
""")
    lines = cli("run", "c.yaml", code=2).stderr.splitlines()
    for number, words in [
        (2, "Did you mean 'bolts'?"),
        (3, "ambiguous"),
        (4, "'min_support' is missing"),
        (5, "absent.csv"),
        (6, "Did you mean 'min_support'?"),
        (8, "Did you mean 'minintchange'?"),
        (9, "./absent"),
        (11, "Did you mean 'closed-itemsets'?"),
        (12, "{min_suport}"),
        (13, "0 groups"),
        (14, "repeats"),
        (15, "duplicate key 'repeats', first on line 14"),
        (16, "not a duration"),
        (16, "with its unit"),
        (16, "Did you mean 'time'?"),
    ]:
        assert any(line.startswith(f"  line {number}: ") and words in line for line in lines), (number, words)
    assert lines[0] == "Error: c.yaml has 15 mistakes:"


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))
MERGES = "a0: &a0 {x: 1}\n" + "".join(f"a{i}: &a{i} {{<<: [{f'*a{i - 1}, ' * 9}]}}\n" for i in range(1, 12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOMB, "limit of 100,000 values"),
        (MERGES, "limit of 100,000 values"),
        ("a: &a [*a]", "20 levels"),
        ("a: " + "[" * 50_000, "20 levels"),
        ("#" * 1_000_001, "1,000,000 bytes"),
        (GOOD + "repeats: 1000000000", "limit is 100,000"),
        (
            "datasets: [{name: s, synthetic: {rows: 10000000000, attributes: 5}, min_support: 1}]\nminers: [lcm]",
            "limit is",
        ),
        (
            "datasets: [{name: s, synthetic: {rows: 50000, attributes: 2}, min_support: 1}]\nminers: [lcm]",
            "200,000,000",
        ),
        (GOOD + "name: !!python/object/apply:os.getcwd []", "not allowed"),
        (GOOD + "\tname: tab", "line 3: this is not YAML"),
        ("", "not a config"),
        ("datasets: 5\nminers: [[], 7, {name: [1]}]", "datasets must be a list"),
        (GOOD.replace("[witness]", "[witness, witness]"), "listed twice"),
        (GOOD.replace("[2]", "[2], columns: [m9]"), "no column 'm9'"),
        (GOOD.replace("[2]", "[2], sample: {rows: 6}"), "cannot sample 6 rows"),
        (GOOD.replace("[2]", "[2], miners: [lcm]"), "not among this config's miners"),
        (GOOD.replace("[witness]", "[{name: x, command: [sleep, {input}], kind: closed, count: (.)}]"), "quotes"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, words):
    with pytest.raises(InputError) as refused:
        plan_of(text)
    assert words in str(refused.value) and "c.yaml" in str(refused.value)


def test_columns_samples_and_reading_options():
    Path("data").mkdir()
    Path("data/d.csv").write_text("2020|no|z\n" + "".join(f"{i}|{i},5|?\n" for i in range(50)))
    text = """
        datasets:
          - {name: d, path: data/d.csv, columns: [no, 2020], header: true, decimal: ",", separator: "|",
             sample: {rows: 10, seed: 4}, min_support: [0.29, rows-3, 20%]}
        miners: [witness]"""
    plan = plan_of(text)
    table = plan.datasets["d"].data
    assert table.names == ("no", "2020") and (table.columns[0] - table.columns[1] == 0.5).all() and table.rows == 10
    assert [cell.min_support for cell in plan.cells] == [7, 2]
    assert plan_of(text).datasets["d"].facts == plan.datasets["d"].facts
    assert plan_of(text.replace("seed: 4", "seed: 5")).cells[0].key != plan.cells[0].key


def test_a_dry_run_prints_the_plan_and_runs_nothing():
    entry = program("a", f"open('{Path.cwd()}/ran', 'w')")
    shown = cli("run", config([entry, "lcm"], ["60%", 1], repeats=3), "--dry-run").stdout
    assert "4 cells, and 12 runs" in shown and "re-implementation" in shown
    assert not Path("ran").exists() and not Path("results").exists()


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.yaml")), ids=lambda path: path.name)
def test_shipped_configs_fit_the_schema_and_survive_resolving(path):
    jsonschema.validate(yaml.safe_load(path.read_text()), json_schema())
    experiment = load_config(path).experiment
    Path("resolved.yaml").write_text(yaml.safe_dump(experiment.plain()))
    assert load_config(Path("resolved.yaml")).experiment == experiment


def test_the_published_schema_is_current_and_strict():
    schema = json.loads(cli("schema").stdout)
    assert schema == json.loads((ROOT / "configs" / "schema.json").read_text())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(GOOD + "repeat: 3"), schema)


def test_reproduce_plans_every_published_count():
    plan = make_plan(load_config(ROOT / "configs" / "paper.yaml"))
    native = {(c.dataset.name, c.support, c.adapter.family) for c in plan.cells if c.adapter.origin == "native"}
    for table, rows in plan.record()["paper"]["tables"].items():
        for row in rows:
            for family in ["FCIP"] if table == "3" else ["FCIP", "FIPG", "FISG"]:
                assert (row["dataset"], str(row["support"]), family) in native
    assert "600 s" in cli("reproduce", "--full", "--dry-run").stdout


def test_a_name_has_one_folder_however_its_accents_are_stored():
    Path("c.yaml").write_text(GOOD + "name: e\u0301tude")
    assert load_config(Path("c.yaml")).default_folder == Path("results/\xe9tude")
