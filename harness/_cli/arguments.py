"""The argument and the options that several commands share."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import partial, wraps
from inspect import Parameter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from miners import InputError
from miners._base.errors import suggest
from miners._base.files import check_outputs, user_path
from miners._base.options import Option
from miners._subgroups.settings import ASKING, SEARCH_OPTIONS, Settings
from miners._tables.options import KIND_OPTIONS, READ_OPTIONS, ReadOptions

if TYPE_CHECKING:
    from miners._tables.raw import RawTable
    from miners._tables.table import Table

# The DATA argument: a file, standard input, or a name from the catalogue.

Data = Annotated[
    str,
    typer.Argument(
        metavar="DATA",
        help="A table as CSV, text, xlsx, Parquet, Stata or the like, - for standard input, or a name from 'list'.",
    ),
]


def load_data(data: str, options: ReadOptions, outputs: list[Path | None], keeps_gaps: bool = False) -> "Table":
    from miners._tables.values.assembly import assemble

    return assemble(load_raw(data, options, outputs), options, keeps_gaps)


def load_raw(data: str, options: ReadOptions, outputs: list[Path | None]) -> "RawTable":
    """Read the data that a command names, unless one of its outputs would overwrite them.

    A file comes before a catalogue name.
    """
    from miners._tables.files import STANDARD_INPUT, raw_file

    if data == STANDARD_INPUT and sys.stdin.isatty():
        raise InputError("Standard input is a terminal. Pipe a table in, or name a file.")
    path = user_path(data)
    if data != STANDARD_INPUT and (path.is_dir() or not path.exists()):
        from harness._config.catalogue import catalogue

        named = catalogue()
        if data in named:
            check_outputs(outputs, [named[data].find()])
            return named[data].raw(options)
        if not path.exists():
            raise InputError(f"{data}: no such file. Check the path, or name a dataset. {suggest(data, named)}")
    check_outputs(outputs, [path])
    return raw_file(data, options)


# Options that several commands share. Typer reads options from a signature, so a group is spliced into it.

MixedReading = Annotated[ReadOptions, "with the options for columns that are not numbers"]
# The type that Typer parses for each form of option.
_TYPES: dict[str, Any] = {"word": str, "switch": bool, "flag": bool, "count": int, "whole": int, "number": float}
_TYPES |= dict.fromkeys(("names", "orders", "kinds", "codes"), list[str])
QUESTION, ANSWER = "The question", "The answer"
_HEADINGS = {
    QUESTION: (*ASKING, "low", "level"),
    "The evidence": ("groups", "time", "weights", "shuffles", "holdout"),
    "The search": ("time_limit", "threads", "seed"),
}


class GroupedHelp(TyperCommand):
    """A command whose plain help has a section for each `rich_help_panel`. Typer heeds those only in boxes."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            record = parameter.get_help_record(ctx)
            if record:
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def _flag_of(name: str, option: Option, heading: str | None = None) -> Any:
    word = name.replace("_", "-")
    can_be_negated = option.form == "switch" or option.default is True
    return typer.Option(
        f"--{word}/--no-{word}" if can_be_negated else f"--{word}",
        metavar=option.placeholder or None,
        help=option.help,
        min=0 if option.form == "count" else None,
        show_default=bool(option.default) or option.form == "whole",
        rich_help_panel=heading,
    )


def _parameter_of(name: str, option: Option, heading: str) -> Parameter:
    kind, default = _TYPES[option.form], option.default
    if default in (None, ()):
        kind, default = kind | None, None
    elif option.form == "word":
        default = str(default)
    annotation = Annotated[kind, _flag_of(name, option, heading)]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _heading_of(name: str) -> str:
    return next((title for title, names in _HEADINGS.items() if name in names), "The patterns")


# The options that other searches share with `discover`.
Shuffles = Annotated[int, _flag_of("shuffles", SEARCH_OPTIONS["shuffles"])]
TimeLimit = Annotated[str, _flag_of("time_limit", SEARCH_OPTIONS["time_limit"])]
Threads = Annotated[int | None, _flag_of("threads", SEARCH_OPTIONS["threads"])]
Seed = Annotated[int, _flag_of("seed", SEARCH_OPTIONS["seed"])]


def dialect_option(heading: str | None = None) -> Any:
    return typer.Option(metavar="NAME", help="For a .sql file: sqlite, duckdb or postgresql.", rich_help_panel=heading)


def _members(group: Any) -> tuple[Callable[..., Any], list[Parameter]] | None:
    if group in (ReadOptions, MixedReading):
        options = READ_OPTIONS if group is ReadOptions else KIND_OPTIONS | READ_OPTIONS
        parameters = [_parameter_of(name, option, "Reading the data") for name, option in options.items()]
        return partial(ReadOptions, "command"), parameters
    if group is Settings:
        parameters = [_parameter_of(name, option, _heading_of(name)) for name, option in SEARCH_OPTIONS.items()]
        return partial(Settings, flags=True), parameters
    if isinstance(group, type) and is_dataclass(group):
        return group, list(inspect.signature(group).parameters.values())
    return None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Expand a command's groups of options.

    A parameter that is `ReadOptions`, `MixedReading` or a dataclass stands for all of its options.

    Paths get their `~` expanded, which a shell leaves alone in `--out=~/results`.
    """
    declared = inspect.signature(command).parameters
    groups = {name: found for name, parameter in declared.items() if (found := _members(parameter.annotation))}

    @wraps(command)
    def call(**given: Any) -> None:
        given |= {name: user_path(value) for name, value in given.items() if isinstance(value, Path)}
        for name, (make, members) in groups.items():
            given[name] = make(**{member.name: given.pop(member.name) for member in members})
        command(**given)

    flat = [member for name in declared for member in (groups[name][1] if name in groups else [declared[name]])]
    call.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return call


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  intervalbench {line}" for line in lines)
