"""The cores and the memory that this process may use."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

MOST_THREADS = 1024


def all_cores() -> int:
    """The cores that this process may use, which on a cluster can be fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available_bytes() -> int:
    """Free memory, within the limits of a container or a batch job."""
    process = psutil.Process()
    used = process.memory_info()
    limits = [psutil.virtual_memory().available]
    with suppress(OSError, ValueError):
        group = Path("/proc/self/cgroup").read_text().strip().rpartition(":")[2].lstrip("/")
        for folder in (Path(group), *Path(group).parents):
            for name in ("/sys/fs/cgroup/{}/memory.max", "/sys/fs/cgroup/memory/{}/memory.limit_in_bytes"):
                with suppress(OSError, ValueError):
                    limits.append(int(Path(name.format(folder)).read_text()) - used.rss)
    if hasattr(psutil, "RLIMIT_AS") and (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(address_space - used.vms)
    return max(0, min(limits))
