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
from harness._adapters.hosted import ENVIRONMENTS
from harness._base.host import environment, host_name, is_interpreter
from harness._results.journal import Record
from harness._run.session import digest_now
from harness._run.task import Task
from miners import InputError

_LARGEST_FILE = 200_000_000


def describe_worker() -> tuple[str, Record]:
    return host_name(), environment()


def absent_files(miners: list[dict[str, str]]) -> list[str]:
    """Return all of a miner's files if one is absent or differs here, since they look for each other."""
    absent: list[str] = []
    for files in miners:
        sent = {path: digest for path, digest in files.items() if not is_interpreter(path)}
        if any(digest_now(Path(path)) != digest for path, digest in sent.items()):
            absent += sent
    return list(dict.fromkeys(absent))


def _installed(path: str) -> str:
    """Return the same path where the worker has it, else the same name beside its Python or on its PATH."""
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    found = shutil.which(path) or shutil.which(Path(path).name, path=search)
    if found:
        return found
    raise InputError(f"there is no {Path(path).name}, and an interpreter is not sent along. Install it there.")


def pack(paths: list[str]) -> dict[str, bytes]:
    for path in paths:
        if Path(path).stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path} is over the {_LARGEST_FILE:,} bytes that are sent to a worker. Install it there.")
    return {path: Path(path).read_bytes() for path in paths}


def _moved(adapter: Adapter, places: dict[str, str], root: str) -> Adapter:
    """Point an adapter at the copies of its files, and at the folders that hold those."""
    copied = [Path(path) for path in adapter.files if path in places and not is_interpreter(path)]
    folders = [
        folder
        for folder in (adapter.base, *adapter.folders, *adapter.import_folders)
        if any(path.is_relative_to(folder) for path in copied)
    ]
    places = {folder: _below(root, folder) for folder in folders if folder} | places

    def moved(word: str) -> str:
        return places.get(word) or "".join(places.get(part, part) for part in re.split(r"([=:,]|/\*)", word))

    changes: dict[str, Any] = {"env": {name: moved(value) for name, value in adapter.env.items()}}
    imported = [places[folder] for folder in adapter.import_folders if folder in places]
    if imported:
        changes["env"]["PYTHONPATH"] = os.pathsep.join([*imported, *filter(None, [changes["env"].get("PYTHONPATH")])])
    changes["files"] = {moved(path): digest for path, digest in adapter.files.items()}
    for field in fields(adapter):
        value = getattr(adapter, field.name)
        if isinstance(value, list):
            changes[field.name] = [moved(word) if isinstance(word, str) else word for word in value]
        elif isinstance(value, str):
            changes[field.name] = places.get(value, value)
    return replace(adapter, **changes)


def _below(root: str, path: str) -> str:
    return str(Path(root, os.path.normpath(path).lstrip("/")))


def perform(task: Task, files: dict[str, bytes], key: str) -> list[Record]:
    from distributed import get_worker

    worker = get_worker()

    def cancelled() -> bool:
        """Tell whether the task is still wanted.

        The scheduler releases a task when the runner that asked for it is gone.
        """
        state = worker.state.tasks.get(key)
        return state is None or state.state not in ("executing", "long-running")

    with tempfile.TemporaryDirectory(prefix="intervalbench-") as folder:
        # The files keep their places relative to each other, so a script finds its neighbours.
        places = {path: _below(folder, path) for path in files}
        for path, content in files.items():
            target = Path(places[path])
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
            target.chmod(0o700)
        places |= {
            path: _installed(path) for job in task.jobs.values() for path in job.adapter.files if is_interpreter(path)
        }
        named = {getattr(job.adapter, "python", "") for job in task.jobs.values()} - {"", *ENVIRONMENTS}
        places |= {path: _installed(path) for path in named}
        jobs = {cell: replace(job, adapter=_moved(job.adapter, places, folder)) for cell, job in task.jobs.items()}
        return replace(task, jobs=jobs).perform(cancelled)
