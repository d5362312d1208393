"""The commands on one table: `columns`, `mine` and `scale`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from harness import _jobs
from harness._cli.data_argument import Data, load_data, load_raw
from harness._cli.option_groups import MixedReading, examples, with_groups
from harness._cli.printing import until_the_pipe_closes
from miners import _output, _queries, _tables
from miners._base import printable
from miners._search import NATIVE_MINERS
from miners._tables import ReadOptions


def columns(data: Data, reading: MixedReading) -> None:
    """Show how each column of a table is read."""
    raw = load_raw(data, reading, [])
    with until_the_pipe_closes():
        print(_output.columns_text(_tables.column_lines(raw, reading), raw.rows, reading))


def mine(
    data: Data,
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
        str | None, typer.Option(metavar="NAME", help="By default the fastest for the table; see 'list'.")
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
    *,
    reading: ReadOptions,
) -> None:
    """Find a table's closed patterns or their generators.

    On a terminal this shows a summary. Into a pipe, or with -o, it writes every pattern as CSV.
    """
    program = _jobs.as_program(miner) if miner and miner not in NATIVE_MINERS else None
    request = _queries.MiningRequest(
        kind=kind,
        miner=miner,
        program=program,
        min_support=min_support,
        rounding=rounding,
        threads=threads,
        limit=limit,
    )
    delivery = _output.Delivery(
        request=request,
        count=count,
        output=output,
        closure=closure,
        objects=objects,
        describe=describe,
        top=top,
        plot=plot,
        x=x,
        y=y,
    )
    table = load_data(data, reading, [output, plot])
    with until_the_pipe_closes():
        if text := delivery.answer(table, sys.stdout.isatty()):
            print(printable(text))


def scale(
    data: Data,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .cxt file is in Burmeister's format. Any other is FIMI, with its legend beside it as .items.",
        ),
    ],
    reading: ReadOptions,
) -> None:
    """Write the interordinal scaling, for itemset miners or for FCA tools."""
    _output.write_scaled(load_data(data, reading, [output, _output.legend_beside(output)]), output)


def register(app: typer.Typer) -> None:
    mining = examples(
        "mine soil.csv",
        "mine soil.csv --min-support 25% -o patterns.parquet",
        "mine soil.xlsx --exclude id --missing drop-rows --kind generators --closure",
        "mine example --columns m1,m3 --min-support 2 --plot rectangles.png",
    )
    showing = examples("columns survey.csv", "columns log.csv --gaps=-999 --read day=date:%y/%m/%d")
    app.command(epilog=showing)(with_groups(columns))
    app.command(epilog=mining)(with_groups(mine))
    app.command(epilog=examples("scale bolts -o bolts.fimi", "scale bolts -o bolts.cxt"))(with_groups(scale))
