"""The cores and the memory that this process may use, within the limits of a container or a batch job."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

MAX_THREADS = 1024
# For versions 2 and 1 of control groups: the files of the limit and the usage, and the counts of cached files.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("active_file", "inactive_file")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
)


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders of this process's groups and their parents.

    Version 1 has a line and a mount for each controller.
    """
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                mount = root / "sys/fs/cgroup" / (controller if controllers else "")
                inner = Path(group.lstrip("/"))
                yield from (mount / folder for folder in (inner, *inner.parents))


def _memory_left(root: Path, own_bytes: int) -> Iterator[int]:
    """Yield what each control group may still take. All its processes count, and its cache of files does not."""
    for folder in _control_groups(root, "memory"):
        for limit, usage, cache in _MEMORY_FILES:
            used = own_bytes
            with suppress(OSError, ValueError):
                used = int((folder / usage).read_text())
                counts = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                used -= sum(int(counts.get(name, 0)) for name in cache)
            with suppress(OSError, ValueError):
                yield int((folder / limit).read_text()) - used


def _core_quotas(root: Path) -> Iterator[int]:
    """Yield the cores that each control group allows.

    A quota is so much time in each period. It is `max` or -1 where there is none.
    """
    for folder in _control_groups(root, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)


def all_cores(root: Path = Path("/")) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_core_quotas(root)])


def available_bytes(root: Path = Path("/")) -> int:
    process = psutil.Process()
    used = process.memory_info()
    limits = [psutil.virtual_memory().available]
    limits += _memory_left(root, used.rss)
    if hasattr(psutil, "RLIMIT_AS") and (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(address_space - used.vms)
    return max(0, min(limits))
