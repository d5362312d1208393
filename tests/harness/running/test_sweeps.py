"""A researcher's own miners: parameters, metrics, other people's programs, subsets and the baseline."""

import csv
import json
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

import harness
from harness._config.loading import load_config
from harness._run.pattern_sets import first_fault
from harness._run.plan import make_plan
from miners import InputError
from tests import definitions
from tests.helpers import cli, config, lines_of, program, table_of

SWEPT = "print('found 13, closures', int(sys.argv[3]) * 10**17 + int(sys.argv[4]))"


def swept(body=SWEPT, values=(1, 2), **keys):
    entry = program("cbo", body, params={"k": list(values)}, metrics={"closures": r"closures (\S+)"}, **keys)
    return entry | {"command": [*entry["command"], "{k}", "{threads}"], "count": r"found (\d+)"}


def test_a_sweep_has_a_cell_for_each_combination_and_resumes_and_compares():
    keys = {"label": "CbO (ours)", "version": [sys.executable, "-c", "print('cbo 1.2')"]}
    others = {"threads": [1, 2], "baseline": "cbo", "repeats": 2}
    done = cli("run", config([swept(**keys), program("plain")], **others), "--out", "out")
    found = harness.load_results("out")
    own = found[found.miner == "cbo"]
    combinations = [(1, 1), (1, 2), (2, 1), (2, 2)]
    assert list(zip(own["param.k"], own.threads, strict=True)) == combinations and len(found) == 5
    assert own["metric.closures"].tolist() == [k * 10**17 + threads for k, threads in combinations]
    assert set(own.label) == {"CbO (ours)"} and set(own.version) == {"cbo 1.2"}
    assert "100000000000000002" in Path("out/results.csv").read_text() and "Geometric mean" in done.stdout
    for table in ("closed", "metrics", "baseline", "speed-ups"):
        assert "CbO (ours) (k=2, threads=1)" in Path(f"out/tables/{table}.md").read_text()
    Path("before").mkdir()
    Path("before/runs.jsonl").write_bytes(Path("out/runs.jsonl").read_bytes())
    more = config([swept(values=(3, 2), **keys), program("plain")], **others)
    assert "finished runs kept, 4 to go" in cli("run", more, "--out", "out").stderr
    assert "Counts that differ: 0, in 3 common cells" in cli("compare", "before", "out").stdout


def test_the_variants_of_one_miner_neither_confirm_each_other_nor_outvote_another():
    assert "confirms" not in cli("run", config([swept()]), "--out", "alone").stderr
    done = cli(
        "run", config([swept("print('found 12')", (1, 2, 3)), program("b"), program("c")]), "--out", "out", code=1
    )
    assert harness.load_results("out").status.tolist() == ["mismatch"] * 3 + ["ok"] * 2
    assert "gave no number for its metric 'closures' in 3 cells" in done.stderr


def test_a_plugin_beside_its_config_gets_typed_keywords_and_gives_metrics():
    Path("own.py").write_text(
        "import harness\n"
        "def count(data, support, share, word, threads):\n"
        "    return 13, {'seen': 10 * share + threads + len(word)}\n"
        "MINER = harness.PythonMiner('closed', count)\n"
    )
    Path("c.yaml").write_text(
        "datasets: [{name: example, min_support: 2}]\nthreads: 2\nloop: 0\nprecision: {within: 90%, budget: 0.1}\n"
        "repeat_under: 1min\nminers: [{name: own, object: 'own:MINER', params: {share: [0.5, 1e-1], word: no}}]"
    )
    cli("run", "c.yaml", "--out", "out")
    found = harness.load_results("out")
    assert found["metric.seen"].tolist() == [9, 5] and found.repeats.tolist() == [2, 2]


def test_a_program_gets_the_layout_that_it_asks_for_and_its_time_has_a_unit():
    body = f"open('{Path.cwd()}/seen', 'w').write(open(sys.argv[1]).read()); print('found 13 in 2ms')"
    keys = {"kind": "closed", "time": r"(\d+)ms", "time_unit": "ms"}
    cli("run", config([program("a", body, input={"separator": "\t", "row_labels": True}, **keys)]), "--out", "out")
    assert lines_of("seen")[:2] == ["object\tm1\tm2\tm3", "g1\t5\t7\t6"]
    assert harness.load_results("out").mine_s[0] == 0.002
    cli("run", config([program("a", body, input={"separator": "space", "header": False}, **keys)]), "--out", "out")
    assert lines_of("seen")[0] == "5 7 6"


def test_a_time_may_have_commas_between_its_thousands():
    entry = program("a", "print('found 13 in 1,250 us')", time=r"in (\S+)", time_unit="us")
    cli("run", config([entry]), "--out", "out")
    assert harness.load_results("out").mine_s[0] == pytest.approx(0.00125)


def test_all_mistakes_come_together_with_their_lines():
    program("a")
    Path("c.yaml").write_text("""\
datasets: [{name: example, min_support: 2}]
miners:
  - name: a
    kind: closed-itemsets
    command: [./a.py, "{order}", "{odrer}"]
    params: {order: [1, 2], unused: [1], threads: [1]}
    count: (.)
    metrics: {n: no group}
    input: {separator: ab, heder: true}
    time_unit: ms
  - {name: minintchange, params: {k: [1, 1]}, label: a}
baseline: b
figures:
  - {name: ../f, type: pie, width: 3 feet}
  - {name: g, type: line, x: param.ordre, y: miner, miners: [c]}
""")
    with pytest.raises(InputError) as error:
        load_config(Path("c.yaml"))
    expected = {
        5: ["no placeholder {odrer}"],
        6: ["nothing uses the parameter 'unused'", "fills in 'threads'"],
        8: ["0 groups"],
        9: ["reads FIMI", "cannot stand between numbers", "Did you mean 'header'"],
        10: ["time_unit goes with time"],
        11: ["has a value twice", "built-in miner has no parameters", "would stand for two miners"],
        12: ["baseline 'b' is not among"],
        14: ["cannot name a file", "type cannot be 'pie'", "is no length"],
        15: ["Did you mean 'param.order'", "holds no numbers", "'c' is not among"],
    }
    told = str(error.value).splitlines()
    for line, messages in expected.items():
        for message in messages:
            assert any(own.startswith(f"  line {line}:") and message in own for own in told), (message, told)


def test_a_parameter_that_a_plugin_does_not_take_is_a_mistake():
    Path("own.py").write_text("import harness\nMINER = harness.PythonMiner('closed', lambda data, support: 13)\n")
    with pytest.raises(InputError, match="take no keyword 'k'"):
        make_plan(load_config(Path(config([{"name": "own", "object": "own:MINER", "params": {"k": 1}}]))))


def lister(name, rows, count=None, **keys):
    """Its rows are patterns of the paper's Table 1, as bounds and a support."""
    listing = "header\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    body = f"open('out.txt', 'w').write({listing!r}); print('found', {len(rows) if count is None else count})"
    return program(name, body, kind="closed", patterns={"command": [f"./{name}.py"]}, subset=name) | keys


def test_a_subset_is_checked_by_the_definitions_and_not_held_to_its_familys_count():
    top, pair = (4, 6, 7, 9, 4, 8, 5), (4, 4, 8, 9, 5, 8, 2)
    miners = {
        "": [program("whole"), lister("top", [top]), lister("none", [])],
        "is not closed": [lister("open", [(4, 4, 7, 9, 4, 8, 2)])],
        "is not frequent": [lister("rare", [(5, 5, 7, 7, 6, 6, 1)])],
        "is listed 2 times": [lister("twice", [top, top])],
        "with support 3, and has 2": [lister("wrong", [(*pair[:-1], 3)])],
        "but lists 1": [lister("fewer", [top], count=2)],
        "the whole family has 13": [program("many", "print('found 14')", subset="many")],
        "is missing from": [lister("one", [top], subset="stable"), lister("other", [pair], subset="stable")],
    }
    done = cli("run", config([entry for entries in miners.values() for entry in entries]), "--out", "out", code=1)
    found = harness.load_results("out").set_index("miner")
    for detail, entries in miners.items():
        for row in (found.loc[entry["name"]] for entry in entries):
            assert row.status == ("mismatch" if detail else "ok") and detail in row.detail, row.detail
    assert found.agreement["top"] == "definitions" and "In 2 cells of subset miners" in done.stderr
    (row,) = csv.DictReader(lines_of("out/tables/closed.csv"))
    assert (row["|FCIP|"], row["top (patterns)"], row["none (patterns)"]) == ("13", "1", "0")


@given(definitions.tables(), st.sampled_from(["FCIP", "FIPG", "FISG"]), st.data())
def test_the_check_accepts_exactly_the_patterns_of_the_family(case, family, data):
    rows, min_support = case
    table = table_of(rows)
    domains = [domain.tolist() for domain in table.domains]
    members = [
        (*(domains[bound // 2].index(value) for bound, value in enumerate(pattern[:-1])), pattern[-1])
        for pattern in definitions.expected(rows, min_support, family)
    ]
    assert first_fault(table, min_support, family, Counter(members)) == ""
    for _ in range(5):
        ends = [sorted(data.draw(st.tuples(*[st.integers(0, len(domain) - 1)] * 2))) for domain in domains]
        inside = [
            all(d[low] <= v <= d[high] for v, d, (low, high) in zip(row, domains, ends, strict=True)) for row in rows
        ]
        pattern = (*(end for pair in ends for end in pair), sum(inside))
        assert bool(first_fault(table, min_support, family, Counter([pattern]))) == (pattern not in members)


def test_the_baseline_is_set_against_each_miner_on_the_cells_that_both_solved():
    def timed(name, seconds):
        return program(name, f"print('found', 13 - 5 * (sys.argv[2] == '3'), 'in', {seconds})", time=r"in (\S+)")

    slow = timed("slow", "0.008 if sys.argv[2] == '3' else 0.002")
    broken = timed("broken", "0.0005 if sys.argv[2] == '3' else 'never'")
    done = cli(
        "run", config([slow, timed("own", 0.001), broken], (3, 2), baseline="own", repeats=2), "--out", "out", code=1
    )
    rows = [
        [row[name] for name in ("Dataset", "slow", "broken")]
        for row in csv.DictReader(lines_of("out/tables/baseline.csv"))
    ]
    rounded = [[json.dumps(round(float(cell), 6)) if cell[0].isdigit() else cell for cell in row] for row in rows]
    assert rounded == [
        ["example", "8.0", "0.5"],
        ["example", "2.0", "failed"],
        ["Geometric mean", "4.0", "0.5"],
        ["Cells in it", "2.0", "1.0"],
    ]
    assert "own is 4.00× (4.00 to 4.00) as fast as slow over 2 cells" in done.stderr
    assert "| Solved |  | 2 of 2 | 2 of 2 | 1 of 2 |  |" in lines_of("out/tables/closed.md")
