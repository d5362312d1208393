"""The warden's loop: drain the program's output, sample its memory, and hold it to its limits."""

import ctypes
import json
import os
import resource
import select
import shutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

from harness._base.tree import MARK_VARIABLE, ProcessTree

# The peak memory of a program that is smaller than the warden.
#
# On Linux the peak that a process leaves behind starts from the size of its parent. Its own peak is in /proc, but only
# until it exits. So the warden asks to be told of that exit, as a debugger would, and reads the peak then. It lets go
# at the first signal, and so the program is stopped once at most.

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


# The warden's loop: drain the program's output, sample its memory, and hold it to its limits.

_KEPT = 500_000
_RUNNER = 0
_STOPS = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)


class _Capture:
    """The start and the end of a stream of any length. All of it goes to the file `copy_to`, if one is named."""

    def __init__(self, copy_to: bytes = b"") -> None:
        self.size, self._head, self._tail = 0, bytearray(), bytearray()
        self._copy = Path(os.fsdecode(copy_to)).open("wb") if copy_to else None  # noqa: SIM115

    def close(self) -> None:
        if self._copy:
            self._copy.close()

    def add(self, data: bytes) -> None:
        if self._copy:
            self._copy.write(data)
        self.size += len(data)
        (self._head if len(self._head) < _KEPT else self._tail).extend(data)
        del self._tail[:-_KEPT]

    def text(self) -> str:
        gap = b"\n[...]\n" if self.size > len(self._head) + len(self._tail) else b""
        return (self._head + gap + self._tail).decode(errors="replace")


def watch(child: int, settings: int, ready_to_start: int, go: int, stdout: int, stderr: int) -> None:
    orders = json.loads(sys.stdin.readline() or "null")
    if orders is None:
        return
    with open(settings, "wb") as pipe:
        pipe.write(b"\0".join(f"{name}={value}".encode("latin-1") for name, value in orders["variables"].items()))
    os.read(ready_to_start, 1)
    tree = ProcessTree(child, orders["variables"][MARK_VARIABLE], orders["use_proc"])
    own_peak = OwnPeak(child, orders["use_proc"], orders["may_trace"])
    streams = {stdout: _Capture(orders["copy_to"].encode("latin-1")), stderr: _Capture()}
    # Signals arrive through a pipe, so the program's end is timed when it happens and not at the next sample.
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
    for number in (signal.SIGCHLD, *_STOPS):
        signal.signal(number, lambda *_: None)

    listening = [_RUNNER, signals, stdout, stderr]
    ending, status, due, now = "", 0, tree.interval, 0.0
    start = time.perf_counter()
    os.write(go, b"!")
    try:
        while not ending:
            ready, _, _ = select.select(listening, [], [], max(0, due - now))
            now = time.perf_counter() - start
            for source in ready:
                data = os.read(source, 1 << 16)
                if source == _RUNNER:
                    ending = "abandoned"
                elif source == signals:
                    ending = "stopped" if set(data) & set(_STOPS) else ending
                elif data:
                    streams[source].add(data)
                else:
                    listening.remove(source)
            if ending:
                break
            if signals in ready and (exit_status := _reap(child, own_peak)) is not None:
                ending, status = "exited", exit_status
            elif now > orders["seconds"]:
                ending = "timeout"
            elif sum(stream.size for stream in streams.values()) > orders["most_output"]:
                ending = "flood"
            elif now >= due:
                tree.sample(now)
                ending = "memory" if tree.peak > orders["bytes"] else ""
                due = time.perf_counter() - start + tree.interval
    finally:
        tree.kill(own_peak.next_ended)
    if ending == "abandoned":
        if orders["scratch"]:
            shutil.rmtree(orders["scratch"].encode("latin-1"), ignore_errors=True)
        return

    for source, stream in streams.items():
        os.set_blocking(source, False)
        with suppress(BlockingIOError):
            while stream.size <= 2 * orders["most_output"] and (data := os.read(source, 1 << 16)):
                stream.add(data)
        stream.close()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    is_at_the_floor = max(largest, tree.peak) <= own_peak.floor
    if is_at_the_floor and own_peak.bytes:
        # A sample may have been taken before the fork had become the program.
        tree.series = [(moment, min(used, own_peak.bytes)) for moment, used in tree.series]
        tree.peak, largest = 0, own_peak.bytes
    if largest > tree.peak:
        tree.note(now, largest)
    report = {
        "ending": "memory" if ending == "exited" and tree.peak > orders["bytes"] else ending,
        "exit_code": os.waitstatus_to_exitcode(status),
        "wall_s": now,
        "cpu_s": usage.ru_utime + usage.ru_stime,
        "peak_rss_mb": tree.peak / 1e6,
        "peak_is_bound": is_at_the_floor and not own_peak.bytes,
        "memory": [(round(moment, 3), round(used / 1e6, 1)) for moment, used in tree.series],
        "stdout": streams[stdout].text(),
        "stderr": streams[stderr].text(),
    }
    with suppress(BrokenPipeError):
        print(json.dumps(report), flush=True)


def _reap(child: int, own_peak: OwnPeak) -> int | None:
    """Collect every process that has ended, orphans too. Returns the program's status if it is among them."""
    while (ended := own_peak.next_ended())[0]:
        if ended[0] == child:
            return ended[1]
    return None
