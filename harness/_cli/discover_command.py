"""The command `discover`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from harness._cli.data_argument import Data, load_raw
from harness._cli.option_groups import examples, with_groups
from harness._cli.printing import until_the_pipe_closes
from miners import InputError, _discovery, _output
from miners._base import notice, printable
from miners._tables import ReadOptions

_INTERRUPTED = 130


def discover(
    data: Data,
    target: Annotated[
        str | None,
        typer.Option(metavar="COLUMN[=VALUE]", help="What to explain. Without it, the possible columns are listed."),
    ] = None,
    low: Annotated[bool, typer.Option("--low", help="Look for a low target, not a high one.")] = False,
    top: Annotated[int, typer.Option(metavar="N", help="The most patterns for each target.")] = 5,
    max_columns: Annotated[str, typer.Option(metavar="N|all", help="The most columns in a pattern.")] = "3",
    min_support: Annotated[str | None, typer.Option(metavar="20|5%", help="The fewest rows in a pattern.")] = None,
    size_exponent: Annotated[
        float, typer.Option(metavar="A", help="Up to 1. Lower favours smaller and purer groups; try 0.5.")
    ] = 1,
    one_sided: Annotated[bool, typer.Option("--one-sided", help="At most one bound on each column.")] = False,
    simplify: Annotated[str, typer.Option(metavar="SHARE", help="The quality to give up for fewer bounds.")] = "5%",
    shuffles: Annotated[int, typer.Option(metavar="N", help="For the test against chance; 0 skips it.")] = 99,
    holdout: Annotated[
        str | None, typer.Option(metavar="30%", help="Keep these rows unseen, and report on them.")
    ] = None,
    time_limit: Annotated[str, typer.Option(metavar="TIME|none", help="For all searching together.")] = "30s",
    threads: Annotated[int | None, typer.Option(metavar="N", help="By default all cores.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the shuffles and the holdout.")] = 0,
    nominal: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Take these columns' numbers as mere names.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the patterns: .png, .pdf or .svg.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write them to .csv, .tsv or .parquet; - for standard output."
        ),
    ] = None,
    *,
    reading: ReadOptions,
) -> None:
    """Find the few patterns that best explain a column.

    Every interval is searched, with no binning. The answer says what is proved, and what beats chance.
    """
    settings = _discovery.Settings(
        low=low,
        top=top,
        max_columns=max_columns,
        min_support=min_support,
        size_exponent=size_exponent,
        one_sided=one_sided,
        simplify=simplify,
        shuffles=shuffles,
        holdout=holdout,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        flags=True,
    )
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
    found = _discovery.discover_patterns(_discovery.pose(raw, reading, target, nominal=nominal or ()), settings)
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
