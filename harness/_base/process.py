"""The runner's side of a measured process."""

import json
import os
import secrets
import select
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from harness._base.tree import MARK_VARIABLE, kill_marked
from miners import InputError

MAX_OUTPUT = 256_000_000
_ASKING_SECONDS = 120


@dataclass(frozen=True)
class Limits:
    seconds: float
    bytes: int


@dataclass(frozen=True)
class Finished:
    ending: str  # exited, timeout, memory, flood or stopped
    exit_code: int = 0  # negative for a signal
    wall_s: float = 0
    cpu_s: float = 0
    peak_rss_mb: float = 0
    peak_is_bound: bool = False  # the true peak is lower, and hidden by the size of the warden
    memory: list[list[float]] = field(default_factory=list)  # pairs of seconds and megabytes
    stdout: str = ""
    stderr: str = ""


class CancelledError(Exception):
    """Nobody waits for this run any more."""


def check_platform() -> None:
    if sys.platform == "win32":
        raise InputError(
            "Measured runs need Linux or macOS. On Windows, run them in WSL. "
            "mine, discover, list, report and compare work here as they are."
        )


def _as_bytes(text: str) -> str:
    return os.fsencode(text).decode("latin-1")


def ask(command: Sequence[str], env: Mapping[str, str] | None = None) -> tuple[str, str, int]:
    """Run a short command that is not measured, in an empty folder. Return its two outputs and its exit code."""
    with TemporaryDirectory(prefix="intervalbench-") as folder:
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_ASKING_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return "", f"it gave no answer within {_ASKING_SECONDS} s", 1
        except OSError as error:
            return "", f"it cannot be started ({error.strerror})", 1
    return done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace"), done.returncode


def run_measured(
    command: Sequence[str],
    folder: Path,
    limits: Limits,
    environment: Mapping[str, str] | None = None,
    *,
    scratch: bool = False,
    cancelled: Callable[[], bool] = lambda: False,
    use_proc: bool = sys.platform == "linux",
    may_trace: bool = True,
    copy_to: Path | None = None,
) -> Finished:
    """Run a command in `folder`, in our own environment unless a whole one is given.

    A `scratch` folder is removed if the runner dies meanwhile. `copy_to` gets all of the standard output.
    """
    check_platform()
    mark = secrets.token_hex(8)
    orders: dict[str, object] = {
        "seconds": limits.seconds,
        "bytes": limits.bytes,
        "use_proc": use_proc,
        "may_trace": may_trace,
        "most_output": MAX_OUTPUT,
        "copy_to": _as_bytes(str(copy_to or "")),
    }
    variables = {**(os.environ if environment is None else environment), MARK_VARIABLE: mark}
    # The warden's locale may be unable to spell what ours can, so these travel as their bytes.
    orders["variables"] = {_as_bytes(name): _as_bytes(value) for name, value in variables.items()}
    orders["scratch"] = _as_bytes(str(folder)) if scratch else None
    # In a session of its own, the warden is spared by signals to the runner's group, and can clean up.
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "harness._base.warden", *command],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        start_new_session=True,
    ) as warden:
        assert warden.stdin is not None and warden.stdout is not None
        with suppress(BrokenPipeError):
            warden.stdin.write(json.dumps(orders).encode() + b"\n")
        try:
            while not select.select([warden.stdout], [], [], 0.25)[0]:
                if cancelled():
                    raise CancelledError
            report = warden.stdout.read()
        finally:
            warden.stdin.close()
            warden.stdout.close()
            warden.wait()
    if warden.returncode or not report:
        kill_marked(mark)
        return Finished("stopped")
    return Finished(**json.loads(report))
