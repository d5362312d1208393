"""The commands on one table's patterns: `mine`, `columns` and `scale`."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
    is_piped,
    show,
    until_the_pipe_closes,
)
from miners import InputError
from miners._base.notices import notice, printable, recorded_notices
from miners._base.stopwatch import without_scipy
from miners._mining.names import NATIVE_MINERS, STABLE
from miners._mining.narrow.widths import NARROW
from miners._subgroups.settings import Settings
from miners._tables.options import ReadOptions

if TYPE_CHECKING:
    from miners._mining.request import MiningRequest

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


@dataclass(frozen=True)
class MineOptions:
    densest: Annotated[
        bool, typer.Option("--densest", help="Find the few patterns with far more rows than chance would put there.")
    ] = False
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="closed (the default), generators, narrow or stable.")
    ] = None
    min_support: Annotated[
        str | None,
        typer.Option(
            metavar="10|25%", help="Objects, or a share. By default the lowest that gives 10,000 patterns at most."
        ),
    ] = None
    max_width: Annotated[
        str | None,
        typer.Option(metavar="0.5|5%|A=1,B=2", help="For narrow patterns: how far a column's values may span."),
    ] = None
    min_columns: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="For narrow patterns: the fewest narrow columns, by default 1."),
    ] = None
    min_delta: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="For stable patterns: the fewest rows on each bound.")
    ] = None
    rounding: Annotated[
        str, typer.Option(metavar="down|up", help="A share rounds down as in the paper, or up as in mlxtend.")
    ] = "down"
    miner: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default the fastest for the table; see 'list'.")
    ] = None
    threads: Annotated[int | None, typer.Option(min=1, metavar="N", help="By default all cores.")] = None
    count: Annotated[bool, typer.Option("--count", help="Print only the number of patterns.")] = False
    by_support: Annotated[
        bool, typer.Option("--by-support", help="With --count: the number at every support, by default from 1.")
    ] = False
    sample: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Draw N patterns exactly, by default from a support of 1.")
    ] = None
    weight: Annotated[
        str, typer.Option(metavar="uniform|support", help="For --sample: draw all alike, or by their supports.")
    ] = "uniform"
    estimate: Annotated[bool, typer.Option("--estimate", help="Estimate that number, however large it is.")] = False
    precision: Annotated[str, typer.Option(metavar="SHARE", help="How narrow an estimate's interval should be.")] = "5%"
    limit: Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after N patterns.")] = None
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write all patterns to .csv, .tsv or .parquet; - for standard output.",
        ),
    ] = None
    closure: Annotated[bool, typer.Option("--closure", help="Give each generator's closure: an exact rule.")] = False
    objects: Annotated[bool, typer.Option("--objects", help="Give the labels of each pattern's objects.")] = False
    describe: Annotated[bool, typer.Option("--describe", help="Add a column with each pattern as text.")] = False
    top: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=10_000,
            metavar="N",
            help="Show N: by default 20 frequent, or 5 dense or drawn. Or find the N most stable.",
        ),
    ] = None
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the first patterns as rectangles: .png, .pdf or .svg.")
    ] = None
    x: Annotated[str | None, typer.Option("--x", metavar="NAME", help="The plot's horizontal attribute.")] = None
    y: Annotated[str | None, typer.Option("--y", metavar="NAME", help="The plot's vertical attribute.")] = None
    shuffles: Shuffles = 99
    time_limit: TimeLimit = "auto"
    seed: Seed = 0


_SHOWING = ("output", "describe", "top", "plot", "x", "y")
_ASKING = ("kind", "min_support", "rounding", "threads")
_LISTING = "listing"
# The options that each mode of `mine` accepts. Every mode but the listing is chosen by the option of its name.
_ACCEPTED = {
    "densest": ("min_support", "threads", *_SHOWING, "shuffles", "time_limit", "seed"),
    "estimate": (*_ASKING, "max_width", "min_columns", "count", "precision", "seed"),
    "by_support": (*_ASKING, "count", "output", "plot"),
    "sample": (*_ASKING, "weight", "seed", "output", "describe", "closure", "objects"),
    _LISTING: (
        *_ASKING,
        *_SHOWING,
        "max_width",
        "min_columns",
        "min_delta",
        "miner",
        "count",
        "limit",
        "closure",
        "objects",
    ),
}


def mine(context: typer.Context, data: Data, options: MineOptions, reading: ReadOptions) -> None:
    """Find a table's densest patterns, or all its closed patterns or their generators.

    On a terminal this shows the densest patterns, or with a support, a kind or --top the most frequent. Into a pipe,
    or with -o, it writes every pattern as CSV.
    """
    given = [name for name in vars(options) if _is_given(context, name)]
    mode = _mode_of(given)
    if mode == "densest" and options.kind == "closed":
        given.remove("kind")
    _check_fit(mode, given)
    if mode != "densest":
        without_scipy()
    if mode == "densest":
        _mine_densest(data, options, reading)
    elif mode == "estimate":
        _estimate(data, options, reading)
    elif mode == "by_support":
        _count_by_support(data, options, reading)
    elif mode == "sample":
        _sample(data, options, reading)
    else:
        _list_patterns(data, options, reading)


def _is_given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _mode_of(given: list[str]) -> str:
    for mode in _ACCEPTED:
        if mode in given:
            return mode
    # A person who asks for nothing in particular is best served by a few dense patterns.
    is_bare = set(given) <= {"threads", "shuffles", "time_limit", "seed"}
    return "densest" if is_bare and sys.stdout.isatty() else _LISTING


def _flag(name: str) -> str:
    return "-o" if name == "output" else "--" + name.replace("_", "-")


def _check_fit(mode: str, given: list[str]) -> None:
    for name in given:
        if name == mode or name in _ACCEPTED[mode]:
            continue
        if mode != _LISTING:
            raise InputError(f"{_flag(name)} does not go with {_flag(mode)}. Leave one of the two out.")
        needed = [_flag(other) for other, accepted in _ACCEPTED.items() if name in accepted]
        raise InputError(f"{_flag(name)} needs {' or '.join(needed)}.")
    if ("x" in given or "y" in given) and "plot" not in given:
        raise InputError("--x and --y choose the axes of a plot. Add --plot FILE.")


def _mine_densest(data: str, options: MineOptions, reading: ReadOptions) -> None:
    from miners._subgroups.answers.answer import Answer
    from miners._subgroups.answers.densest import densest_contents
    from miners._subgroups.densest.covering import find_densest
    from miners._subgroups.question.posing import whole_table

    settings = Settings(
        top=options.top or 5,
        min_support=options.min_support,
        shuffles=options.shuffles,
        time_limit=options.time_limit,
        threads=options.threads,
        seed=options.seed,
        flags=True,
    )
    output, plot = options.output, options.plot
    check_places([output], plot, also=(".html", ".sql"))
    if not (output or options.top or plot or sys.stdout.isatty()):
        output = Path("-")
    with recorded_notices() as notices:
        table, dependence = whole_table(load_raw(data, reading, [output, plot]), reading)
    found = find_densest(table, dependence, settings)
    answer = Answer(densest_contents(found, (options.x, options.y)), notices)
    deliver(answer, "the patterns", output, "sqlite", plot)
    raise typer.Exit(INTERRUPTED if found.interrupted else 0)


def _request_of(options: MineOptions) -> "MiningRequest":
    from miners._mining.request import MiningRequest

    program = None
    if options.miner and options.miner not in (*NATIVE_MINERS, NARROW, STABLE):
        from harness._run.program_query import as_program

        program = as_program(options.miner)
    return MiningRequest(
        kind=options.kind,
        miner=options.miner,
        program=program,
        min_support=options.min_support,
        rounding=options.rounding,
        threads=options.threads,
        limit=options.limit,
        max_width=options.max_width,
        min_columns=options.min_columns,
        min_delta=options.min_delta,
        top=options.top,
    )


def _estimate(data: str, options: MineOptions, reading: ReadOptions) -> None:
    from miners._mining.request import NOUNS, estimated

    request = _request_of(options)
    if options.min_support is None:
        raise InputError("--estimate needs --min-support. For all patterns, give 1.")
    answer = estimated(request.finds, options.precision, options.seed, options.threads)
    table = load_data(data, reading, [])
    show(f"{NOUNS[request.finds].capitalize()}s: {answer(table, request.support_on(table))}.")


def _count_by_support(data: str, options: MineOptions, reading: ReadOptions) -> None:
    from miners._mining.curve import check_kind, curve_of
    from miners._mining.output.curves import curve_csv, curve_text, draw_curve, write_curve
    from miners._mining.request import NOUNS

    check_kind(options.kind or "closed", "counts by support")
    request = _request_of(replace(options, min_support=options.min_support or "1"))
    check_places([options.output], options.plot)
    query = request.query(load_data(data, reading, [options.output, options.plot]))
    columns = curve_of(replace(query, forecasts=True)).columns(query.min_support)
    if options.output and not is_piped(options.output):
        write_curve(columns, options.output)
        notice(f"Wrote the counts to {options.output}.")
    elif sys.stdout.isatty() and not options.output:
        show(curve_text(columns))
    else:
        show(curve_csv(columns).removesuffix("\n"))
    if options.plot:
        draw_curve(columns, NOUNS[request.finds], options.plot)
        notice(f"Drew the counts in {options.plot}.")


def _sample(data: str, options: MineOptions, reading: ReadOptions) -> None:
    from miners._mining.output.delivery import Delivery
    from miners._mining.output.listing import Listing
    from miners._mining.request import NOUNS
    from miners._mining.sampling import Draws, SampleQuery, sample_of

    draws = Draws(options.sample or 0, options.weight, options.seed)
    draws.check(options.kind or "closed")
    request = _request_of(replace(options, min_support=options.min_support or "1"))
    delivery = Delivery(request=request, output=options.output, closure=options.closure, objects=options.objects)
    query = request.query(load_data(data, reading, [options.output]))
    drawn = SampleQuery(query.table, query.min_support, query.miner, query.threads, sample=sample_of(query, draws))
    listing = Listing(query.table, options.closure, options.objects, options.describe)
    with until_the_pipe_closes():
        delivery.write(drawn, listing, NOUNS[request.finds])


def _list_patterns(data: str, options: MineOptions, reading: ReadOptions) -> None:
    from miners._mining.output.delivery import Delivery

    request = _request_of(options)
    delivery = Delivery(
        request=request,
        count=options.count,
        output=options.output,
        closure=options.closure,
        objects=options.objects,
        describe=options.describe,
        top=options.top,
        plot=options.plot,
        x=options.x,
        y=options.y,
    )
    table = load_data(data, reading, [options.output, options.plot], keeps_gaps=request.finds == NARROW)
    with until_the_pipe_closes():
        text = delivery.answer(table, sys.stdout.isatty())
        if text:
            print(printable(text))


def register_mine(app: typer.Typer) -> None:
    mining = examples(
        "mine soil.csv",
        "mine penguins --densest --plot dense.png",
        "mine soil.csv --min-support 25% -o patterns.parquet",
        "mine soil.xlsx --exclude id --missing drop-rows --kind generators --closure",
        "mine gds750 --kind narrow --max-width 32 --min-columns 3 --min-support 450 --objects -o biclusters.csv",
        "mine cancer --min-support 1 --estimate",
        "mine bolts --count --by-support --plot curve.png",
        "mine bolts --sample 1000 -o sample.csv",
        "mine wine-white --exclude quality --kind stable --top 10",
        "mine example --columns m1,m3 --min-support 2 --plot rectangles.png",
    )
    app.command(cls=GroupedHelp, epilog=mining)(with_groups(mine))
