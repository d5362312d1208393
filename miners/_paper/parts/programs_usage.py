"""The arguments of the two bundled programs. They are checked before the compiler is loaded."""

import sys
from typing import NoReturn

from miners._base.notices import printable
from miners._base.stopwatch import start_up, without_scipy


def stop(message: str, code: int) -> NoReturn:
    print(printable(message), file=sys.stdout if code == 0 else sys.stderr)
    sys.exit(code)


def check_usage(arguments: list[str], usage: str, required: int, failure: int) -> int:
    """Check the arguments of either program, which start with the input and the support, and return the support."""
    start_up()
    without_scipy()
    if arguments in (["-h"], ["--help"]):
        stop(usage, 0)
    if len(arguments) not in (required, required + 1) or not arguments[1].isdecimal():
        stop(usage, failure)
    return max(1, min(int(arguments[1][:30]), 2**62))
