"""Progress on standard error, for searches that take a while."""

import sys
import time
from collections.abc import Callable
from typing import Any

from miners._base.notices import notice, one_line

_PATIENCE = 1.0
_LOG_EVERY = 10.0


class Ticker:
    """Silent at first. Then a live line on a terminal, or a notice now and then anywhere else."""

    def __init__(self) -> None:
        self._start = self._told = time.monotonic()
        self._status: Any = None

    def show(self, state: Callable[[], str]) -> None:
        now = time.monotonic()
        if now - self._start < _PATIENCE:
            return
        text = f"{one_line(state())}, after {now - self._start:.0f} s. Ctrl-C stops."
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live
            from rich.text import Text

            if self._status is None:
                self._status = Live(console=Console(stderr=True), transient=True, redirect_stdout=False)
                self._status.start()
            self._status.update(Text(text))
        elif now - self._told >= (_LOG_EVERY if self._told > self._start else 3 * _PATIENCE):
            self._told = now
            notice(text)

    def close(self) -> None:
        if self._status is not None:
            self._status.stop()
