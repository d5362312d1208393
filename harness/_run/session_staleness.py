"""Tell the stored runs that no longer describe their cells, though their keys are the same."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from harness._adapters.base import Adapter
from harness._base.checksums import file_checksum
from harness._results.journal import Journal
from harness._run.cell import Cell


def digest_now(path: Path) -> str | None:
    with suppress(OSError):
        return file_checksum(path)
    return None


def stale_cells(cells: Iterable[Cell], journal: Journal) -> list[str]:
    """Return their keys. A run of an earlier format has no stamp, and counts for as long as its key does."""
    return [
        cell.key
        for cell in cells
        if any(run.get("stamp", cell.stamp) != cell.stamp for run in journal.runs.get(cell.key, []))
    ]


class FileWatch:
    """Notices a user's file that is changed while an experiment runs. A file is read only once its date has moved."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[object, str | None]] = {}

    def changed(self, adapter: Adapter) -> list[str]:
        return [path for path, digest in adapter.files.items() if self._digest(path) != digest]

    def _digest(self, path: str) -> str | None:
        try:
            found = os.stat(path)  # noqa: PTH116
        except OSError:
            return None
        state = found.st_mtime_ns, found.st_ctime_ns, found.st_size
        if path not in self._seen or self._seen[path][0] != state:
            self._seen[path] = state, digest_now(Path(path))
        return self._seen[path][1]
