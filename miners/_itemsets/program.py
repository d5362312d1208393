"""What the two bundled programs share: arguments, the stopwatch, the output file and errors."""

import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from miners._atomic import atomic_path
from miners._errors import InputError
from miners._itemsets.fimi import read_transactions
from miners._notices import printable
from miners._timing import start_up, timed

if TYPE_CHECKING:
    from miners._compile import Kernel


def stop(message: str, code: int) -> NoReturn:
    print(printable(message), file=sys.stdout if code == 0 else sys.stderr)
    sys.exit(code)


def check_usage(arguments: list[str], usage: str, required: int, failure: int) -> int:
    """Both programs take the input, then the support, which is returned."""
    start_up()
    if arguments in (["-h"], ["--help"]):
        stop(usage, 0)
    if len(arguments) not in (required, required + 1) or not arguments[1].isdecimal():
        stop(usage, failure)
    return max(1, min(int(arguments[1][:30]), 2**62))


def run(kernel: "Kernel", source: str, min_support: int, target: str | None, failure: int) -> Any:
    from miners._itemsets.database import build_database
    from miners._itemsets.writer import new_writer

    # These kernels do not pause, so Ctrl-C or a closed pipe ends the process, as it does the originals.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        transactions = read_transactions(Path(source))
        mine = kernel.load(build_database([[]] * len(transactions), 1), new_writer())
        with ExitStack() as files:
            writer = new_writer()
            if target is not None:
                file = files.enter_context(files.enter_context(atomic_path(Path(target))).open("wb"))
                writer = new_writer(file.fileno())
            result = timed(lambda: mine(build_database(transactions, min_support), writer), once=bool(target))
            if writer.state[1]:
                raise InputError(f"{target}: cannot write all itemsets. Free some disk space.")
    except InputError as error:
        stop(str(error), failure)
    except MemoryError:
        stop("MemoryError: out of memory. Raise the support.", failure)
    return result
