"""A plan, run into a result folder."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from harness._results.folder import cleared
from harness._results.journal import locked
from harness._results.reading import summarise
from harness._results.records import write_records
from harness._results.result import Results
from harness._run.dask_client import ClusterRun, connect
from harness._run.plan import Plan
from harness._run.session import open_session, run_here
from miners import InputError
from miners._base.notices import notice


@contextmanager
def run_plan(
    plan: Plan, folder: Path, retry_failed: bool = False, scheduler: str | None = None, runs_per_host: int = 1
) -> Iterator[Results]:
    """Do what is left to do, and yield the results while the folder is still locked."""
    with connect(scheduler) if scheduler else nullcontext() as client, locked(folder):
        files = cleared(folder)
        with open_session(plan, folder, retry_failed) as session:
            try:
                write_records(summarise(session.journal), files)
                if client:
                    ClusterRun(session, client, runs_per_host).run()
                else:
                    run_here(session)
            except BaseException as error:
                with suppress(InputError):
                    write_records(summarise(session.journal), files)
                if not isinstance(error, Exception):
                    notice(f"The finished runs are kept in {folder}. The same command resumes.")
                raise
        yield summarise(session.journal)
