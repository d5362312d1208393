"""A result folder's record: one line of JSON for each thing that happened, only ever appended.

Each line has `format` and `type`. A `plan` describes an invocation, a `run` one measured process, a `check` one
comparison of pattern sets, a `fold` one run with some rows held out,
and a `discard` withdraws the earlier runs and checks of some cells.
"""

import json
import os
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness._base.privacy import without_home
from miners import InputError
from miners._base.errors import some
from miners._base.notices import notice

if sys.platform != "win32":
    import fcntl

FORMAT = 6
JOURNAL = "runs.jsonl"
Record = dict[str, Any]
_REQUIRED = {
    "plan": {"config", "datasets", "miners", "cells", "paper", "date"},
    "run": {"cell", "status", "host", "wall_s", "peak_rss_mb", "memory"},
    "fold": {"cell", "fold", "folds", "seed", "status"},
    "check": {"cells", "host"},
    "discard": {"cells"},
    "host": {"host", "environment"},
}


class Journal:
    def __init__(self, folder: Path, quiet: bool = False) -> None:
        self.path = folder / JOURNAL
        self.plan: Record | None = None
        self.runs: dict[str, list[Record]] = defaultdict(list)
        self.checks: dict[frozenset[str], Record] = {}
        self.fold_runs: dict[str, list[Record]] = defaultdict(list)
        self.hosts: dict[str, Record] = {}
        self.damaged: list[int] = []
        try:
            content = self.path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            content = b""
        except OSError as error:
            raise InputError(f"{self.path}: cannot read it ({error.strerror}). Check its permissions.") from error
        self._torn = content[-1:] not in (b"", b"\n")
        for number, line in enumerate(content.split(b"\n"), 1):
            if line.strip():
                self._read(line, number)
        if self.damaged and not quiet:
            notice(f"{self.path}: passed over what is torn or damaged, on line {some(map(str, self.damaged))}.")

    def _read(self, line: bytes, number: int) -> None:
        try:
            record = json.loads(line)
            newer = record["format"] > FORMAT
            if not newer and not _REQUIRED[record["type"]] <= record.keys():
                raise KeyError
        except (ValueError, KeyError, TypeError, RecursionError):
            self.damaged.append(number)
            return
        if newer:
            raise InputError(
                f"{self.path}, line {number}: this is format {record['format']}, and this version reads up to "
                f"{FORMAT}. Upgrade intervalbench."
            )
        self._apply(record)

    def _apply(self, record: Record) -> None:
        match record["type"]:
            case "plan":
                self.plan = record
                for cell in record["cells"]:
                    # Up to format 3, only a target told the two kinds apart.
                    cell.setdefault("kind", "best-pattern" if "target" in cell else "counting")
            case "run":
                self.runs[record["cell"]].append(record)
            case "fold":
                self.fold_runs[record["cell"]].append(record)
            case "check":
                self.checks[frozenset(record["cells"])] = record
            case "host":
                self.hosts[record["host"]] = record["environment"]
            case "discard":
                self.forget(record["cells"])

    def forget(self, cells: Collection[str]) -> None:
        """Drop the runs and checks of some cells from memory. A `discard` record does that for good."""
        for key in cells:
            self.runs.pop(key, None)
            self.fold_runs.pop(key, None)
        self.checks = {keys: check for keys, check in self.checks.items() if keys.isdisjoint(cells)}

    def folds(self, key: str, folds: int, seed: int) -> list[Record]:
        """Return a cell's runs on the folds of one division of its rows, in their order."""
        return [fold for fold in self.fold_runs.get(key, []) if (fold["folds"], fold["seed"]) == (folds, seed)]

    def append(self, kind: str, **fields: Any) -> None:
        """Add a record to the journal.

        The record is on the disk when this returns. A torn line stays, and the next starts after it.
        """
        record = {"format": FORMAT, "type": kind, **without_home(fields)}
        line = json.dumps(record, separators=(",", ":"))
        try:
            with self.path.open("ab") as file:
                file.write((("\n" if self._torn else "") + line + "\n").encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot write to it ({error.strerror}). The runs before this one are safe. "
                "Free some space, and run the same command again to resume."
            ) from error
        self._torn = False
        self._apply(json.loads(line))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock. The system releases the lock when its process dies, however it dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("ab")
    except OSError as error:
        raise InputError(f"{folder}: cannot write to this folder ({error.strerror}). Choose another.") from error
    with lock:
        try:
            # Nothing is measured on Windows, so nothing there needs the lock.
            if sys.platform != "win32":
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Another intervalbench is writing to {folder}. Wait for it, or use another --out."
            ) from None
        except OSError as error:
            notice(f"{folder} cannot be locked ({error.strerror}). Start no second run in it while this one lasts.")
        yield
