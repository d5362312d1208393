"""The command `discover`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from harness._cli.data_argument import Data, load_raw
from harness._cli.option_groups import MixedReading, examples, with_groups
from harness._cli.printing import until_the_pipe_closes
from miners import InputError, _discovery, _output
from miners._base import notice, printable
from miners._discovery import Settings

_INTERRUPTED = 130


def discover(
    data: Data,
    target: Annotated[
        str | None,
        typer.Option(metavar="COLUMN[=VALUE]", help="What to explain. Without it, the possible columns are listed."),
    ] = None,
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
    if output:
        _output.check_suffix(output)
    if plot:
        _output.check_figure_suffix(plot)
    for path in (output, plot):
        if path and not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}. Make it, or choose another place.")
    raw = load_raw(data, reading, [output, plot])
    if target is None:
        print(printable(_output.possible_targets(raw, reading)))
        return
    found = _discovery.discover_patterns(_discovery.pose(raw, reading, target), settings)
    with until_the_pipe_closes():
        if str(output) == "-":
            sys.stdout.buffer.write(_output.findings_csv(_output.findings_frame(found)).encode())
        else:
            print(printable(_output.discovery_text(found, min(120, shutil.get_terminal_size((100, 24)).columns))))
    if output and str(output) != "-":
        _output.write_findings(_output.findings_frame(found), output)
        notice(f"Wrote the patterns to {output}.")
    if plot:
        _output.save_figure(_output.draw_findings(found), plot)
        notice(f"Drew the patterns in {plot}.")
    raise typer.Exit(_INTERRUPTED if found.interrupted else 0)


def register(app: typer.Typer) -> None:
    shown = examples(
        "discover penguins --target species",
        "discover batches.xlsx --target status=failed --holdout 30% --plot failed.png",
        "discover fields.csv --target yield --size-exponent 0.5 --max-columns 2 -o found.csv",
    )
    app.command(epilog=shown)(with_groups(discover))
