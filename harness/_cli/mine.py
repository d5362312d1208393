"""The commands on one table's patterns: `mine`, `columns` and `scale`."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from harness._cli.arguments import (
    Data,
    GroupedHelp,
    MixedReading,
    Seed,
    Shuffles,
    TimeLimit,
    examples,
    load_data,
    load_raw,
    with_groups,
)
from harness._cli.printing import (
    INTERRUPTED,
    check_places,
    deliver,
    show,
    until_the_pipe_closes,
)
from miners import InputError
from miners._base.notices import printable, recorded_notices
from miners._mining.names import NATIVE_MINERS
from miners._mining.narrow.widths import NARROW
from miners._subgroups.settings import Settings
from miners._tables.options import ReadOptions

# The commands on one table: `columns` and `scale`.


def columns(data: Data, reading: MixedReading) -> None:
    """Show how each column of a table is read."""
    raw = load_raw(data, reading, [])
    with until_the_pipe_closes():
        from miners._tables.overview import column_lines, columns_text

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
    from miners._paper.scaling import legend_beside, write_scaled

    write_scaled(load_data(data, reading, [output, legend_beside(output)]), output)


def register_table_commands(app: typer.Typer) -> None:
    showing = examples("columns survey.csv", "columns log.csv --gaps=-999 --read day=date:%y/%m/%d")
    app.command(cls=GroupedHelp, epilog=showing)(with_groups(columns))
    app.command(cls=GroupedHelp, epilog=examples("scale bolts -o bolts.fimi", "scale bolts -o bolts.cxt"))(
        with_groups(scale)
    )


# The command `mine`.


def mine(
    data: Data,
    densest: Annotated[
        bool, typer.Option("--densest", help="Find the few patterns with far more rows than chance would put there.")
    ] = False,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="closed (the default), generators or narrow.")
    ] = None,
    min_support: Annotated[
        str | None,
        typer.Option(
            metavar="10|25%", help="Objects, or a share. By default the lowest that gives 10,000 patterns at most."
        ),
    ] = None,
    max_width: Annotated[
        str | None,
        typer.Option(metavar="0.5|5%|A=1,B=2", help="For narrow patterns: how far a column's values may span."),
    ] = None,
    min_columns: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="For narrow patterns: the fewest narrow columns, by default 1."),
    ] = None,
    rounding: Annotated[
        str, typer.Option(metavar="down|up", help="A share rounds down as in the paper, or up as in mlxtend.")
    ] = "down",
    miner: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default the fastest for the table; see 'list'.")
    ] = None,
    threads: Annotated[int | None, typer.Option(min=1, metavar="N", help="By default all cores.")] = None,
    count: Annotated[bool, typer.Option("--count", help="Print only the number of patterns.")] = False,
    estimate: Annotated[bool, typer.Option("--estimate", help="Estimate that number, however large it is.")] = False,
    precision: Annotated[
        str, typer.Option(metavar="SHARE", help="How narrow an estimate's interval should be.")
    ] = "5%",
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
        typer.Option(min=1, max=10_000, metavar="N", help="Show N: by default 20 frequent, or 5 dense or drawn."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the first patterns as rectangles: .png, .pdf or .svg.")
    ] = None,
    x: Annotated[str | None, typer.Option("--x", metavar="NAME", help="The plot's horizontal attribute.")] = None,
    y: Annotated[str | None, typer.Option("--y", metavar="NAME", help="The plot's vertical attribute.")] = None,
    shuffles: Shuffles = 99,
    time_limit: TimeLimit = "auto",
    seed: Seed = 0,
    *,
    reading: ReadOptions,
) -> None:
    """Find a table's densest patterns, or all its closed patterns or their generators.

    On a terminal this shows the densest patterns, or with a support, a kind or --top the most frequent. Into a pipe,
    or with -o, it writes every pattern as CSV.
    """
    from harness._run.program_query import as_program
    from miners._mining.output.delivery import Delivery
    from miners._mining.request import NOUNS, MiningRequest, estimated

    of_listing = {"--miner": miner, "--count": count, "--limit": limit, "--closure": closure, "--objects": objects}
    of_listing |= {"--kind": kind not in (None, "closed"), "--rounding": rounding != "down", "--estimate": estimate}
    of_listing |= {"--max-width": max_width is not None, "--min-columns": min_columns}
    _refuse({"--precision": precision != "5%" and not estimate}, "needs --estimate")
    is_bare = not any([*of_listing.values(), kind, min_support is not None, top, output, plot, describe])
    if densest or (is_bare and sys.stdout.isatty()):
        from miners._subgroups.answers.answer import Answer
        from miners._subgroups.answers.densest import densest_contents
        from miners._subgroups.densest.covering import find_densest

        _refuse(of_listing, "does not go with --densest. Leave one of the two out")
        _refuse({"--x": x and not plot, "--y": y and not plot}, "chooses an axis of a plot. Add --plot FILE")
        limits: dict[str, Any] = {"shuffles": shuffles, "time_limit": time_limit, "threads": threads, "seed": seed}
        settings = Settings(top=top or 5, min_support=min_support, flags=True, **limits)
        check_places([output], plot, also=(".html", ".sql"))
        output = output or (None if sys.stdout.isatty() or top or plot else Path("-"))
        with recorded_notices() as notices:
            from miners._subgroups.question.posing import whole_table

            searched = whole_table(load_raw(data, reading, [output, plot]), reading)
        found = find_densest(*searched, settings)
        deliver(Answer(densest_contents(found, (x, y)), notices), "the patterns", output, "sqlite", plot)
        raise typer.Exit(INTERRUPTED if found.interrupted else 0)
    _refuse({"--shuffles": shuffles != 99, "--time-limit": time_limit != "auto"}, "needs --densest")
    _refuse({"--seed": seed and not estimate}, "needs --densest or --estimate")
    program = as_program(miner) if miner and miner not in (*NATIVE_MINERS, NARROW) else None
    request = MiningRequest(
        kind=kind,
        miner=miner,
        program=program,
        min_support=min_support,
        rounding=rounding,
        threads=threads,
        limit=limit,
        max_width=max_width,
        min_columns=min_columns,
    )
    if estimate:
        of_patterns: dict[str, object] = {
            "--miner": miner,
            "--limit": limit,
            "-o": output,
            "--top": top,
            "--plot": plot,
            "--x": x,
            "--y": y,
        }
        of_patterns |= {"--closure": closure, "--objects": objects, "--describe": describe}
        _refuse(of_patterns, "does not go with --estimate, which lists no patterns. Leave one of the two out")
        _refuse({"--estimate": min_support is None}, "needs --min-support. For all patterns, give 1")
        answer = estimated(request.finds, precision, seed, threads)
        table = load_data(data, reading, [])
        show(f"{NOUNS[request.finds].capitalize()}s: {answer(table, request.support_on(table))}.")
        return
    delivery = Delivery(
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
    table = load_data(data, reading, [output, plot], keeps_gaps=request.finds == NARROW)
    with until_the_pipe_closes():
        if text := delivery.answer(table, sys.stdout.isatty()):
            print(printable(text))


def _refuse(given: Mapping[str, object], why: str) -> None:
    if flag := next((flag for flag, value in given.items() if value), None):
        raise InputError(f"{flag} {why}.")


def register_mine(app: typer.Typer) -> None:
    mining = examples(
        "mine soil.csv",
        "mine penguins --densest --plot dense.png",
        "mine soil.csv --min-support 25% -o patterns.parquet",
        "mine soil.xlsx --exclude id --missing drop-rows --kind generators --closure",
        "mine gds750 --kind narrow --max-width 32 --min-columns 3 --min-support 450 --objects -o biclusters.csv",
        "mine cancer --min-support 1 --estimate",
        "mine example --columns m1,m3 --min-support 2 --plot rectangles.png",
    )
    app.command(cls=GroupedHelp, epilog=mining)(with_groups(mine))
