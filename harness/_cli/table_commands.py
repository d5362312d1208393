"""The commands on one table: `mine` and `scale`."""

from pathlib import Path
from types import SimpleNamespace
from typing import Annotated

import typer

from harness._cli import data as read


def mine(
    data: read.Data,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="closed (the default) or generators.")
    ] = None,
    min_support: Annotated[
        str | None,
        typer.Option(
            metavar="10|25%", help="Objects, or a share. By default the lowest that gives 10,000 patterns at most."
        ),
    ] = None,
    rounding: Annotated[
        str, typer.Option(metavar="down|up", help="A share rounds down as in the paper, or up as in mlxtend.")
    ] = "down",
    miner: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default minintchange, or witness for generators.")
    ] = None,
    threads: Annotated[int | None, typer.Option(min=1, metavar="N", help="By default all cores.")] = None,
    count: Annotated[bool, typer.Option("--count", help="Print only the number of patterns.")] = False,
    limit: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after N patterns.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write all patterns to .csv, .tsv or .parquet; - for standard output.",
        ),
    ] = None,
    closure: Annotated[bool, typer.Option("--closure", help="Give each generator's closure: an exact rule.")] = False,
    objects: Annotated[bool, typer.Option("--objects", help="Give the labels of each pattern's objects.")] = False,
    describe: Annotated[bool, typer.Option("--describe", help="Add a column with each pattern as text.")] = False,
    top: Annotated[
        int | None,
        typer.Option(min=1, max=10_000, metavar="N", help="Show the N most frequent: 20 on a terminal, 5 in a plot."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the most frequent as rectangles: .png, .pdf or .svg.")
    ] = None,
    x: Annotated[str | None, typer.Option("--x", metavar="NAME", help="The plot's horizontal attribute.")] = None,
    y: Annotated[str | None, typer.Option("--y", metavar="NAME", help="The plot's vertical attribute.")] = None,
    columns: read.Columns = None,
    exclude: read.Exclude = None,
    label_column: read.LabelColumn = None,
    header: read.Header = None,
    skip_rows: read.SkipRows = 0,
    separator: read.Separator = None,
    decimal: read.DecimalMark = None,
    encoding: read.Encoding = None,
    sheet: read.Sheet = None,
    missing: read.Missing = "error",
) -> None:
    """Find a table's closed patterns or their generators.

    On a terminal this shows a summary. Into a pipe, or with -o, it writes every pattern as CSV.
    """
    arguments = dict(locals())
    from harness._cli.mine import run_mine

    run_mine(SimpleNamespace(**arguments))


def scale(
    data: read.Data,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The FIMI file. The legend goes beside it, as .items."),
    ],
    columns: read.Columns = None,
    exclude: read.Exclude = None,
    label_column: read.LabelColumn = None,
    header: read.Header = None,
    skip_rows: read.SkipRows = 0,
    separator: read.Separator = None,
    decimal: read.DecimalMark = None,
    encoding: read.Encoding = None,
    sheet: read.Sheet = None,
    missing: read.Missing = "error",
) -> None:
    """Write the interordinal scaling as FIMI, with a legend."""
    arguments = dict(locals())
    from miners._atomic import write_text
    from miners._errors import InputError
    from miners._notices import notice, printable
    from miners._scaling import item_names, write_fimi

    if output.name in ("", "-", "..") or output.suffix == ".items" or (output.exists() and not output.is_file()):
        raise InputError(f"{output}: scale writes this file and a legend beside it. Give a name such as scaled.fimi.")
    legend = output.with_suffix(".items")
    table = read.load_data(arguments, [output, legend])
    write_fimi(table, output)
    names = [printable(name).replace("\n", " ") for name in item_names(table)]
    write_text(legend, "".join(f"{number} {name}\n" for number, name in enumerate(names)))
    notice(f"Wrote {table.rows:,} transactions over {len(names):,} items to {output}, and their legend to {legend}.")


def register(app: typer.Typer) -> None:
    app.command(
        epilog="""\b
Examples:
  intervalbench mine soil.csv
  intervalbench mine soil.csv --min-support 25% -o patterns.parquet
  intervalbench mine soil.xlsx --exclude id --missing drop-rows --kind generators --closure
  intervalbench mine example --columns m1,m3 --min-support 2 --plot rectangles.png"""
    )(mine)
    app.command(epilog="\b\nExample:\n  intervalbench scale bolts -o bolts.fimi")(scale)
