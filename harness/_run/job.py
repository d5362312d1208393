"""Carry out one run: write its input, start its process, and say how it ended."""

import csv
import os
import re
import shutil
import signal
import statistics
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, Protocol, Self, TypeVar

from harness._adapters.base import PRINTED, Adapter, Layout, Request
from harness._adapters.listings import AnswerError
from harness._base.host import host_name
from harness._base.privacy import without_secrets
from harness._base.process import MAX_OUTPUT, Finished, Limits, run_measured
from harness._results.result import NEEDS_A_SEED
from miners import InputError
from miners._base.stopwatch import COMPILE_VARIABLE, LOOP_VARIABLE, NOT_COMPILED, REPORT_PREFIX
from miners._mining.narrow.widths import Narrowness

# The environment of a measured run: the runner's, wherever the run takes place.
#
# Only what describes a machine or a login is taken from the machine of the run. So a Dask worker's own tuning, such
# as MALLOC_TRIM_THRESHOLD_, reaches no miner, and the runner's secrets reach no worker.

_OF_THE_MACHINE = re.compile(
    r"HOME|USER|LOGNAME|SHELL|HOSTNAME|TMP|TEMP|DISPLAY|LANG|LC_.*|VIRTUAL_ENV|INTERVALBENCH_HOST|.*(PATH|HOME|DIR|ROOT)"
    r"|(XDG|SSH|DBUS|CONDA|PYENV|SLURM|PBS|SGE|LSB|LMOD|MODULE|KUBERNETES|AWS|CUDA_VISIBLE).*"
    r"|.*(TOKEN|SECRET|PASSW|CREDENTIAL|AUTH|PROXY|LICENSE|_KEY|_URL).*",
    re.IGNORECASE,
)


def travelling_variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not _OF_THE_MACHINE.fullmatch(name)}


def with_this_machine(travelling: Mapping[str, str]) -> dict[str, str]:
    return {**{name: value for name, value in os.environ.items() if _OF_THE_MACHINE.fullmatch(name)}, **travelling}


# A table as text, in the layout that a program asks for.


def write_table(path: Path, layout: Layout, names: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=layout.separator, lineterminator="\n")
        if layout.header:
            writer.writerow(((["object"]) if layout.row_labels else []) + list(names))
        writer.writerows(([f"g{number}", *row] for number, row in enumerate(rows, 1)) if layout.row_labels else rows)


# Carry out one run: write its input, start its process, and say how it ended.

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OUT_OF_MEMORY = re.compile(r"std::bad_alloc|MemoryError|[Oo]ut of memory|Cannot allocate memory")
COMPILING = Limits(900, 2**60)
_MAX_PROCESS_LOOPS = 10
# Secrets are hidden before the end of an output is cut out, since the cut could go through one.
_SEARCHED_OUTPUT, _KEPT_OUTPUT = 100_000, 1000
# In a shorter stretch, starting a process or one turn of the scheduler would pass for a busy machine.
_MIN_FOR_A_SHARE = 0.04


class _HasRows(Protocol):
    @property
    def rows(self) -> int: ...


_Data = TypeVar("_Data", bound=_HasRows)


@dataclass(frozen=True)
class Job(Generic[_Data]):
    run: "type[MeasuredRun[_Data]]"
    adapter: Adapter
    table: _Data
    min_support: int
    limits: Limits
    threads: int = 1
    loop_seconds: float = 0
    grace_seconds: float = 0  # beyond the time limit, for what is not the miner's own work on one task
    narrowness: Narrowness | None = None
    seed: int = 0  # for an estimate or a sample
    variables: dict[str, str] = field(default_factory=travelling_variables, repr=False)

    def start(self, cancelled: Callable[[], bool] = lambda: False) -> "MeasuredRun[_Data]":
        return self.run(self, cancelled)


class RunError(Exception):
    def __init__(self, status: str, detail: str) -> None:
        super().__init__(detail)
        self.status = status


class MeasuredRun(Generic[_Data]):
    """A job in a scratch folder, where programs may leave whatever they like."""

    def __init__(self, job: Job[_Data], cancelled: Callable[[], bool] = lambda: False) -> None:
        self._job, self._cancelled = job, cancelled
        # Beyond the number of rows all supports mean the same, and programs keep theirs in 32 bits.
        self._request = Request(min(job.min_support, job.table.rows + 1), job.table.rows, job.threads)
        self._scale_s: float | None = None
        self.finished = Finished("stopped")

    def __enter__(self) -> Self:
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="intervalbench-"))
            try:
                self._write_input()
            except BaseException:
                self.__exit__()
                raise
        except OSError as error:
            raise InputError(
                f"Cannot write a run's input to the temporary folder ({error.strerror}). "
                "Free some space there, or point TMPDIR elsewhere."
            ) from error
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _write_input(self) -> None:
        raise NotImplementedError

    def _answer(self, finished: Finished) -> dict[str, Any]:
        """Return the answer for the run's record, or raise AnswerError."""
        raise NotImplementedError

    @staticmethod
    def answer_text(record: dict[str, Any]) -> str:
        raise NotImplementedError

    def public(self, text: str) -> str:
        """Return a text of the miner's without the values of its environment, but for those that its config states."""
        variables = dict(os.environ) | self._job.variables
        return without_secrets(
            text, {name: variables[name] for name in variables.keys() - self._job.adapter.env.keys()}
        )

    def _outputs(self) -> list[str]:
        """Return what the last process printed, on standard output and on standard error."""
        return [self.public(text[-_SEARCHED_OUTPUT:]).strip() for text in (self.finished.stdout, self.finished.stderr)]

    def tail(self) -> str:
        return "\n".join(text[-_KEPT_OUTPUT:].strip() for text in self._outputs() if text)

    def failure(self, error: AnswerError) -> RunError:
        """Describe a run that gave no answer. One that ended badly gets the last line of its error."""
        if self.finished.exit_code and _OUT_OF_MEMORY.search(self.tail()):
            return RunError("out_of_memory", "it could not allocate memory")
        lines = [line.strip() for text in self._outputs() for line in text.splitlines() if REPORT_PREFIX not in line]
        # Java ends a stack trace with its places, and starts it with the cause.
        causes = [line for line in lines if line and not line.startswith(("at ", "... "))]
        detail = str(error) if error.quoted else self.public(str(error))
        if error.quoted:
            detail = detail.replace("{}", repr(self.public(error.quoted[:_SEARCHED_OUTPUT])[:60]))
        if self.finished.exit_code and causes:
            detail += f" ({causes[-1][:200]})"
        return RunError("failed", detail)

    def _start(self, request: Request) -> Finished:
        """Run the miner's process.

        A process that finds its kernel missing is run once to compile it, and then measured afresh.
        """
        job = self._job
        environment = with_this_machine(job.variables) | dict.fromkeys(_THREAD_VARIABLES, str(job.threads))
        environment |= {LOOP_VARIABLE: str(min(job.loop_seconds, job.limits.seconds / 10)), "PYTHONHASHSEED": "0"}
        if job.adapter.origin == "user":
            # Python would trust that bytecode over a source that is changed within the same second.
            environment["PYTHONDONTWRITEBYTECODE"] = "1"
        environment |= job.adapter.env

        printed = self.folder / PRINTED if request.patterns and job.adapter.prints_patterns else None

        def start(compile_mode: str, limits: Limits) -> Finished:
            command, variables = job.adapter.command(request), environment | {COMPILE_VARIABLE: compile_mode}
            run = partial(
                run_measured,
                command,
                self.folder,
                limits,
                variables,
                scratch=True,
                cancelled=self._cancelled,
                copy_to=printed,
            )
            finished = run(may_trace=not job.adapter.takes_turns)
            # A build with a leak checker traces itself, and says so where the warden does already.
            return run(may_trace=False) if finished.exit_code and "ptrace" in finished.stderr else finished

        allowed = replace(job.limits, seconds=job.limits.seconds + job.grace_seconds + job.adapter.import_seconds)
        self.finished = start("never", allowed)
        if NOT_COMPILED in self.finished.stderr:
            start("only", COMPILING)
            self.finished = start("", allowed)
        finished, limits = self.finished, job.limits
        if finished.ending == "timeout" or (job.adapter.import_seconds and finished.exit_code == -signal.SIGALRM):
            raise RunError("timeout", f"it reached the time limit of {limits.seconds:g} s")
        if finished.ending == "memory":
            raise RunError("out_of_memory", f"it reached the memory limit of {limits.bytes / 1e6:,.0f} MB")
        if finished.ending == "flood":
            raise RunError("failed", f"it flooded its output with over {MAX_OUTPUT // 10**6} MB")
        if finished.ending != "exited":
            raise RunError("failed", "it was stopped from outside")
        return finished

    def _once(self) -> dict[str, Any]:
        adapter, finished = self._job.adapter, self._start(self._request)
        try:
            answer, timing = self._answer(finished), adapter.timing(finished)
        except AnswerError as error:
            raise self.failure(error) from error
        # Looping for a better mining time is no part of what one run of the program costs.
        wall_s = finished.wall_s - timing.get("loop_wall_s", 0)
        # A program with no stopwatch of ours has no idle state that we know of, so all its memory counts.
        idle = timing.get("idle_rss_mb", 0)
        return {
            **adapter.extras(finished),
            **answer,
            **({"metrics": metrics} if (metrics := adapter.metrics(finished)) else {}),
            "timing": "mining" if timing else "process",
            "mine_s": timing.get("mine_s", wall_s),
            "wall_s": wall_s,
            "cpu_s": finished.cpu_s - timing.get("loop_cpu_s", 0),
            "spent": (timing.get("timed_cpu_s", finished.cpu_s), timing.get("timed_wall_s", finished.wall_s)),
            "loops": timing.get("loops", 1),
            "above_idle_mb": max(0, finished.peak_rss_mb - idle),
        }

    @property
    def _seed_advice(self) -> str:
        return (NEEDS_A_SEED) if self._job.adapter.subset else ""

    def _in_loops(self) -> dict[str, Any]:
        """Measure the run. A short program with no stopwatch of its own is looped as a whole."""
        loops = [self._once()]
        while (
            loops[0]["timing"] == "process"
            and len(loops) < _MAX_PROCESS_LOOPS
            and sum(loop["wall_s"] for loop in loops) < self._job.loop_seconds
        ):
            loops.append(self._once())
            if loops[-1].get("count") != loops[0].get("count"):
                raise RunError(
                    "mismatch", f"it counted {loops[0]['count']:,}, then {loops[-1]['count']:,}{self._seed_advice}"
                )
        medians = {name: statistics.median(loop[name] for loop in loops) for name in ("mine_s", "wall_s", "cpu_s")}
        cpu, wall = map(sum, zip(*(loop.pop("spent") for loop in loops), strict=True))
        share = {"cpu_share": round(cpu / wall, 3)} if wall / len(loops) >= _MIN_FOR_A_SHARE else {}
        return loops[-1] | medians | share | {"loops": sum(loop["loops"] for loop in loops)}

    def measure(self) -> dict[str, Any]:
        """Return the run's record for the journal."""
        load = round(os.getloadavg()[0], 2)
        try:
            result = {"status": "ok", **self._in_loops()}
        except RunError as error:
            result = {"status": error.status, "detail": str(error), "output": self.tail()}
            result |= {"wall_s": self.finished.wall_s, "cpu_s": self.finished.cpu_s}
        memory = {name: getattr(self.finished, name) for name in ("peak_rss_mb", "peak_is_bound", "memory")}
        return {
            **result,
            "scale_s": self._scale_s,
            "host": host_name(),
            "load": load,
            **memory,
        }
