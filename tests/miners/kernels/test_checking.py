"""The checked mode can fail. `scripts/test-checked` runs the property tests under it."""

import os
import subprocess
import sys
from pathlib import Path

OVERRUNS = """
import numpy as np
from miners._kernels.bits import load, no_rows, popcount
from miners._kernels.compiler import kernel
from miners._kernels.spans import flat, spans

def access(array, way, at):
    span = spans(array)
    if way == 0:
        return int(span[1, at])
    if way == 1:
        span[at, 0] = 1
    if way == 2:
        return len(span[0][1:at])
    if way == 3:
        return popcount(load(flat(array), at, no_rows((0, 0))))
    if way == 4:
        return int(array[0, at])
    return 0

access.__module__ = "miners._kernels.bits"
access = kernel(access)
for way, places in enumerate([(2, 3, -1), (1, 2, -1), (3, 4, 0), (2, 3, -1), (2, 3)]):
    for at in places:
        try:
            access(np.ones((2, 3), np.uint64), way, at)
            print("ok", end=" ")
        except IndexError:
            print("caught", end=" ")
"""


def test_every_kind_of_access_is_checked(tmp_path):
    Path("k.py").write_text(OVERRUNS)
    variables = os.environ | {"INTERVALBENCH_CHECKED": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "k.py"], text=True, env=variables)
    assert printed.split() == ["ok", "caught", "caught"] * 4 + ["ok", "caught"]
