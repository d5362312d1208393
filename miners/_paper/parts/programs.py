"""The programs `intervalbench-lcm` and `intervalbench-grgrowth`, which speak the protocols of the originals.

Each checks its arguments before it loads the compiler. As a module, the first argument names the program.
"""

import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from miners._base.errors import InputError
from miners._base.files import atomic_path, check_outputs
from miners._base.notices import printable
from miners._base.stopwatch import start_up, timed, without_scipy

if TYPE_CHECKING:
    from miners._kernels.compiler import Kernel

_LCM_USAGE = """usage: intervalbench-lcm INPUT SUPPORT [OUTPUT]

Mine the closed itemsets that at least SUPPORT transactions of a FIMI file contain, with intervalbench's
re-implementation of LCM ver. 2. Prints their number, then the number of each size from 0."""
_GRGROWTH_USAGE = """usage: intervalbench-grgrowth INPUT SUPPORT 1 [BASE]

Mine the itemset generators that at least SUPPORT transactions of a FIMI file contain, with intervalbench's
re-implementation of Gr-growth. They are written to BASE.txt as length, items and support.
As with the original, the exit code is their number modulo 256."""
_LCM_FAILURE = 1
_GRGROWTH_FAILURE = 255


def lcm() -> None:
    """Behave as LCM 2.x does."""
    arguments = sys.argv[1:]
    min_support = _checked_support(arguments, _LCM_USAGE, required=2, failure=_LCM_FAILURE)
    from miners._paper.lcm import mine_closed

    target = arguments[2] if len(arguments) > 2 else None
    sizes = _run(mine_closed, arguments[0], min_support, target, _LCM_FAILURE).tolist()
    while sizes and not sizes[-1]:
        sizes.pop()
    if sizes:
        print(sum(sizes), *sizes, sep="\n")


def grgrowth() -> None:
    """Behave as GrGrowth-PBd does."""
    arguments = sys.argv[1:]
    min_support = _checked_support(arguments, _GRGROWTH_USAGE, required=3, failure=_GRGROWTH_FAILURE)
    if arguments[2] != "1":
        _stop(f"The third argument is {arguments[2]!r}. Pass 1: no other gives the generators.", _GRGROWTH_FAILURE)
    from miners._paper.grgrowth import mine_generators

    target = arguments[3] + ".txt" if len(arguments) > 3 else None
    generators, border = _run(mine_generators, arguments[0], min_support, target, _GRGROWTH_FAILURE)
    print(f"#generators: {generators}\tfrequent border size: {border}")
    sys.exit(generators % 256)


def _stop(message: str, code: int) -> NoReturn:
    print(printable(message), file=sys.stdout if code == 0 else sys.stderr)
    sys.exit(code)


def _checked_support(arguments: list[str], usage: str, required: int, failure: int) -> int:
    """Check the arguments of either program, which start with the input and the support, and return the support."""
    start_up()
    without_scipy()
    if arguments in (["-h"], ["--help"]):
        _stop(usage, 0)
    if len(arguments) not in (required, required + 1) or not arguments[1].isdecimal():
        _stop(usage, failure)
    return max(1, min(int(arguments[1][:30]), 2**62))


def _run(kernel: "Kernel", source: str, min_support: int, target: str | None, failure: int) -> Any:
    from miners._paper.parts.fimi import read_transactions
    from miners._paper.parts.transactions import build_database, new_writer

    # These kernels do not pause, so Ctrl-C or a closed pipe ends the process, as it does the originals.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        check_outputs([Path(target) if target else None], [Path(source)])
        transactions = read_transactions(Path(source))
        mine = kernel.load(build_database([[]] * len(transactions), 1), new_writer())
        with ExitStack() as files:
            writer = new_writer()
            if target is not None:
                partial_file = files.enter_context(atomic_path(Path(target)))
                writer = new_writer(files.enter_context(partial_file.open("wb")).fileno())
            result = timed(lambda: mine(build_database(transactions, min_support), writer), once=bool(target))
            if writer.state[1]:
                raise InputError(f"{target}: cannot write all itemsets. Free some disk space.")
    except InputError as error:
        _stop(str(error), failure)
    except MemoryError:
        _stop("MemoryError: out of memory. Raise the support.", failure)
    return result


if __name__ == "__main__":
    {"lcm": lcm, "grgrowth": grgrowth}[sys.argv.pop(1)]()
