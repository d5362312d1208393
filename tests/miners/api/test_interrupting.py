"""A script that uses the library ends promptly after Ctrl-C, with KeyboardInterrupt."""

import os
import signal
import subprocess
import sys

import pytest

SCRIPT = """
import signal, sys, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
import miners, numpy as np
data = np.random.default_rng(0).random((100, 5))
{}
"""


def interrupted(code, ready, **variables):
    command = [sys.executable, "-c", SCRIPT.format(code)]
    with subprocess.Popen(command, stderr=-1, text=True, env=os.environ | variables) as script:
        try:
            assert any(ready in line for line in script.stderr)
            script.send_signal(signal.SIGINT)
            return script.communicate(timeout=30)[1].strip().splitlines()[-1], script.returncode
        finally:
            script.kill()


@pytest.mark.parametrize("threads", [1, 2])
def test_while_it_mines(threads):
    code = f"""
miners.count_closed_patterns(data, 99)
threading.Timer(0.2, print, ["ready"], {{"file": sys.stderr}}).start()
miners.count_closed_patterns(data, 1, threads={threads})"""
    assert interrupted(code, "ready") == ("KeyboardInterrupt", -signal.SIGINT)


def test_while_it_compiles(tmp_path):
    """Here compiling would never end, so a script that waits for it fails the test."""
    code = """
from numba.core.dispatcher import Dispatcher
Dispatcher.compile = lambda *_: (print("ready", file=sys.stderr), time.sleep(1000))
miners.count_closed_patterns(data, 99)"""
    assert interrupted(code, "ready") == ("KeyboardInterrupt", -signal.SIGINT)
