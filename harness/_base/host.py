"""The hardware and software that a measurement ran on."""

import os
import platform
import socket
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from miners._base import all_cores
from miners._kernels import source_checksum

HOST_VARIABLE = "INTERVALBENCH_HOST"


def _processor() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(
            ["sysctl", "-n", "machdep.cpu.brand_string"], text=True, stderr=subprocess.DEVNULL
        ).strip()
    return platform.machine()


def version_of(package: str) -> str:
    """Empty where it is not installed."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def host_name() -> str:
    return os.environ.get(HOST_VARIABLE) or socket.gethostname()


def environment() -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in ("intervalbench", "numba", "llvmlite", "numpy", "pandas", "pyfim"):
        if version := version_of(package):
            versions[package] = version
    return {
        "processor": _processor(),
        "cores": all_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 1e9, 1),
        "system": f"{platform.system()} {platform.release().partition('-')[0]} {platform.machine()}",
        "versions": versions,
        "code": source_checksum(),
    }
