"""The processes below the warden: how much memory they hold, and how to end them all."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import psutil

# Every process of a run inherits this variable, which finds those that slipped out of the tree.
MARK_VARIABLE = "INTERVALBENCH_RUN"
_LINUX = sys.platform == "linux"
_MAX_POINTS = 200


def kill_marked(mark: str) -> None:
    """Kill every process that carries a run's mark.

    This is the last resort where orphans are not handed to the warden (macOS), or the warden itself was killed.
    """
    for _ in range(100):
        marked = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get(MARK_VARIABLE) == mark:
                    process.kill()
                    marked.append(process)
        if not marked:
            return
        time.sleep(0.01)


class ProcessTree:
    def __init__(self, leader: int, mark: str, use_proc: bool = _LINUX) -> None:
        self._leader, self._mark, self._use_proc = leader, mark, use_proc
        self._lists_children = use_proc and Path(f"/proc/self/task/{os.getpid()}/children").exists()
        self._seen: dict[int, tuple[int, int]] = {}
        self._shared, self._shared_among, self._shared_due = 0, set[int](), 0.0
        self._stride, self._samples = 1, 0
        self.peak = 0
        self.series: list[tuple[float, int]] = []

    @property
    def interval(self) -> float:
        """Return the seconds to the next sample. Linux keeps a lone process's peak, so that needs fewer."""
        return 0.025 if self._use_proc and len(self._seen) == 1 and self._samples > 10 else 0.008

    def _members(self) -> list[int]:
        if not self._lists_children:
            found = {child.pid for child in psutil.Process().children(recursive=True)}
            for pid in psutil.pids():
                with suppress(OSError):
                    if pid and os.getpgid(pid) == self._leader:
                        found.add(pid)
            return list(found)
        members = [os.getpid()]
        for pid in members:
            with suppress(OSError):
                for thread in os.listdir(f"/proc/{pid}/task"):  # noqa: PTH208
                    members += map(int, _read(f"/proc/{pid}/task/{thread}/children").split())
        return members[1:]

    def _memory(self, pid: int) -> tuple[int, int]:
        """Return the resident bytes now, and at the process's own peak where the system keeps that."""
        with suppress(OSError, psutil.Error):
            if self._use_proc:
                return _kilobytes(pid, "status", b"VmRSS:", b"VmHWM:")
            resident = psutil.Process(pid).memory_info().rss
            return resident, resident
        return 0, 0

    def _shared_bytes(self, residents: dict[int, int]) -> int:
        """Return what a sum of resident sizes counts more than once.

        That is slow to read, so it gets 5% of the time.
        """
        members = set(residents)
        if len(members) < 2 or not self._use_proc:
            return 0
        start = time.monotonic()
        if members != self._shared_among or start >= self._shared_due:
            excess = []
            for pid in members:
                with suppress(OSError):
                    resident, proportional = _kilobytes(pid, "smaps_rollup", b"\nRss:", b"\nPss:")
                    # Pages that are being unmapped have left this file, and still count as resident.
                    excess.append(max(resident, residents[pid]) - proportional if resident else 0)
            self._shared, self._shared_among = sum(excess), members
            self._shared_due = start + 20 * (time.monotonic() - start)
        return self._shared

    def sample(self, now: float) -> None:
        current = {pid: self._memory(pid) for pid in self._members()}
        # Between vfork and exec a child shows its parent's memory, so it counts from its second sample.
        known = {
            pid for pid, (resident, _) in current.items() if resident and (pid in self._seen or pid == self._leader)
        }
        shared = self._shared_bytes({pid: current[pid][0] for pid in known})
        if len(known) > 1:
            # Reading what is shared takes a while, and a process that ended meanwhile shares nothing.
            current |= {pid: self._memory(pid) for pid in known}
        level = max([sum(current[pid][0] for pid in known) - shared, *(current[pid][0] for pid in known)])
        # A process's own peak reveals a spike between two samples. The others held at least their lower reading.
        steady = {pid: min(current[pid][0], self._seen.get(pid, (0, 0))[0]) for pid in known}
        for pid in known:
            if current[pid][1] > self._seen.get(pid, (0, 0))[1]:
                level = max(level, sum(steady.values()) - steady[pid] + current[pid][1] - shared)
        self._seen = current
        self.note(now, level)

    def note(self, now: float, level: int) -> None:
        """Add to the series, which is thinned as it grows but keeps its peaks."""
        self.peak = max(self.peak, level)
        if self._samples % self._stride == 0 or not self.series:
            self.series.append((now, level))
        elif level >= self.series[-1][1]:
            self.series[-1] = (now, level)
        self._samples += 1
        if len(self.series) >= _MAX_POINTS:
            pairs = zip(self.series[::2], self.series[1::2], strict=True)
            self.series, self._stride = [max(pair, key=lambda point: point[1]) for pair in pairs], 2 * self._stride

    def kill(self, next_ended: Callable[[], tuple[int, int]]) -> None:
        """Kill the whole tree.

        SIGKILL cannot be ignored. Orphans come to the warden, so the loop ends only when all are gone.
        """
        with suppress(OSError):
            os.killpg(self._leader, signal.SIGKILL)
        with suppress(ChildProcessError):
            while True:
                for pid in self._members():
                    with suppress(OSError):
                        os.kill(pid, signal.SIGKILL)
                if next_ended()[0] == 0:
                    time.sleep(0.001)
        if not self._use_proc:
            kill_marked(self._mark)


def _read(path: str) -> bytes:
    """Read a file by bare system calls, since what sampling takes of a core is lost to a miner that uses them all."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return b"".join(iter(lambda: os.read(descriptor, 1 << 16), b""))
    finally:
        os.close(descriptor)


def _kilobytes(pid: int, file: str, one: bytes, other: bytes) -> tuple[int, int]:
    """Read a process's memory.

    Once a process's main thread has ended, only the files of its other threads show its memory.
    """
    for path in _views(pid):
        with suppress(OSError):
            if one in (text := _read(f"{path}/{file}")) and other in text:
                first, second = (1024 * int(text.partition(name)[2].split(maxsplit=1)[0]) for name in (one, other))
                return first, second
    return 0, 0


def _views(pid: int) -> Iterator[str]:
    yield f"/proc/{pid}"
    yield from (f"/proc/{pid}/task/{thread}" for thread in os.listdir(f"/proc/{pid}/task"))  # noqa: PTH208
