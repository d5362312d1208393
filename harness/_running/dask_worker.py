"""What runs on a Dask worker. A task brings its data and the user's programs along."""

import os
import re
import shutil
import sys
import tempfile
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from harness._adapters.base import Adapter
from harness._adapters.interpreters import ENVIRONMENTS
from harness._base.checksums import file_checksum
from harness._base.host import environment, host_name
from harness._cells.journal import Record
from harness._cells.task import Task
from miners import InputError

_LARGEST_FILE = 200_000_000
_INTERPRETER = re.compile(r"(python|pypy|perl|ruby|node|java|julia|Rscript|R|octave|matlab|bash|sh|env|uv|conda)[\d.]*")


def describe_worker() -> tuple[str, Record]:
    return host_name(), environment()


def absent_files(files: dict[str, str]) -> list[str]:
    """Return the files that this machine lacks, or has in another version."""
    sent = {path: digest for path, digest in files.items() if not _is_interpreter(path)}
    return [path for path, digest in sent.items() if not Path(path).is_file() or file_checksum(Path(path)) != digest]


def _is_interpreter(path: str) -> bool:
    """Tell whether a program is an interpreter.

    A copy of one would lose its libraries and packages, so a worker uses its own.
    """
    return bool(_INTERPRETER.fullmatch(Path(path).name))


def _installed(path: str) -> str:
    """Return the same path where the worker has it, else the same name beside its Python or on its PATH."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    if found := shutil.which(path) or shutil.which(Path(path).name, path=search):
        return found
    raise InputError(f"there is no {Path(path).name}, and an interpreter is not sent along. Install it there.")


def pack(paths: list[str]) -> dict[str, bytes]:
    for path in paths:
        if Path(path).stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path} is over the {_LARGEST_FILE:,} bytes that are sent to a worker. Install it there.")
    return {path: Path(path).read_bytes() for path in paths}


def _moved(adapter: Adapter, places: dict[str, str]) -> Adapter:
    changes: dict[str, Any] = {}
    for field in fields(adapter):
        value = getattr(adapter, field.name)
        if isinstance(value, list):
            changes[field.name] = [places.get(word, word) for word in value]
        elif isinstance(value, str):
            changes[field.name] = places.get(value, value)
    return replace(adapter, **changes)


def perform(task: Task, files: dict[str, bytes], key: str) -> list[Record]:
    from distributed import get_worker  # noqa: PLC0415  # optional

    worker = get_worker()

    def cancelled() -> bool:
        """Tell whether the task is still wanted.

        The scheduler releases a task when the runner that asked for it is gone.
        """
        state = worker.state.tasks.get(key)
        return state is None or state.state not in ("executing", "long-running")

    with tempfile.TemporaryDirectory(prefix="intervalbench-") as folder:
        # The files keep their places relative to each other, so a script finds its neighbours.
        places = {path: str(Path(folder, os.path.normpath(path).lstrip("/"))) for path in files}
        for path, content in files.items():
            target = Path(places[path])
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
            target.chmod(0o700)
        places |= {
            path: _installed(path) for job in task.jobs.values() for path in job.adapter.files if _is_interpreter(path)
        }
        named = {getattr(job.adapter, "python", "") for job in task.jobs.values()} - {"", *ENVIRONMENTS}
        places |= {path: _installed(path) for path in named}
        jobs = {cell: replace(job, adapter=_moved(job.adapter, places)) for cell, job in task.jobs.items()}
        return replace(task, jobs=jobs).perform(cancelled)
