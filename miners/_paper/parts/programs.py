"""What the two bundled programs share: the stopwatch, the output file and errors."""

import signal
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from miners._base.atomic import atomic_path
from miners._base.errors import InputError
from miners._base.files import check_outputs
from miners._base.stopwatch import timed
from miners._kernels.compiler import Kernel
from miners._paper.parts.fimi import read_transactions
from miners._paper.parts.programs_usage import stop
from miners._paper.parts.transactions import build_database
from miners._paper.parts.transactions_writer import new_writer


def run_program(kernel: Kernel, source: str, min_support: int, target: str | None, failure: int) -> Any:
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
