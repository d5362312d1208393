import io
import json
import signal
import subprocess
import sys
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import miners
from tests.helpers import cli, on_a_terminal, start, until


@pytest.fixture
def endless():
    """More patterns than will ever be listed."""
    pd.DataFrame(np.random.default_rng(0).random((60, 14))).add_prefix("m").to_csv("endless.csv", index=False)
    return "mine", "endless.csv", "--min-support", "1"


def test_count_prints_the_integer_alone():
    done = cli("mine", "bolts", "--min-support", "50%", "--count")
    assert done.stdout == "32107\n" and "20 of 40 objects" in done.stderr
    assert cli("mine", "-", "--min-support", "1", "--count", input="a;b\n1,5;2\n2,5;1\n").stdout == "3\n"


@pytest.mark.parametrize(("miner", "count"), [("lcm", 18), ("grgrowth", 45), ("minintchangeg-h", 44)])
def test_any_miner_can_be_named(miner, count):
    assert len(cli("mine", "example", "--min-support", "1", "--miner", miner).stdout.splitlines()) == 1 + count


def test_files_hold_the_librarys_patterns_for_any_threads():
    for name in ("1.csv", "3.csv", "1.parquet", "3.parquet"):
        cli("mine", "bolts", "--kind", "generators", "--min-support", "16", "--threads", name[0], "-o", name)
    for suffix in ("csv", "parquet"):
        assert Path(f"1.{suffix}").read_bytes() == Path(f"3.{suffix}").read_bytes()
    table = pd.read_parquet("1.parquet")
    assert list(table)[:2] == ["RUN_min", "RUN_max"] and list(table)[-1] == "support" and len(table) > 100_000
    assert (pd.read_csv("1.csv") == table).all(axis=None)


def test_written_bounds_select_the_same_rows():
    rows = [[str(2**53 + i % 3), repr(0.1 * i + 0.2), str(10**25 + i % 2), f"0.1{'0' * 20}{i % 4}"] for i in range(7)]
    Path("t.csv").write_text("a,b,c,d\n" + "".join(",".join(row) + "\n" for row in rows))
    cli("mine", "t.csv", "--min-support", "1", "-o", "p.parquet")
    text = cli("mine", "t.csv", "--min-support", "1").stdout
    for frame in (pd.read_csv(io.StringIO(text), dtype=str), pd.read_parquet("p.parquet").astype(object)):
        assert len(frame) > 20
        for *bounds, support in ([Decimal(str(value)) for value in row] for row in frame.to_numpy()):
            inside = [all(bounds[2 * i] <= Decimal(v) <= bounds[2 * i + 1] for i, v in enumerate(row)) for row in rows]
            assert sum(inside) == support


def test_users_names_stay_text():
    Path("t.csv").write_text('who,=cmd(),<b>,a_$b,"[red]\x1b[2J"\n=evil(),1,2,3,4\n"x,y",2,1,3,5\n')
    written = pd.read_csv(io.StringIO(cli("mine", "t.csv", "--min-support", "1", "--objects", "--describe").stdout))
    assert list(written)[:4] == ["'=cmd()_min", "'=cmd()_max", "<b>_min", "<b>_max"]
    assert json.loads(written.objects[0]) == ["=evil()", "x,y"] and not written.pattern.str.startswith("=").any()
    shown, _ = on_a_terminal("mine", "t.csv", "--plot", "p.png", "--x", "a_$b")
    assert '"=cmd()" = 1 and "<b>" = 2' in shown and "[red]\\x1b" in shown and "\x1b" not in shown
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_a_terminal_gets_a_summary_and_the_most_frequent():
    shown, notices = on_a_terminal("mine", "bolts", "--min-support", "1")
    supports = [int(line.split()[0]) for line in shown.splitlines() if "%" in line]
    assert shown.startswith("272,222 closed patterns") and "1 of 40 objects" in notices
    best = miners.closed_patterns(str(Path(miners.__file__).parents[1] / "data/bolts.csv"), 36)
    assert supports == best.support[:20].tolist()


def test_with_no_support_one_is_chosen_and_told(endless):
    done = cli(*endless[:2], "--count")
    assert 100 < int(done.stdout) <= 10_000 and "chosen as the lowest" in done.stderr


def test_limit_stops_early_and_says_so(endless):
    done = cli(*endless, "--limit", "5")
    assert len(done.stdout.splitlines()) == 6 and "Stopped at the limit of 5" in done.stderr


def test_a_closed_pipe_ends_quietly(endless):
    with start(*endless, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        notices = process.stderr.read()
    assert process.returncode == 0 and "rror" not in notices


def test_a_long_run_shows_progress_and_stops_on_ctrl_c(endless):
    """The first notice takes seconds, so the runs wait for it side by side."""
    ways = [["--threads", "1"], ["--kind", "generators"], ["--miner", "minintchangeg-t"]]
    with ExitStack() as running:
        processes = [running.enter_context(start(*endless, "--count", *options)) for options in ways]
        for process in processes:
            running.callback(process.kill)
        for process in processes:
            assert any("patterns so far" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30)[1].endswith("Interrupted.\n")
            assert process.returncode == 130


@pytest.mark.parametrize(("name", "number"), [("p.csv", signal.SIGINT), ("p.parquet", signal.SIGTERM), ("p.csv", 9)])
def test_an_interrupted_write_leaves_the_old_file(endless, name, number):
    Path(name).write_text("old")
    with start(*endless, "-o", name) as process:
        until(lambda: any(path.stat().st_size for path in Path().glob(".*.partial")))
        process.send_signal(number)
        assert "Traceback" not in process.communicate()[1]
    assert Path(name).read_text() == "old" and len(list(Path().glob(".*.partial"))) == (number == 9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("mine bolt", "Did you mean 'bolts'?"),
        ("mine example --min-support 1.0", "ambiguous"),
        ("mine example --miner witnes", "Did you mean 'witness'?"),
        ("mine example --miner witness --kind closed", "Leave one of the two out"),
        ("mine example -o p.xlsx", ".parquet"),
        ("mine example -o no/p.csv", "no/p.csv: cannot write"),
        ("mine t.csv -o t.csv", "is the input"),
        ("mine t.csv", "--missing drop-rows"),
        ("mine t.csv --columns a,c", "no column 'c'"),
        ("scale t.csv -o t.fimi", "line 3, column 'b'"),
        ("report .", "holds no results"),
    ],
)
def test_bad_usage_is_explained(arguments, words):
    Path("t.csv").write_text("a,b\n1,2\n3,?\n")
    done = cli(*arguments.split(), code=2)
    assert words in done.stderr and not done.stdout and Path("t.csv").read_text() == "a,b\n1,2\n3,?\n"


def test_the_first_run_compiles_even_with_no_writable_home(monkeypatch, tmp_path):
    Path("file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "file"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    runs = [cli("mine", "example", "--min-support", "1", "--count") for _ in range(2)]
    assert ["Compiling" in run.stderr for run in runs] == [True, False] and runs[1].stdout == "18\n"
    assert not list(Path(miners.__file__).parent.rglob("*.nbi"))


def test_help_has_examples_and_loads_nothing_heavy():
    for command in ([], ["mine"], ["run"]):
        assert "Example" in cli(*command, "--help").stdout
    code = "import sys, harness._cli; print({'numpy', 'pydantic', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_only_all_rows_are_100_percent():
    pd.DataFrame({"x": np.arange(3840) / 2}).to_csv("tall.csv", index=False)
    lines = cli("mine", "tall.csv", "--min-support", "3839", "--top", "3").stdout.splitlines()
    assert [line.split()[:2] for line in lines[3:6]] == [["3,840", "100.0%"], *[["3,839", "99.97%"]] * 2]


def test_a_cxt_file_is_in_burmeisters_format():
    cli("scale", "example", "-o", "example.cxt")
    lines = Path("example.cxt").read_text().splitlines()
    assert lines[:11] == ["B", "", "5", "20", "", "g1", "g2", "g3", "g4", "g5", "m1<=4"]
    crosses = [[mark == "X" for mark in line] for line in lines[30:]]
    assert crosses == miners.interordinal_scaling(miners.example()).to_numpy().tolist()
    assert not Path("example.items").exists()
