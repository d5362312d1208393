"""Run the command in a process of its own that has the large libraries imported already. That halves a short test."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.preloaded"])


def _run(command, folder, variables, streams):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    tempfile.tempdir = None
    for number, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(Path(streams, name), os.O_WRONLY | os.O_CREAT), number)
    sys.argv = command
    from tests.steady import main

    main()


def run_forked(command, timeout):
    with tempfile.TemporaryDirectory() as streams:
        process = _CONTEXT.Process(target=_run, args=(command, Path.cwd(), dict(os.environ), streams))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(command, timeout)
        printed = (Path(streams, name).read_text() for name in ("out", "err"))
        return subprocess.CompletedProcess(command, process.exitcode, *printed)
