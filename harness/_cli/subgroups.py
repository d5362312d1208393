"""The commands `discover` and `evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from harness._cli.arguments import ANSWER, QUESTION, GroupedHelp, MixedReading, dialect_option, examples, with_groups
from harness._cli.data_argument import Data, load_raw
from harness._cli.printing import INTERRUPTED, check_places, deliver, is_piped, show, terminal_width, write_table
from miners._base.files import check_outputs
from miners._base.notices import printable, recorded_notices
from miners._subgroups.settings import Settings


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
    from miners._subgroups.answers.findings import discovery_contents
    from miners._subgroups.answers.findings_possible_targets import possible_targets
    from miners._subgroups.answers.sql import check_dialect
    from miners._subgroups.discover.answering import discover_patterns, trade_off
    from miners._subgroups.question.posing import pose

    if tradeoff:
        settings.check_for_tradeoff(only_ladder=False)
    check_places([output], plot, also=(".html", ".sql"))
    check_dialect(dialect)
    with recorded_notices() as notices:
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


def register(app: typer.Typer) -> None:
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
