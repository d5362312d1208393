"""The `intervalbench` command. Commands parse, call and print. Each imports what it needs, so `--help` is quick."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Annotated, NoReturn

import typer

from harness._cli.experiments import register_experiments
from harness._cli.mine import register_mine, register_table_commands
from harness._cli.subgroups import register_discover, register_rules
from miners import InputError
from miners._base.errors import MinerError
from miners._base.notices import printable

app = typer.Typer(
    help="Find interval patterns in tables, explain a column with them, and benchmark the miners.",
    epilog="""\b
Examples:
  intervalbench discover penguins --target species
  intervalbench columns measurements.xlsx
  intervalbench mine measurements.xlsx
  intervalbench rules measurements.xlsx
  intervalbench mine bolts --min-support 50% --count
  intervalbench reproduce
  intervalbench run experiment.yaml --dry-run

Exit codes: 0 done, 1 a run failed, miners disagreed or a rule is broken, 2 bad usage or input.""",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
register_discover(app)
register_mine(app)
register_rules(app)
register_table_commands(app)
register_experiments(app)


def _version(wanted: bool) -> None:
    if wanted:
        from harness._base.host import version_of

        print(f"intervalbench {version_of('intervalbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


class _Stopped(BaseException):
    """A signal to stop. Typer would swallow a KeyboardInterrupt."""


def _stop(number: int, _: FrameType | None) -> NoReturn:
    raise _Stopped(number)


def _leave(code: int, message: str, end: Callable[[int], NoReturn] = sys.exit) -> NoReturn:
    """Say the last words, if anyone still listens."""
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)
    end(code)


def _memory_advice() -> str:
    advice = {
        "mine": "Raise --min-support, mine fewer --columns, or use a miner with no store.",
        "discover": "Use fewer --columns or --threads, a lower --max-columns, or a sample of the rows.",
        "rules": "Use fewer --columns or --threads, or a sample of the rows.",
        "scale": "Scale fewer --columns, or round the values.",
        "run": "Use smaller datasets, or lower agreement.max_patterns. The finished runs are kept.",
    }
    return advice.get(next(iter(sys.argv[1:]), ""), "Close other programs, or raise this one's limit.")


def _keep_only_the_command_named() -> None:
    """Typer builds the options of every command before it runs one, which takes as long as a small search."""
    for command in app.registered_commands:
        if command.callback and sys.argv[1:2] == [command.name or command.callback.__name__]:
            app.registered_commands = [command]


def main() -> None:
    if sys.getfilesystemencoding() == "ascii":
        # Such a locale could not name a file or a column with an accent.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    # People set this to debug their own code. The miners cannot run with it.
    os.environ.pop("NUMBA_DISABLE_JIT", None)
    # Searching fresh imports and rows for garbage, on the way in and out, would take a third of a short command.
    gc.set_threshold(500_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and (name == "SIGINT" or signal.getsignal(getattr(signal, name)) != signal.SIG_IGN):
            signal.signal(getattr(signal, name), _stop)
    _keep_only_the_command_named()
    try:
        app(prog_name="intervalbench")
    except _Stopped as stopped:
        # Everything is cleaned up by now, and a compilation under way is not worth waiting for.
        _leave(128 + stopped.args[0], "Interrupted.", os._exit)
    except InputError as error:
        _leave(2, f"Error: {error}")
    except MinerError as error:
        _leave(1, str(error))
    except MemoryError:
        _leave(1, f"Error: out of memory. {_memory_advice()}")
    except UnicodeEncodeError as error:
        _leave(2, f"Error: this locale cannot spell {error.object[:200]!r}. Set PYTHONUTF8=1, or use a UTF-8 locale.")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _leave(2, f"Error: {place}{error.strerror or error}. Check the path, its permissions and the free space.")
    finally:
        gc.freeze()
