"""The commands of subgroup discovery: `discover`, `evaluate` and `rules`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from harness._cli.arguments import (
    ANSWER,
    QUESTION,
    Data,
    GroupedHelp,
    MixedReading,
    Seed,
    Shuffles,
    Threads,
    TimeLimit,
    dialect_option,
    examples,
    load_raw,
    with_groups,
)
from harness._cli.printing import INTERRUPTED, check_places, deliver, is_piped, show, terminal_width, write_table
from miners import InputError
from miners._base.files import check_outputs
from miners._base.notices import printable, recorded_notices
from miners._subgroups.settings import Settings

# The command `rules`.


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
    from miners._subgroups.answers.sql import check_dialect
    from miners._subgroups.rules.checking import check_saved, saved_rules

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
        from miners._subgroups.answers.rules import check_contents, checked_exceptions, found_exceptions, rules_contents

        raw = load_raw(data, reading, [output, exceptions])
        if check and saved:
            from miners._subgroups.written import stored_table

            checked = check_saved(raw, reading, saved)
            contents = check_contents(raw, checked, stored_table(check))
            broken, code = partial(checked_exceptions, raw, checked.rules), int(checked.has_failed)
        else:
            from miners._subgroups.question.posing import whole_table
            from miners._subgroups.rules.listing import find_rules
            from miners._tables.values.cycles import with_cycles

            table, dependence = whole_table(raw, reading)
            found = find_rules(with_cycles(table, raw), dependence, settings, penalty)
            contents = rules_contents(raw, found)
            broken, code = partial(found_exceptions, raw, found), INTERRUPTED if found.interrupted else 0
    deliver(Answer(contents, notices), "the rules", output, dialect, quiet=is_piped(exceptions))
    if exceptions:
        write_table(broken(), exceptions, "the exceptions")
    raise typer.Exit(code)


def register_rules(app: typer.Typer) -> None:
    shown = examples(
        "rules penguins",
        "rules orders.xlsx --exceptions suspects.csv -o rules.csv",
        "rules new-orders.xlsx --check rules.csv",
    )
    app.command(cls=GroupedHelp, epilog=shown)(with_groups(rules))


# The commands `discover` and `evaluate`.


def discover(
    data: Data,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="TARGET",
            help="What to explain: COLUMN, COLUMN=VALUE, a condition such as 'delay > 15', or a formula such as "
            "'tip / fare'. Without it, the possible columns are listed.",
            rich_help_panel=QUESTION,
        ),
    ] = None,
    tradeoff: Annotated[
        bool,
        typer.Option(
            "--tradeoff", help="Show the best pattern at every level, from broad to pure.", rich_help_panel=QUESTION
        ),
    ] = False,
    *,
    settings: Settings,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the patterns: .png, .pdf or .svg.", rich_help_panel=ANSWER)
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .csv, .tsv, .parquet, a page as .html or queries as .sql; - for standard output.",
            rich_help_panel=ANSWER,
        ),
    ] = None,
    dialect: Annotated[str, dialect_option(ANSWER)] = "sqlite",
    reading: MixedReading,
) -> None:
    """Find the few patterns that best explain a column.

    Every interval is searched, with no binning. The answer says what is proved, and what beats chance.
    """
    from miners._subgroups.answers.answer import Answer
    from miners._subgroups.answers.findings import discovery_contents, possible_targets
    from miners._subgroups.answers.sql import check_dialect
    from miners._subgroups.discover.answering import discover_patterns, trade_off

    if tradeoff:
        settings.check_for_tradeoff(only_ladder=False)
    check_places([output], plot, also=(".html", ".sql"))
    check_dialect(dialect)
    with recorded_notices() as notices:
        from miners._subgroups.question.posing import pose

        raw = load_raw(data, reading, [output, plot])
        if target is None:
            print(printable(possible_targets(raw, reading)))
            return
        question = pose(raw, reading, target, settings=settings)
    if tradeoff:
        found = trade_off(question, settings)
    else:
        found = discover_patterns(question, settings, with_ladder=not is_piped(output) or plot is not None)
    deliver(Answer(discovery_contents(found), notices), "the patterns", output, dialect, plot)
    raise typer.Exit(INTERRUPTED if found.interrupted else 0)


def evaluate(
    findings: Annotated[Path, typer.Argument(metavar="FINDINGS", help="A file that discover wrote.")],
    data: Data,
    target: Annotated[
        str | None, typer.Option(metavar="TARGET", help="As for discover. By default that of the findings.")
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Score each of its values apart. Also year(COLUMN), month(COLUMN), ..."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the scores to .csv, .tsv or .parquet; - for standard output."
        ),
    ] = None,
    *,
    reading: MixedReading,
) -> None:
    """Score saved findings on other rows, beside the figures that they were found with."""
    from miners._subgroups.answers.scores import scores_frame, scores_text
    from miners._subgroups.discover.evaluation import score_patterns
    from miners._subgroups.written import worth_keeping, written_patterns

    check_places([output])
    check_outputs([output], [findings])
    patterns = worth_keeping(written_patterns(findings))
    scores = score_patterns(load_raw(data, reading, [output]), reading, patterns, target, None, by)
    if not is_piped(output):
        show(scores_text(scores, terminal_width()))
    if output:
        write_table(scores_frame(scores, by), output, "the scores")


def register_discover(app: typer.Typer) -> None:
    shown = examples(
        "discover penguins --target species",
        "discover batches.xlsx --target status=failed --holdout 30% --plot failed.png",
        "discover titanic --target Survived --tradeoff --plot curve.png",
        "discover flights.csv --target 'arr_delay > 15' --where 'origin = JFK' --each-column",
        "discover diamonds.csv --target 'log(price)' --given carat -o answer.html",
        "discover mailing.csv --target visit --compare arm=none,mail -o targets.sql",
        "discover visits.csv --target relapse=yes --level 60% --groups patient -o found.csv",
    )
    app.command(cls=GroupedHelp, epilog=shown)(with_groups(discover))
    shown = examples("evaluate found.csv next-year.csv", "evaluate found.csv lots.csv --by 'month(date)' -o drift.csv")
    app.command(cls=GroupedHelp, epilog=shown)(with_groups(evaluate))
