"""Standard output, for a reader who may stop reading."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from miners import InputError
from miners._base.notices import notice, printable

if TYPE_CHECKING:
    from miners._subgroups.answers.answer import Answer

INTERRUPTED = 130


@contextmanager
def until_the_pipe_closes() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def terminal_width() -> int:
    return min(120, shutil.get_terminal_size((100, 24)).columns)


def check_places(tables: list[Path | None], plot: Path | None = None, also: tuple[str, ...] = ()) -> None:
    """Refuse files that could not be written, before the work is done."""
    from miners._mining.output.files import check_suffix

    for path in filter(None, tables):
        check_suffix(path, also)
    if plot:
        from miners._base.plot_style import check_figure_suffix

        check_figure_suffix(plot)
    for path in filter(None, [*tables, plot]):
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}. Make it, or choose another place.")


def is_piped(path: Path | None) -> bool:
    return str(path) == "-"


def write_table(frame: Any, path: Path, what: str) -> None:
    """Write a DataFrame to a file, or as CSV to standard output."""
    from miners._subgroups.answers.exports import findings_csv, write_findings

    if is_piped(path):
        text = findings_csv(frame)
        with until_the_pipe_closes():
            sys.stdout.buffer.write((printable(text) if sys.stdout.isatty() else text).encode())
    else:
        write_findings(frame, path)
        notice(f"Wrote {what} to {path}.")


def show(text: str) -> None:
    with until_the_pipe_closes():
        print(printable(text))


def deliver(
    answer: "Answer",
    what: str,
    output: Path | None,
    dialect: str,
    plot: Path | None = None,
    quiet: bool = False,
) -> None:
    """Show an answer, and write its files. It is `quiet` where standard output is kept for another table."""
    if quiet or is_piped(output):
        answer._as_table()
    else:
        show(answer._text(terminal_width()))
    if output and is_piped(output):
        write_table(answer.findings, output, what)
    elif output:
        answer.save(output, dialect)
        notice(f"Wrote {what} to {output}.")
    if plot:
        from miners._base.plot_style import save_figure

        save_figure(answer.plot(), plot)
        notice(f"Drew {what} in {plot}.")
