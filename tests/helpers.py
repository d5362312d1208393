"""Real processes and small tables for the tests."""

import csv
import os
import pty
import subprocess
import sys
import textwrap
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import yaml

from harness._config.catalogue import DATA_VARIABLE, catalogue
from miners._tables.options import ReadOptions
from miners._tables.table import Table
from tests.forking import run_forked

ROOT = Path(__file__).parent.parent
TRANSCRIPTS = ROOT / "tests" / "transcripts"
BIN = Path(sys.executable).parent
COMMAND = str(BIN / "intervalbench")


def _command(arguments, plots, steady=False):
    """Plots take most of a small run's time, so only the tests that ask get them."""
    is_a_run = arguments[:1] == ("run",)
    program = [sys.executable, "-P", str(ROOT / "tests/steady.py")] if is_a_run and steady else [COMMAND]
    return [*program, *map(str, arguments), *(["--no-plots"] if is_a_run and not plots else [])]


def cli(*arguments, code=0, plots=False, fresh=False, **options):
    """With `fresh` it starts as it does for a user, from its script. Otherwise it is the command of `steady`."""
    if fresh or options:
        done = subprocess.run(
            _command(arguments, plots, not fresh), capture_output=True, text=True, timeout=300, **options
        )
    else:
        done = run_forked(_command(arguments, plots), 300)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr
    return done


def start(*arguments, **options):
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(_command(arguments, False, True), **streams | options)


def on_a_terminal(*arguments):
    reader, writer = pty.openpty()
    shown = b""
    with start(*arguments, stdout=writer) as process:
        os.close(writer)
        with suppress(OSError):
            while data := os.read(reader, 4096):
                shown += data
        notices = process.communicate()[1]
    assert process.returncode == 0, notices
    return shown.decode(), notices


def until(condition, seconds=120):
    """Wait for something to happen. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def alive(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def table_of(rows):
    columns = tuple(np.array(column) for column in zip(*rows, strict=True))
    return Table(tuple(f"m{i + 1}" for i in range(len(columns))), columns, range(len(rows)))


def dataset_path(name):
    entry = catalogue()[name]
    return entry.find() or pytest.skip(f"{entry.file} is not in the folder that {DATA_VARIABLE} names")


def dataset(name, **options):
    dataset_path(name)
    return catalogue()[name].load(ReadOptions(**options))


def question_table(name):
    path = Path(os.environ.get(DATA_VARIABLE, "absent"), "questions", name)
    if not path.exists():
        pytest.skip(f"{name} is not in the folder that {DATA_VARIABLE} names")
    return path


def script(name, body):
    path = Path(name).absolute()
    path.write_text(f"#!{sys.executable} -S\nimport os, sys, time\n{textwrap.dedent(body)}\n")
    path.chmod(0o755)
    return path


def program(name, body="print('found', {1: 18, 2: 13, 3: 8}[int(sys.argv[2])])", **keys):
    """A config's entry for a Python script. By default it knows the closed patterns of the paper's Table 1."""
    script(f"{name}.py", body)
    command = [f"./{name}.py", "{input}", "{min_support}"]
    return {"name": name, "kind": "closed-itemsets", "command": command, "count": r"found (\S+)", **keys}


def config(miners, supports=(2,), name="config.yaml", **keys):
    settings = {"datasets": [{"name": "example", "min_support": list(supports)}], "miners": miners, "loop": 0, **keys}
    Path(name).write_text(yaml.safe_dump(settings))
    return name


def rows_of(folder="out"):
    with Path(folder, "results.csv").open(newline="") as file:
        return {(row["miner"], row["support"]): row for row in csv.DictReader(file)}


def lines_of(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []
