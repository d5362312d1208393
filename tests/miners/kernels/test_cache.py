import fcntl
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from miners._base.resources import all_cores, available_bytes
from tests.helpers import cli

KERNEL = """
import sys, miners._kernels.bits
from miners._kernels.compiler import kernel
def double(x): return 2 * x
double.__module__ = "miners._kernels.bits"
exec(" ".join(sys.argv[1:]))
print(kernel(double)(21))
"""


def run_kernel(*arguments, told="Compiling"):
    """Whether it compiled. The arguments are code to run first."""
    Path("k.py").write_text(KERNEL)
    done = subprocess.run([sys.executable, "k.py", *arguments], capture_output=True, text=True, timeout=100)
    assert done.stdout == "42\n", done.stderr
    return told in done.stderr


def test_the_cache_needs_no_lock_and_heals(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert run_kernel("import fcntl; fcntl.flock = fcntl.lockf = None")
    (entry,) = tmp_path.glob("cache/**/*.nbc")
    with ExitStack() as held:
        for path in (entry, entry.with_name("lock")):
            fcntl.flock(held.enter_context(path.open("ab")), fcntl.LOCK_EX)
        assert not run_kernel()
    content = entry.read_bytes()
    for damaged in (content[:100], content[:-200] + bytes(100) + content[-100:]):
        entry.write_bytes(damaged)
        assert run_kernel()
    assert not run_kernel()


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.ccallback, numba.core.caching as c; del c.FunctionCache",
        "import numba.core.caching as c; c.FunctionCache = lambda function: object()",
    ],
)
def test_a_numba_without_its_private_hooks_compiles_with_no_cache(change, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    # As in a measured process, which could otherwise never start.
    monkeypatch.setenv("INTERVALBENCH_COMPILE", "never")
    assert run_kernel(change, told="compiles the miner anew")
    assert not list(tmp_path.glob("cache/**/*.nbc"))


def test_the_command_compiles_where_the_jit_is_off_and_the_library_says_why_it_cannot(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert cli("mine", "example", "--min-support", "1", "--count", fresh=True).stdout == "18\n"
    code = "import miners\ntry: miners.closed_patterns(miners.example(), 1)\nexcept miners.InputError as e: print(e)"
    assert "NUMBA_DISABLE_JIT" in subprocess.check_output([sys.executable, "-c", code], text=True, env=os.environ)


@pytest.mark.parametrize(
    ("groups", "file"),
    [
        ("9:cpu,cpuacct:/other\n4:memory:/slurm/job/step\n0::/\n", "memory/slurm/job/memory.limit_in_bytes"),
        ("4:memory:/docker/unseen\n1:name=systemd:/x\n", "memory/memory.limit_in_bytes"),
        ("0::/a:b/c\n", "a:b/memory.max"),
    ],
)
def test_control_groups_limit_the_memory(groups, file, tmp_path):
    for name, text in (("proc/self/cgroup", groups), (f"sys/fs/cgroup/{file}", "1000\n")):
        Path(name).parent.mkdir(parents=True)
        Path(name).write_text(text)
    assert available_bytes(tmp_path) == 0 < available_bytes(tmp_path / "none")


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/pod/box\n", {"pod/cpu.max": "250000 100000", "pod/box/cpu.max": "max 100000"}, 3),
        ("3:cpu,cpuacct:/docker/x\n", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ("3:cpu,cpuacct:/\n", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_control_groups_limit_the_cores(groups, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{n}": t for n, t in files.items()}}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert all_cores(tmp_path) == cores


def test_the_other_processes_of_a_container_take_memory_too(tmp_path):
    group = {"memory.max": "1000", "memory.current": "900", "memory.stat": "anon 700\ninactive_file 200\n"}
    for name, text in {"proc/self/cgroup": "0::/\n", **{f"sys/fs/cgroup/{n}": t for n, t in group.items()}}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert available_bytes(tmp_path) == 300
