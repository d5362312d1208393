"""The commands on one table: `columns` and `scale`."""

from pathlib import Path
from typing import Annotated

import typer

from harness._cli.arguments import GroupedHelp, MixedReading, examples, with_groups
from harness._cli.data_argument import Data, load_data, load_raw
from harness._cli.printing import until_the_pipe_closes
from miners._tables.options import ReadOptions


def columns(data: Data, reading: MixedReading) -> None:
    """Show how each column of a table is read."""
    from miners._tables.overview import column_lines
    from miners._tables.overview_columns_view import columns_text

    raw = load_raw(data, reading, [])
    with until_the_pipe_closes():
        print(columns_text(column_lines(raw, reading), raw.rows, reading))


def scale(
    data: Data,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Burmeister's .cxt, or else FIMI with its legend as .items.",
        ),
    ],
    reading: ReadOptions,
) -> None:
    """Write the interordinal scaling, for itemset miners or for FCA tools."""
    from miners._paper.scaling_scaled_files import legend_beside, write_scaled

    write_scaled(load_data(data, reading, [output, legend_beside(output)]), output)


def register(app: typer.Typer) -> None:
    showing = examples("columns survey.csv", "columns log.csv --gaps=-999 --read day=date:%y/%m/%d")
    app.command(cls=GroupedHelp, epilog=showing)(with_groups(columns))
    app.command(cls=GroupedHelp, epilog=examples("scale bolts -o bolts.fimi", "scale bolts -o bolts.cxt"))(
        with_groups(scale)
    )
