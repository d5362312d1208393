"""The peak memory of a program that is smaller than the warden.

On Linux the peak that a process leaves behind starts from the size of its parent. Its own peak is in /proc, but only
until it exits. So the warden asks to be told of that exit, as a debugger would, and reads the peak then. It lets go at
the first signal, and so the program is stopped once at most.
"""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

_SEIZE, _DETACH = 0x4206, 17
_TELL_OF_EXIT, _EXIT_EVENT = 0x40, 6
# The pages that the warden's fork may still touch before it becomes the program.
_SLACK_BYTES = 1_000_000
_FAULTS_OF_CHILDREN = 8  # the place of that count in /proc/PID/stat, after the name


class OwnPeak:
    def __init__(self, pid: int, use_proc: bool, may_trace: bool) -> None:
        """Watch a process that is about to become the program."""
        self._pid = pid
        self.bytes: int | None = None  # known once it has exited, if it was one process and one thread by then
        self.floor = _status(pid).get("VmHWM", 0) * 1024 + _SLACK_BYTES if sys.platform == "linux" else 0
        if use_proc and may_trace:
            # Where tracing is forbidden this fails, and only the floor is known.
            self._trace(_SEIZE, _TELL_OF_EXIT)

    def _trace(self, request: int, data: int) -> None:
        ctypes.CDLL(None).ptrace(ctypes.c_long(request), ctypes.c_long(self._pid), None, ctypes.c_void_p(data))

    def next_ended(self) -> tuple[int, int]:
        """Collect a process that has ended, as `os.waitpid` does when it does not wait."""
        while True:
            pid, status = os.waitpid(-1, os.WNOHANG)
            if not pid or not os.WIFSTOPPED(status):
                return pid, status
            event = status >> 16
            if event == _EXIT_EVENT:
                self._read()
            self._trace(_DETACH, 0 if event else os.WSTOPSIG(status))

    def _read(self) -> None:
        with suppress(OSError):
            counts = Path(f"/proc/{self._pid}/stat").read_bytes().rpartition(b")")[2].split()
            children = Path(f"/proc/{self._pid}/task/{self._pid}/children").read_bytes()
            status = _status(self._pid)
            if not int(counts[_FAULTS_OF_CHILDREN]) and not children and status.get("Threads") == 1:
                self.bytes = status.get("VmHWM", 0) * 1024 or None


def _status(pid: int) -> dict[str, int]:
    with suppress(OSError):
        lines = (line.split() for line in Path(f"/proc/{pid}/status").read_text(errors="replace").splitlines())
        return {words[0].rstrip(":"): int(words[1]) for words in lines if words[:1] in (["VmHWM:"], ["Threads:"])}
    return {}
