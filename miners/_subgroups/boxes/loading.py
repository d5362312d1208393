"""Load the kernels before a clock starts. Run as a module, it compiles the climb for the cache."""

import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import numpy as np

from miners._base.arrays import Array
from miners._base.resources import all_cores
from miners._subgroups.boxes.climbing import climb
from miners._subgroups.boxes.problem import NUMERIC, Gains, Space, make_gains, make_space
from miners._subgroups.boxes.shared import new_shared_state
from miners._subgroups.boxes.sweep import sweep
from miners._subgroups.boxes.workspace import new_work


def _example() -> tuple[Space, Gains, Array]:
    space = make_space([np.array([1, 2])], [NUMERIC], 1, 1, 1, False)
    return space, make_gains(np.array([0.0, 1.0]))[0], np.zeros(1, np.int64)


def _compile_elsewhere(processes: ExitStack) -> None:
    """Compile the climb in a second process.

    Numba compiles one function at a time in a process. If the other fails, the climb is compiled here after all.
    """
    if all_cores() > 1 and sys.executable and not getattr(sys, "frozen", False):
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH")]))
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with suppress(OSError):
            command = [sys.executable, "-P", "-m", __name__]
            processes.enter_context(subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **quiet))  # type: ignore[call-overload]


@cache
def load_kernels() -> None:
    space, gains, stop = _example()
    processes = ExitStack()
    arguments = space, gains, new_work(space), new_shared_state(stop), 1.0
    sweep.load(*arguments, variant=True, meanwhile=lambda: _compile_elsewhere(processes))
    # Not in a `with`: after Ctrl-C, the other process is not worth waiting for.
    processes.close()
    climb(space, gains, stop, 1)


if __name__ == "__main__":
    climb(*_example(), 1)
