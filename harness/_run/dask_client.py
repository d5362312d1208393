"""Spread a plan over Dask distributed. Only the runner writes results, so no file system is shared.

Dask carries the tasks, but the runner places them: a group of cells stays on one machine, and a machine does
one run at a time however many workers it has.
"""

import secrets
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from harness._run import dask_worker
from harness._run.cell import Cell
from harness._run.session import Session
from harness._run.task import Task
from miners import InputError
from miners._base.notices import notice
from miners._kernels.checksum import source_checksum

_POLL_SECONDS = 0.1
_MAX_LOSSES = 3


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'dask[distributed]'") from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with 'dask scheduler', and pass the address it prints."
        ) from error
    try:
        yield client
    finally:
        with suppress(OSError, TimeoutError):
            client.close(timeout=5)


@dataclass
class _Flight:
    group: list[Cell]
    task: Task
    future: Any


class ClusterRun:
    def __init__(self, session: Session, client: Any, runs_per_host: int) -> None:
        self._session, self._client, self._runs_per_host = session, client, runs_per_host
        self._waiting = list(session.plan.groups)
        self._hosts: dict[str, str] = {}  # by worker address
        self._flights: dict[str, _Flight] = {}
        self._losses: Counter[str] = Counter()

    def run(self) -> None:
        told = False
        while self._flights or any(map(self._session.sequence.next_task, self._waiting)):
            try:
                self._find_workers()
                self._land()
                for worker in list(self._hosts):
                    self._employ(worker)
            except (OSError, RuntimeError) as error:
                if self._client.status == "running" and not isinstance(error, OSError):
                    raise
                raise _scheduler_lost() from error
            if not self._hosts and not told:
                notice("Waiting for a Dask worker to join.")
            told = not self._hosts
            time.sleep(_POLL_SECONDS)

    def _ask(self, worker: str, function: Any, *arguments: Any) -> Any:
        """Call a function on a worker. The result is None when the worker has gone."""
        try:
            return self._client.run(function, *arguments, workers=[worker])[worker]
        except (OSError, KeyError):
            return None
        except Exception as error:
            raise InputError(
                f"The worker {worker} cannot run intervalbench ({error}). Install the same version there."
            ) from error

    def _find_workers(self) -> None:
        if self._client.status != "running":
            raise _scheduler_lost()
        alive = self._client.nthreads()
        self._hosts = {worker: host for worker, host in self._hosts.items() if worker in alive}
        for worker in sorted(alive.keys() - self._hosts.keys()):
            described = self._ask(worker, dask_worker.describe_worker)
            if described:
                host, facts = described
                if facts["code"] != source_checksum():
                    raise InputError(
                        f"The worker on {host} has other miners' code than this runner. Install the same version."
                    )
                self._hosts[worker] = host
                self._session.meet_host(host, facts)

    def _land(self) -> None:
        """Record what has come back, and put its group first in line again."""
        for worker, flight in list(self._flights.items()):
            if worker in self._hosts and flight.future.status == "pending":
                continue
            del self._flights[worker]
            self._waiting.insert(0, flight.group)
            if flight.future.status == "error" and isinstance(error := flight.future.exception(), InputError):
                raise InputError(f"On {self._hosts.get(worker, worker)}: {error}")
            records = None
            if flight.future.status == "finished" and worker in self._hosts:
                with suppress(TimeoutError):
                    records = flight.future.result(timeout=10)
            if records is None:
                self._lose(worker, flight)
            else:
                self._session.finished(flight.task, records)

    def _lose(self, worker: str, flight: _Flight) -> None:
        cause = repr(flight.future.exception()) if flight.future.status == "error" else "it went away"
        flight.future.cancel()
        title = flight.task.title
        self._losses[title] += 1
        if self._losses[title] < _MAX_LOSSES:
            notice(f"Lost the worker {worker} during {title} ({cause}). It runs again elsewhere.")
            return
        failure = {"status": "failed", "detail": f"{_MAX_LOSSES} workers were lost while it ran ({cause})"}
        host = next(iter(self._session.hosts_of(flight.group)), "")
        self._session.finished(flight.task, flight.task.given_up(failure, host))

    def _employ(self, worker: str) -> None:
        host, session = self._hosts[worker], self._session
        if (
            worker in self._flights
            or sum(self._hosts.get(other) == host for other in self._flights) >= self._runs_per_host
        ):
            return
        for group in list(self._waiting):
            task = session.sequence.next_task(group)
            if task is None:
                self._waiting = [other for other in self._waiting if other is not group]
                continue
            elsewhere = session.hosts_of(group) - {host, ""} if task.record_type == "run" else set()
            if elsewhere & set(self._hosts.values()):
                continue
            if elsewhere:
                # Times from two machines give no ratio, so the whole group is measured again.
                notice(f"The group of {group[0]} starts afresh on {host}: its machine is gone.")
                session.journal.append("discard", cells=[cell.key for cell in group], reason="its machine was lost")
                task = session.sequence.next_task(group) or task
            self._submit(worker, group, task)
            return

    def _submit(self, worker: str, group: list[Cell], task: Task) -> None:
        files = [job.adapter.files for job in task.jobs.values() if job.adapter.files]
        absent = self._ask(worker, dask_worker.absent_files, files) if files else []
        if absent is None:
            return
        key = f"intervalbench-{secrets.token_hex(8)}"
        # As one callable, the task is not searched by Dask for things that look like its own keys.
        call = partial(dask_worker.perform, task, dask_worker.pack(absent), key)
        future = self._client.submit(call, key=key, workers=[worker], allow_other_workers=False)
        self._waiting = [other for other in self._waiting if other is not group]
        self._flights[worker] = _Flight(group, task, future)
        self._session.starting(task)


def _scheduler_lost() -> InputError:
    return InputError("The Dask scheduler is gone. Finished runs are safe: start it again, then the same command.")
