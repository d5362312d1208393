"""Repeats that are added for precision, with real processes that take turns."""

import json
from itertools import groupby, pairwise
from pathlib import Path

import pytest

import harness
from harness._config.loading import load_config
from miners import InputError
from tests.helpers import alive, cli, config, lines_of, program, start, until

SLEEPER = """
import harness, os, time
def sleeper(name):
    def count(data, min_support):
        if len(data) < 5: return 1
        began = time.monotonic()
        if name == "b" and os.path.exists("turn-go") and os.path.exists({here!r} + "/hang"):
            print(os.getpid(), file=open({here!r} + "/hanging", "w"), flush=True)
            time.sleep(999)
        time.sleep(0.003)
        with open({here!r} + "/calls", "a") as log: print(name, began, time.monotonic(), file=log)
        return 13
    return harness.PythonMiner("closed-itemsets", count)
A, B = sleeper("a"), sleeper("b")
"""


def sleepers():
    Path("sleepers.py").write_text(SLEEPER.format(here=str(Path.cwd())))
    return [
        {"name": name, "object": f"sleepers:{name.upper()}", "env": {"PYTHONPATH": str(Path.cwd())}} for name in "ab"
    ]


def stored_runs():
    return [record for record in map(json.loads, lines_of("out/runs.jsonl")) if record["type"] == "run"]


def test_short_cells_take_turns_until_each_speed_up_is_known():
    arguments = ("run", config([*sleepers(), program("whole")], loop="30ms", precision="90%"), "--out", "out")
    assert "2 of 2 speed-ups from paired repeats are known within 90%" in cli(*arguments).stderr
    found = harness.load_results("out")
    slower = found.dropna(subset="speed_up")
    assert len(slower) == 2 and (slower.pairs >= 4).all() and set(found["count"]) == {13}
    assert (slower.speed_up_low <= slower.speed_up).all() and (slower.speed_up_high <= 1.9 * slower.speed_up).all()
    assert found.wall_s.notna().all() and "95% from" in Path("out/tables/speed-ups.csv").read_text()

    calls = [line.split() for line in lines_of("calls")]
    assert all(float(earlier[2]) <= float(later[1]) for earlier, later in pairwise(calls)), "two ran at once"
    assert len(list(groupby(name for name, *_ in calls))) > 4 * 12
    before = stored_runs()
    cli(*arguments)
    assert stored_runs() == before


def test_the_budget_ends_the_repeats_and_a_larger_one_resumes_them():
    miners = [program("a"), program("b")]
    for rounds, budget in ((1, 1e-6), (2, None)):
        budget = budget or stored_runs()[-1]["round_s"] + 1e-6
        settings = config(miners, precision={"within": "0.001%", "budget": f"{budget:.9f}s"}, repeat_under="1min")
        cli("run", settings, "--out", "out")
        assert len(stored_runs()) == 2 + 2 * rounds


def test_a_miner_that_hangs_in_its_turn_spoils_only_its_own_cell():
    Path("hang").touch()
    cli("run", config(sleepers(), loop="30ms", precision="50%", limits={"time": "3s"}), "--out", "out")
    assert harness.load_results("out").status.tolist() == ["ok", "timeout"]


def test_ctrl_c_ends_the_processes_that_take_turns():
    Path("hang").touch()
    with start("run", config(sleepers(), loop="30ms", precision="50%"), "--out", "out") as runner:
        (pid,) = until(lambda: lines_of("hanging"))
        runner.send_signal(2)
        assert "Traceback" not in runner.communicate()[1]
    assert runner.returncode == 130 and not alive(pid) and len(stored_runs()) == 2


@pytest.mark.parametrize(
    ("precision", "words"), [("tight", "such as 10%"), (10, "between 0 and 100%"), ({"withn": "5%"}, "'within'")]
)
def test_mistakes(precision, words):
    with pytest.raises(InputError, match="line") as refused:
        load_config(Path(config(["witness"], precision=precision)))
    assert words in str(refused.value)
