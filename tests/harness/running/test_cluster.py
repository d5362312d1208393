"""A real scheduler and real workers, on loopback."""

import json
import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import psutil
import pytest

from harness._config.loading import load_config
from harness._run import dask_worker
from harness._run.plan import make_plan
from harness._run.task import Task
from tests.helpers import BIN, ROOT, alive, cli, config, lines_of, program, rows_of, start, until

distributed = pytest.importorskip("distributed", reason="Dask is not installed")


@pytest.fixture
def cluster(tmp_path):
    started = []

    def dask(*arguments, **variables):
        folder = tmp_path / f"dask-{len(started)}"
        folder.mkdir()
        command = [BIN / "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen(command, cwd=folder, env=os.environ | variables, **quiet))
        return started[-1]

    def launch(*hosts, **variables):
        file = tmp_path / "scheduler.json"
        dask("scheduler", "--port", "0", "--scheduler-file", file)
        address = json.loads(until(lambda: file.exists() and file.read_text()))["address"]
        workers = [
            dask("worker", address, "--nthreads", "2", "--no-nanny", INTERVALBENCH_HOST=host, **variables)
            for host in hosts
        ]
        with distributed.Client(address) as client:
            client.wait_for_workers(len(hosts), timeout=120)
        return address, workers

    yield launch
    for process in started:
        process.kill()
        process.wait()


def gated(name):
    """Notes its host and number in `calls`. From a host's second cell on, it waits while `wait` is there."""
    here = Path.cwd()
    return program(
        name,
        f"""
        host = os.environ['INTERVALBENCH_HOST']
        def note(word):
            with open('{here}/calls', 'a') as file: print(word, host, sys.argv[2], os.getpid(), {name!r}, file=file)
        note('start'); time.sleep(0.2)
        calls = [line.split() for line in open('{here}/calls')]
        first = next(call for call in calls if call[1] == host)
        while os.path.exists('{here}/wait') and (sys.argv[2], {name!r}) != (first[2], first[4]):
            time.sleep(0.02)
        note('end'); print('found', {{1: 18, 2: 13, 3: 8}}[int(sys.argv[2])])""",
    )


def calls(word):
    """Return the first call of each cell on each host. A program that sleeps is tried again, as it seems starved."""
    first = {}
    for noted, host, support, pid, name in map(str.split, lines_of("calls")):
        if f"{noted} {host}".startswith(word):
            first.setdefault((host, support, name), [host, support, pid])
    return list(first.values())


def test_a_lost_machines_cells_run_together_elsewhere(cluster):
    address, (left, _) = cluster("left", "right")
    Path("wait").touch()
    settings = config([gated("a"), gated("b")], [3, 2, 1])
    with start("run", settings, "--out", "out", "--scheduler", address) as runner:
        until(lambda: len(calls("start left")) == 2 and len(calls("start right")) == 2)
        left.kill()
        until(lambda: not alive(calls("start left")[1][2]), 20)
        Path("wait").unlink()
        stderr = runner.communicate(timeout=120)[1]
    assert runner.returncode == 0 and "Lost the worker" in stderr and "starts afresh on right" in stderr
    assert [(row["count"], row["host"]) for row in rows_of().values()] == [
        (n, "right") for n in ("8", "13", "18") for _ in "ab"
    ]


def test_one_run_at_a_time_on_a_machine_with_two_workers(cluster):
    address, workers = cluster("one", "one")
    Path("wait").touch()
    with start(
        "run", config([gated("a"), "minintchange"], [3, 2, 1]), "--out", "out", "--scheduler", address
    ) as runner:
        pid = int(until(lambda: calls("start")[1:])[0][2])
        ancestors = {parent.pid for parent in psutil.Process(pid).parents()}
        next(worker for worker in workers if worker.pid in ancestors).kill()
        until(lambda: not alive(pid), 20)
        Path("wait").unlink()
        runner.communicate(timeout=120)
    assert runner.returncode == 0 and {row["status"] for row in rows_of().values()} == {"ok"}
    # Only the run on the lost worker has no end, and no other run starts before the one before it has ended.
    events = " ".join(line.split()[0] for line in lines_of("calls"))
    assert re.fullmatch(r"(start end )+start( start end)+", events)


def test_a_run_on_a_worker_ends_with_its_runner(cluster):
    address, _ = cluster("one")
    Path("wait").touch()
    with start("run", config([gated("a")], [3, 2], limits={"time": "10min"}), "--scheduler", address) as runner:
        pid = until(lambda: calls("start")[1:])[0][2]
        runner.kill()
        runner.communicate()
    assert until(lambda: not alive(pid), 60)


def test_precision_on_a_worker_that_has_another_version_of_a_peer(cluster):
    pytest.importorskip("fim", reason="pyfim is not installed")
    Path("pyfim-99.dist-info").mkdir()
    Path("pyfim-99.dist-info/METADATA").write_text("Name: pyfim\nVersion: 99\n")
    address, _ = cluster("one", PYTHONPATH=os.pathsep.join([str(Path.cwd()), str(ROOT)]))
    settings = config(["pyfim-closed", program("a")], loop="20ms", precision="90%")
    cli("run", settings, "--out", "out", "--scheduler", address)
    peer = rows_of()["pyfim-closed", "2"]
    assert peer["engine"] == "pyfim 99 (IsTa)" and int(peer["repeats"]) >= 5 and peer["host"] == "one"
    assert "pyfim 99" in Path("out/tables/closed.md").read_text()


def test_data_programs_and_variables_travel_to_the_worker(cluster, monkeypatch):
    address, _ = cluster("one", MALLOC_TRIM_THRESHOLD_="65536")
    monkeypatch.setenv("SETTING", "x")
    monkeypatch.setenv("MY_TOKEN", "private")
    # An interpreter that the worker lacks at this path. Only the worker's own has NumPy.
    Path("python3").symlink_to(sys.executable)
    seen = "import numpy, os; get = os.environ.get\n"
    seen += (
        "print('found', 6 * ([get('SETTING'), get('MY_TOKEN'), get('MALLOC_TRIM_THRESHOLD_')] == ['x', None, None]))"
    )
    interpreted = program("b", command=["./python3", "-c", seen])
    Path("own.csv").write_text("x\n1\n2\n3\n")
    Path("answer.txt").write_text("found 6")
    entry = program("a", "print(open(os.path.dirname(sys.argv[0]) + '/answer.txt').read())", files=["answer.txt"])
    datasets = [{"name": "own", "path": "own.csv", "min_support": 1}]
    Path("helper.py").write_text("TWO = 2")
    Path("mine.py").write_text(
        "import harness, helper\nMINER = harness.PythonMiner('closed', lambda *_, k: k * helper.TWO)"
    )
    plugin = {"name": "c", "object": "mine:MINER", "params": {"k": 3}}
    cells = make_plan(load_config(Path(config([entry, interpreted, plugin, "witness"], datasets=datasets)))).cells
    files = dask_worker.pack(list(cells[0].adapter.files))
    plugin_files = dask_worker.pack(list(cells[2].adapter.files))
    for name in ("own.csv", "answer.txt", "a.py", "python3", "mine.py", "helper.py"):
        Path(name).unlink()
    with distributed.Client(address) as client:
        assert list(client.run(dask_worker.absent_files, [cells[0].adapter.files]).values()) == [list(files)]
        assert list(client.run(dask_worker.absent_files, [cells[1].adapter.files]).values()) == [[]]
        for cell in cells:
            call = partial(dask_worker.perform, Task("", {cell.key: cell.job()}, [{}]), files | plugin_files, cell.key)
            assert client.submit(call, key=cell.key).result()[0]["count"] == 6


def test_a_scheduler_that_does_not_answer():
    assert "No Dask scheduler" in cli("run", config(["witness"]), "--scheduler", "nonsense://127.0.0.1", code=2).stderr


def test_sweeps_listings_and_scores_come_back_from_a_worker(cluster):
    address, _ = cluster("far")
    datasets = [{"name": "example", "sample": {"rows": [3, 5]}, "min_support": [2]}]
    settings = config(["minintchange", "fips"], datasets=datasets, task="list")
    cli("run", settings, "--out", "out", "--scheduler", address)
    found = rows_of()
    assert (found["minintchange", "2"]["count"], found["minintchange", "2"]["host"]) == ("13", "far")
    assert (found["fips", "2"]["count"], found["fips", "2"]["score.coverage"]) == ("1000", "1.0")
