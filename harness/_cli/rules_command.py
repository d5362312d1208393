"""The command `rules`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from harness._cli.arguments import (
    GroupedHelp,
    MixedReading,
    Seed,
    Shuffles,
    Threads,
    TimeLimit,
    dialect_option,
    examples,
    with_groups,
)
from harness._cli.data_argument import Data, load_raw
from harness._cli.printing import INTERRUPTED, check_places, deliver, is_piped, write_table
from miners import InputError
from miners._base.files import check_outputs
from miners._base.notices import recorded_notices
from miners._subgroups.settings import Settings


def rules(
    data: Data,
    max_columns: Annotated[str, typer.Option(metavar="N|all", help="The most columns in a premise.")] = "1",
    penalty: Annotated[float, typer.Option(metavar="P", help="What an exception costs. Lower admits more.")] = 50,
    top: Annotated[int, typer.Option(metavar="N", help="The most rules.")] = 10,
    simplify: Annotated[
        str, typer.Option(metavar="SHARE", help="The share of a score to give up so that a stray row is shown.")
    ] = "5%",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .csv, .tsv, .parquet, .html, or queries for the exceptions as .sql; - for standard output.",
        ),
    ] = None,
    exceptions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the rows that break each rule, with their lines.")
    ] = None,
    check: Annotated[
        Path | None,
        typer.Option(metavar="RULES", help="Apply saved rules. Exit with 1 if one is broken, or cannot be tested."),
    ] = None,
    dialect: Annotated[str, dialect_option()] = "sqlite",
    shuffles: Shuffles = 99,
    time_limit: TimeLimit = "auto",
    threads: Threads = None,
    seed: Seed = 0,
    *,
    reading: MixedReading,
) -> None:
    """Find what nearly always holds in a table, and the rows that break it.

    A rule is 'if PREMISE then CONCLUSION', on any kind of column. Its exceptions are the likely errors in the data.
    """
    from miners._subgroups.answers.answer import Answer
    from miners._subgroups.answers.rules import check_contents, rules_contents
    from miners._subgroups.answers.rules_exports import checked_exceptions, found_exceptions
    from miners._subgroups.answers.sql import check_dialect
    from miners._subgroups.question.posing_whole_table import whole_table
    from miners._subgroups.rules.checking import check_saved, saved_rules
    from miners._subgroups.rules.listing import find_rules
    from miners._subgroups.written import stored_table
    from miners._tables.values.searchable import with_cycles

    settings = Settings(
        max_columns=max_columns,  # type: ignore[arg-type]
        top=top,
        simplify=simplify,
        shuffles=shuffles,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        flags=True,
    )
    check_places([output], also=(".html", ".sql"))
    check_places([exceptions])
    check_dialect(dialect)
    if is_piped(output) and is_piped(exceptions):
        raise InputError("-o and --exceptions both name standard output. Give one of them a file.")
    check_outputs([output, exceptions], [check])
    if check and (max_columns, penalty, top, simplify) != ("1", 50, 10, "5%"):
        raise InputError("--check searches for no rules. Leave out --max-columns, --penalty, --top and --simplify.")
    saved = saved_rules(check) if check else None
    if saved == []:
        raise InputError(f"{check}: it holds no rules, so nothing could be checked. Give a file that has some.")
    with recorded_notices() as notices:
        raw = load_raw(data, reading, [output, exceptions])
        if check and saved:
            checked = check_saved(raw, reading, saved)
            contents = check_contents(raw, checked, stored_table(check))
            broken, code = partial(checked_exceptions, raw, checked.rules), int(checked.has_failed)
        else:
            table, dependence = whole_table(raw, reading)
            found = find_rules(with_cycles(table, raw), dependence, settings, penalty)
            contents = rules_contents(raw, found)
            broken, code = partial(found_exceptions, raw, found), INTERRUPTED if found.interrupted else 0
    deliver(Answer(contents, notices), "the rules", output, dialect, quiet=is_piped(exceptions))
    if exceptions:
        write_table(broken(), exceptions, "the exceptions")
    raise typer.Exit(code)


def register(app: typer.Typer) -> None:
    shown = examples(
        "rules penguins",
        "rules orders.xlsx --exceptions suspects.csv -o rules.csv",
        "rules new-orders.xlsx --check rules.csv",
    )
    app.command(cls=GroupedHelp, epilog=shown)(with_groups(rules))
