"""Notices for the user. They go to standard error through the `miners` logger."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


def printable(text: str) -> str:
    """Spell out control characters, so that text from a file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    """Make a name safe to print within a line, so that it cannot start another."""
    return printable(text).replace("\n", "\\n")


class _StandardError(logging.Handler):
    """Looks the stream up for each notice, because progress bars and notebooks replace it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_given: ContextVar[list[str] | None] = ContextVar("given", default=None)
_logger = logging.getLogger("miners")
_logger.addHandler(_StandardError())
_logger.propagate = False
if _logger.level == logging.NOTSET:
    _logger.setLevel(logging.INFO)


def notice(message: str) -> None:
    held = _held.get()
    if held is None:
        _logger.info("%s", message)
        given = _given.get()
        if given is not None:
            given.append(message)
    else:
        held.append(message)


@contextmanager
def held_notices() -> Iterator[list[str]]:
    """Collect this thread's notices in place of giving them, for work that may turn out not to count."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def recorded_notices() -> Iterator[list[str]]:
    """Keep a copy of the notices that this thread gives, for an answer that is saved with them."""
    token = _given.set(given := list[str]())
    try:
        yield given
    finally:
        _given.reset(token)
