from pathlib import Path

import pytest
import typer

from harness._cli.experiments import RunOptions, run
from harness._results.published import published
from tests.helpers import TRANSCRIPTS, cli, config, program, rows_of


def lister(name, edit="lines"):
    """Counts 13 on Table 1 at support 2, and lists LCM's real output after an edit."""
    body = f"""
        lines = open({str(TRANSCRIPTS / "lcm-2.5.patterns")!r}).readlines()
        print('found 13') if len(sys.argv) == 3 else open(sys.argv[1], 'w').writelines({edit})"""
    return program(name, body, patterns={"command": [f"./{name}.py", "{output}"]})


def test_a_wrong_count_is_a_mismatch_for_the_minority():
    done = cli(
        "run", config([program("a"), program("b"), program("liar", "print('found 12')")]), "--out", "out", code=1
    )
    assert [row["status"] for row in rows_of().values()] == ["ok", "ok", "mismatch"]
    assert "its count is 12, against 13 from a" in done.stderr


def test_closed_itemsets_must_agree_with_closed_patterns():
    cli("run", config(["minintchange", "witness", program("liar", "print('found 12')")]), "--out", "out", code=1)
    assert [row["status"] for row in rows_of().values()] == ["mismatch", "ok", "mismatch"]


def test_equal_counts_do_not_hide_other_patterns():
    miners = [
        "minintchange",
        lister("honest"),
        lister("reversed", "lines[::-1]"),
        lister("support", "[line.replace('(5)', '(4)') for line in lines]"),
        lister("twice", "lines[:-1] + lines[-2:-1]"),
        lister("garbled", "['what?']"),
    ]
    cli("run", config(miners), "--out", "out", code=1)
    rows = {miner: row for (miner, _), row in rows_of().items()}
    assert [row["status"] for row in rows.values()] == ["ok", "ok", "ok", "mismatch", "mismatch", "failed"]
    assert rows["honest"]["agreement"] == "patterns"
    assert "'all objects' with support 4" in rows["support"]["detail"]
    assert "m1 = 4" in rows["twice"]["detail"] and "line 1" in rows["garbled"]["detail"]


def test_sets_are_compared_only_up_to_the_configured_size():
    cli("run", config([lister("a"), lister("b", "[]")], agreement={"max_patterns": 12}), "--out", "out")
    assert {row["agreement"] for row in rows_of().values()} == {"counts"}


def test_repeats_that_differ_are_a_mismatch():
    body = f"file = open('{Path.cwd()}/calls', 'a'); file.write('x'); print('found', file.tell())"
    cli("run", config([program("fickle", body)], repeats=2), "--out", "out", code=1)
    assert rows_of()["fickle", "2"]["detail"] == "its repeats counted 1 and 2"


def test_a_known_misprint_is_a_footnote_and_any_other_difference_a_mismatch(monkeypatch, capsys):
    datasets = [{"name": "bolts", "min_support": ["80%", 1]}]
    settings = Path(config(["minintchange"], datasets=datasets, paper=True))
    with pytest.raises(typer.Exit) as done:
        run(settings, options=RunOptions(out=Path("out"), no_plots=True))
    shown = capsys.readouterr().out
    assert done.value.exit_code == 0 and "272,222  272,223 (a)" in shown and "(a) The paper prints" in shown

    monkeypatch.setitem(published()["tables"]["3"][0], "FCIP", 1131)
    with pytest.raises(typer.Exit) as done:
        run(settings, options=RunOptions(out=Path("out"), no_plots=True))
    assert done.value.exit_code == 1 and rows_of()["minintchange", "80%"]["status"] == "mismatch"


def test_a_listing_that_ends_badly_is_a_failure_although_it_wrote_its_file():
    broken = lister("broken", "lines) or sys.exit(3")
    cli("run", config(["minintchange", broken]), "--out", "out", code=1)
    assert "exited with code 3" in rows_of()["broken", "2"]["detail"]
