"""The machine that a measurement runs on: its hardware, its software, and where the shipped files are."""

import os
import platform
import re
import socket
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from miners._base.resources import all_cores
from miners._kernels.checksum import source_checksum

# Where the shipped configs and data are, inside a wheel or a checkout; and which files belong to their machine.

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
CONFIGS = _ROOT / "configs"
DATA = _ROOT / "data"
_INTERPRETER = re.compile(r"(python|pypy|perl|ruby|node|java|julia|Rscript|R|octave|matlab|bash|sh|env|uv|conda)[\d.]*")
_OF_THE_SYSTEM = ("/usr", "/bin", "/sbin", "/lib", "/System", "/opt/homebrew", sys.prefix, sys.base_prefix)


def is_installed(path: Path, base: Path) -> bool:
    """Tell whether a file or folder is the system's, ours or an installed package's, and so not the user's own.

    A config's folder, `base`, is the user's wherever it lies.
    """
    if not {"site-packages", "dist-packages"}.isdisjoint(path.parts):
        return True
    if is_interpreter(str(path)) and path.is_file():
        return True
    environments = (folder for folder in path.parents if is_environment(folder))
    places = (*map(Path, _OF_THE_SYSTEM), *environments, _PACKAGE, _PACKAGE.with_name("miners"))
    return any(path.is_relative_to(place) and not base.is_relative_to(place) for place in places)


def is_environment(folder: Path) -> bool:
    return any(os.path.lexists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))


def is_interpreter(path: str) -> bool:
    """Tell whether a program is an interpreter.

    A copy of one would lose its libraries and packages, so every machine uses its own.
    """
    return bool(_INTERPRETER.fullmatch(Path(path).name))


# The hardware and software that a measurement ran on.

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


def _vector_instructions() -> str:
    """Name the widest that the processor has, where the system tells."""
    names = {"avx512f": "AVX-512", "avx2": "AVX2", "sse4_2": "SSE4.2", "sve": "SVE", "asimd": "NEON"}
    with suppress(OSError):
        flags = Path("/proc/cpuinfo").read_text().split()
        return next((name for flag, name in names.items() if flag in flags), "")
    return ""


def commit_of(folder: Path) -> str:
    """Name the git commit that a folder is at, and say if it has changes. The result is empty outside a repository."""
    git = ["git", "--no-optional-locks", "-c", "core.fsmonitor=false", "-C", str(folder)]
    with suppress(OSError, subprocess.SubprocessError):
        commit, changes = (
            subprocess.check_output([*git, *words], stderr=subprocess.DEVNULL, timeout=20).decode(errors="replace")
            for words in (["rev-parse", "HEAD"], ["status", "--porcelain", "--untracked-files=no", "--", "."])
        )
        return commit.strip() + ((", with uncommitted changes") if changes else "")
    return ""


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
        version = version_of(package)
        if version:
            versions[package] = version
    return {
        "processor": _processor(),
        "vector_instructions": _vector_instructions(),
        "cores": all_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 1e9, 1),
        "system": f"{platform.system()} {platform.release().partition('-')[0]} {platform.machine()}",
        "versions": versions,
        "code": source_checksum(),
    }
