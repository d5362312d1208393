"""The command `discover`."""

from pathlib import Path
from typing import Annotated

import typer

from harness._cli.data_argument import Data, load_raw
from harness._cli.option_groups import MixedReading, examples, with_groups
from harness._cli.printing import INTERRUPTED, check_places, is_piped, show, terminal_width, write_table
from miners import _discovery, _output
from miners._base import notice, one_line, printable
from miners._discovery import Settings


def discover(
    data: Data,
    target: Annotated[
        str | None,
        typer.Option(metavar="COLUMN[=VALUE]", help="What to explain. Without it, the possible columns are listed."),
    ] = None,
    tradeoff: Annotated[
        bool, typer.Option("--tradeoff", help="Show the best pattern at every level, from broad to pure.")
    ] = False,
    *,
    settings: Settings,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the patterns: .png, .pdf or .svg.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write them to .csv, .tsv or .parquet; - for standard output."
        ),
    ] = None,
    reading: MixedReading,
) -> None:
    """Find the few patterns that best explain a column.

    Every interval is searched, with no binning. The answer says what is proved, and what beats chance.
    """
    if tradeoff:
        settings.check_for_tradeoff(only_ladder=False)
    check_places([output], plot)
    raw = load_raw(data, reading, [output, plot])
    if target is None:
        print(printable(_output.possible_targets(raw, reading)))
        return
    question = _discovery.pose(raw, reading, target, settings=settings)
    if tradeoff:
        found = _discovery.trade_off(question, settings)
    else:
        found = _discovery.discover_patterns(question, settings, with_ladder=not is_piped(output) or plot is not None)
    if is_piped(output):
        for caution in dict.fromkeys(caution for own in found.explanations for caution in own.cautions):
            notice(one_line(caution))
    else:
        show((_output.curve_text if tradeoff else _output.discovery_text)(found, terminal_width()))
    if output:
        write_table((_output.curve_frame if tradeoff else _output.findings_frame)(found), output, "the patterns")
    if plot:
        _output.save_figure(_output.draw_curves(found) if tradeoff else _output.draw_findings(found), plot)
        notice(f"Drew the patterns in {plot}.")
    raise typer.Exit(INTERRUPTED if found.interrupted else 0)


def register(app: typer.Typer) -> None:
    shown = examples(
        "discover penguins --target species",
        "discover batches.xlsx --target status=failed --holdout 30% --plot failed.png",
        "discover titanic --target Survived --tradeoff --plot curve.png",
        "discover visits.csv --target relapse=yes --level 60% --groups patient -o found.csv",
    )
    app.command(epilog=shown)(with_groups(discover))
