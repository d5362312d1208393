"""Run a plan into a result folder, going on from whatever the folder already holds."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from harness._adapters.base import Adapter
from harness._base.checksums import file_checksum
from harness._base.host import commit_of, environment, host_name
from harness._base.privacy import without_home
from harness._results.journal import Journal, Record
from harness._run.cell import Cell
from harness._run.plan import Plan
from harness._run.sequence import Sequence
from harness._run.task import Task
from miners._base.notices import notice, printable
from miners._base.text import plural


class Session:
    """One invocation's journal, order of runs and progress display."""

    def __init__(self, plan: Plan, journal: Journal) -> None:
        self.plan, self.journal, self.sequence = plan, journal, Sequence(plan, journal)
        self._cells = plan.cells
        self._done = 0
        self._watch = FileWatch()
        console = Console(stderr=True)
        text = TextColumn("{task.description}", markup=False)
        columns = (BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), text)
        # Seldom redrawn, so that it takes nothing from the run beside it.
        self.progress = Progress(
            *columns, console=console, transient=True, refresh_per_second=1, disable=not console.is_terminal
        )
        self._bar = self.progress.add_task("", total=self.remaining())

    def remaining(self) -> int:
        return sum(map(self.sequence.remaining, self._cells))

    def meet_host(self, host: str, facts: Record) -> None:
        if self.journal.hosts.get(host) != facts:
            self.journal.append("host", host=host, environment=facts)

    def hosts_of(self, group: list[Cell]) -> set[str]:
        return {run["host"] for cell in group for run in self.journal.runs.get(cell.key, [])}

    def starting(self, task: Task) -> None:
        self.progress.update(self._bar, description=printable(task.title), refresh=True)

    def finished(self, task: Task, records: list[Record]) -> None:
        changed = {key: self._watch.changed(job.adapter) for key, job in task.jobs.items()}
        for record in records:
            files = changed.get(record.get("cell", ""))
            if files:
                record |= {"stamp": "", "changed_files": sorted(Path(path).name for path in files)}
            self.journal.append(task.record_type, **record, date=_now())
        self._done += len(records) * task.is_progress
        total = self._done + self.remaining()
        self.progress.update(self._bar, completed=self._done, total=total)
        bad = next((record for record in records if record.get("status", "ok") != "ok"), None)
        outcome = f"{bad['status']}: {bad['detail']}" if bad else task.outcome(records)
        if outcome:
            notice(f"[{self._done}/{total}] {task.title}: {outcome}")


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _way_to(base: Path, folder: Path) -> str:
    """Return the config's folder as seen from the result folder, unless that way would spell out the home folder."""
    is_at_home, from_home = (without_home(str(path.resolve())).startswith("~") for path in (base, folder))
    if is_at_home and not from_home:
        return str(without_home(str(base.resolve())))
    return os.path.relpath(base.resolve(), folder.resolve())


def _failed_cells(journal: Journal) -> set[str]:
    """Return the cells that failed in a run, or while listing their patterns."""
    outcomes = [(key, run) for key, runs in journal.runs.items() for run in runs]
    outcomes += [pair for check in journal.checks.values() for pair in check["cells"].items()]
    outcomes += [(fold["cell"], fold) for folds in journal.fold_runs.values() for fold in folds]
    return {key for key, outcome in outcomes if outcome["status"] == "failed"}


@contextmanager
def open_session(plan: Plan, folder: Path, retry_failed: bool) -> Iterator[Session]:
    """Record the plan, and show progress. The caller holds the folder's lock."""
    journal = Journal(folder)
    record = without_home(plan.record())
    if plan.uses_files:
        record |= {"base": _way_to(plan.base, folder), "commit": commit_of(plan.base)}
    if journal.plan is None or any(journal.plan.get(key) != value for key, value in record.items()):
        journal.append("plan", **record, date=_now())
    stale = stale_cells(plan.cells, journal)
    if stale:
        journal.append("discard", cells=stale, reason="something that they depend on has changed")
    keys = {cell.key for cell in plan.cells}
    if retry_failed and (failed := _failed_cells(journal) & keys):
        journal.append("discard", cells=sorted(failed), reason="retried after a failure")
    session = Session(plan, journal)
    kept = sum(len(journal.runs.get(key, [])) for key in keys)
    if kept:
        notice(f"Resuming in {folder}: {plural(kept, 'finished run')} kept, {session.remaining():,} to go.")
    with session.progress:
        yield session


def run_here(session: Session) -> None:
    host, facts = host_name(), environment()
    for group in session.plan.groups:
        while task := session.sequence.next_task(group):
            session.meet_host(host, facts)
            session.starting(task)
            session.finished(task, task.perform())


# Tell the stored runs that no longer describe their cells, though their keys are the same.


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
