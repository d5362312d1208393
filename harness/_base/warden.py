"""The small process between the runner and a measured program.

It forks while it is still small, because on Linux a program's peak memory starts from that of its parent. It
also outlives a killed runner just long enough to end the program. Its arguments are the command; its orders
come as one line of JSON on standard input, which then stays open for as long as the runner cares.
"""

import os
import signal
import sys

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_LARGEST_FILE = 8 << 30


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _become(command: list[str], settings: int, ready: int, go: int, stdout: int, stderr: int) -> None:
    import resource

    os.setpgid(0, 0)
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    for limit, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_FSIZE, _LARGEST_FILE)):
        soft, hard = resource.getrlimit(limit)
        if soft == resource.RLIM_INFINITY or soft > most:
            resource.setrlimit(limit, (most, hard))
    # Python ignores these two, and a program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    for source, target in ((os.open(os.devnull, os.O_RDONLY), 0), (stdout, 1), (stderr, 2)):
        os.dup2(source, target)
    # The environment comes through a pipe, since a miner's own PYTHONHOME or LD_PRELOAD is not for the warden.
    given = b"".join(iter(lambda: os.read(settings, 1 << 16), b""))
    variables = dict(entry.partition(b"=")[::2] for entry in given.split(b"\0"))
    os.close(ready)
    if os.read(go, 1):
        try:
            os.execvpe(command[0], command, variables)
        except OSError as error:
            os.write(2, os.fsencode(f"cannot start {command[0]}: {error.strerror}\n"))


def main() -> None:
    command = sys.argv[1:]
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    settings, ready, go, stdout, stderr = (os.pipe() for _ in range(5))
    child = os.fork()
    if child == 0:
        try:
            os.close(go[1])
            os.close(settings[1])
            _become(command, settings[0], ready[1], go[0], stdout[1], stderr[1])
        finally:
            os._exit(127)
    for end in (settings[0], ready[1], go[0], stdout[1], stderr[1]):
        os.close(end)
    from harness._base.watch import watch

    watch(child, settings[1], ready[0], go[1], stdout[0], stderr[0])


if __name__ == "__main__":
    main()
