import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from harness._base.process import Limits, run_measured
from tests.helpers import alive, cli, config, lines_of, program, rows_of, script, start, until

ROOMY = Limits(60, 8 * 10**9)
SPIKE = "block = b'x' * 200_000_000; time.sleep(0.02); del block"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="this is read from /proc")
# Without /proc the warden works as it does on macOS.
either_way = pytest.mark.parametrize("use_proc", [True, False] if sys.platform == "linux" else [False])


def measure(body, limits=ROOMY, **options):
    return run_measured([str(script("program", body))], Path.cwd(), limits, **options)


def stubborn(then):
    """A program with a child and a daemon. All three ignore SIGTERM, and write their numbers to `pids`."""
    return f"""
        import signal
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        def report():
            with open({str(Path("pids").absolute())!r}, 'a') as file: print(os.getpid(), file=file)
        if not os.fork():
            if not os.fork():
                os.setsid()
                if os.fork(): os._exit(0)
            report(); time.sleep(600)
        report()
        while len(open({str(Path("pids").absolute())!r}).readlines()) < 3: time.sleep(0.01)
        {then}"""


@either_way
def test_a_short_spike_is_seen(use_proc):
    idle = measure("pass", use_proc=use_proc).peak_rss_mb
    finished = measure(f"time.sleep(0.2); {SPIKE}; time.sleep(0.2)", use_proc=use_proc)
    assert finished.peak_rss_mb - idle == pytest.approx(200, rel=0.1)
    assert max(level for _, level in finished.memory) == pytest.approx(finished.peak_rss_mb, abs=0.1)


@on_linux
def test_a_spike_in_a_child_adds_to_its_parent():
    child = script("child", f"time.sleep(0.2); {SPIKE}; time.sleep(0.2)")
    finished = measure(f"import subprocess; held = b'x' * 300_000_000; subprocess.run([{str(child)!r}])")
    assert finished.peak_rss_mb == pytest.approx(510, rel=0.1)


@on_linux
def test_pages_shared_by_forks_count_once():
    finished = measure("held = b'x' * 300_000_000; os.fork(); os.fork(); time.sleep(0.5)")
    assert finished.peak_rss_mb == pytest.approx(310, rel=0.1)


@either_way
def test_a_small_program_is_small_beside_a_large_runner(use_proc):
    held = np.ones(10**9, np.uint8)
    assert run_measured(["sleep", "0.05"], Path.cwd(), ROOMY, use_proc=use_proc).peak_rss_mb < 12
    assert held[-1]


def test_cpu_time_is_the_trees_and_not_the_wall():
    finished = measure("""
        if os.fork(): os.wait(); time.sleep(0.5)
        else:
            while time.process_time() < 0.3: pass""")
    assert 0.3 <= finished.cpu_s <= finished.wall_s - 0.4


@either_way
def test_the_memory_limit_holds_for_the_sum(use_proc):
    body = "os.fork(); os.fork(); held = b'x' * 100_000_000; time.sleep(600)"
    assert measure(body, Limits(60, 250_000_000), use_proc=use_proc).ending == "memory"


@either_way
@pytest.mark.parametrize(("then", "ending"), [("time.sleep(600)", "timeout"), ("pass", "exited")])
def test_no_process_outlives_its_run(then, ending, use_proc):
    assert measure(stubborn(then), Limits(2, 10**9), use_proc=use_proc).ending == ending
    assert len(lines_of("pids")) == 3 and not any(map(alive, lines_of("pids")))


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_no_process_outlives_the_runner(number, monkeypatch, tmp_path):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    with start("run", config([program("stubborn", stubborn("time.sleep(600)"))]), start_new_session=True) as runner:
        until(lambda: len(lines_of("pids")) == 3)
        tree = psutil.Process(runner.pid).children(recursive=True)
        os.killpg(runner.pid, number)
        assert "Traceback" not in runner.communicate()[1]
    until(lambda: not any(map(alive, [*lines_of("pids"), *(process.pid for process in tree)])), 20)
    assert not list((tmp_path / "scratch").iterdir())


def test_no_process_outlives_a_killed_warden():
    assert measure(stubborn("os.kill(os.getppid(), 9); time.sleep(600)")).ending == "stopped"
    assert not any(map(alive, lines_of("pids")))


def test_each_fault_spoils_only_its_own_cell():
    faults = {
        "crash": ("print('last words', flush=True); os.abort()", "failed", "signal 6", "last words"),
        "error": ("print('found 13'); sys.exit(3)", "failed", "code 3", "found 13"),
        "hang": ("print('thinking', flush=True); time.sleep(600)", "timeout", "time limit", "thinking"),
        "flood": ("while True: os.write(1, b'spam ' * 100_000)", "failed", "flooded", "spam"),
        "nonsense": ("os.write(1, b'\\xff\\x00 lorem')", "failed", "no count", "lorem"),
        "fraction": ("print('found 1.5')", "failed", "not a whole number", "1.5"),
        "greedy": ("held = b'x' * 900_000_000; time.sleep(600)", "out_of_memory", "memory limit", ""),
    }
    miners = [program("good"), *(program(name, fault[0]) for name, fault in faults.items())]
    cli("run", config(miners, [2, 3], limits={"time": "4s", "memory": "200MB"}), "--out", "out", code=1)
    rows = rows_of()
    assert [rows["good", support]["count"] for support in "23"] == ["13", "8"]
    for name, (_, status, reason, output) in faults.items():
        row = rows[name, "3"]
        assert row["status"] == status and reason in row["detail"] and output in row["output"] and not row["count"]
        assert rows[name, "2"]["status"] == ("failed" if status == "failed" else "skipped")
    assert Path("out/runs.jsonl").stat().st_size < 100_000


def test_a_limit_is_a_result_and_no_failure():
    cli("run", config([program("hang", "time.sleep(600)")], limits={"time": "200ms"}), "--out", "out")
    assert rows_of()["hang", "2"]["status"] == "timeout"


def test_short_cells_are_looped_and_compiling_is_not_measured(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    cli("run", config(["minintchange", program("quick")], loop="1s", threads=2), "--out", "out")
    native, quick = rows_of()["minintchange", "2"], rows_of()["quick", "2"]
    assert int(native["loops"]) > 1 and int(quick["loops"]) > 1
    assert (native["timing"], native["threads"], quick["timing"], quick["threads"]) == ("mining", "2", "process", "1")
    assert 0 <= float(native["above_idle_mb"]) < float(native["peak_rss_mb"]) and list(tmp_path.glob("empty/**/*.nbc"))


def test_arguments_reach_a_program_with_no_shell():
    words = ["$(touch hacked)", "a b; touch hacked", "{braces}", "a|b", "<0.5", "x{3}"]
    entry = program("echo", f"print('found', 13 * (sys.argv[3:] == {words!r}))")
    entry["command"] += [word.replace("{braces}", "{{braces}}") for word in words]
    cli("run", config([entry]), "--out", "out")
    assert rows_of()["echo", "2"]["count"] == "13"


def test_a_worker_imports_little():
    code = "import sys, harness._adapters.worker, miners._kernels.schedule\n"
    code += "print({'pandas', 'matplotlib', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@on_linux
def test_the_memory_limit_holds_after_the_main_thread_has_ended():
    body = """
        import ctypes, threading
        def grow(): time.sleep(0.3); held = b'x' * 400_000_000; time.sleep(600)
        threading.Thread(target=grow).start()
        ctypes.CDLL(None).pthread_exit(0)"""
    assert measure(body, Limits(20, 200_000_000)).ending == "memory"


def test_a_miner_has_its_own_variables_and_finds_files_at_home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("answer").write_text("13")
    body = (
        "print('found', open(os.environ['FILE']).read() if os.environ['MODE'] == '007' else open(sys.argv[3]).read())"
    )
    entries = [program("a", body, env={"FILE": "~/answer", "MODE": "007"}), program("b", body, env={"MODE": "no"})]
    entries[1]["command"] = ["~/b.py", "{input}", "{min_support}", "~/answer"]
    cli("run", config(entries), "--out=~/out")
    assert [row["count"] for row in rows_of().values()] == ["13", "13"]
    entries[0]["env"]["MORE"] = "1"
    assert "1 finished run kept, 1 to go" in cli("run", config(entries), "--out", "out").stderr


@pytest.mark.parametrize(("count", "support", "words"), [(0, 2, "always counts"), (1, 6, "more rows than")])
def test_a_lone_miners_impossible_count_fails(count, support, words):
    cli("run", config([program("a", f"print('found {count}')")], [support]), "--out", "out", code=1)
    (row,) = rows_of().values()
    assert row["status"] == "failed" and words in row["detail"]


@on_linux
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_small_program_has_its_own_peak_and_one_with_children_a_bound():
    Path("small.c").write_text(
        "#include <string.h>\nchar block[2000000];\n"
        "int main(int count, char **words) { memset(block, 1, count > 1 ? sizeof block : 1); return 0; }"
    )
    subprocess.run(["cc", "-o", "small", "small.c"], check=True)
    least, more, wrapped = (
        run_measured(command, Path.cwd(), ROOMY)
        for command in (["./small"], ["./small", "more"], ["sh", "-c", "./small more; true"])
    )
    assert least.peak_rss_mb < 2.5 and more.peak_rss_mb - least.peak_rss_mb == pytest.approx(2, abs=0.5)
    assert [run.peak_is_bound for run in (least, more, wrapped)] == [False, False, True]
    cli("run", config([program("a", command=["sh", "-c", "sleep 0; /bin/echo found 13; true"])]), "--out", "out")
    assert "| ≤ " in Path("out/tables/closed.md").read_text()


def test_a_traced_program_still_gets_its_signals():
    body = "import signal; signal.signal(10, lambda *_: sys.exit(7)); os.kill(os.getpid(), 10); time.sleep(9)"
    assert measure(body).exit_code == 7
