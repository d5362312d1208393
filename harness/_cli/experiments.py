"""The commands on experiments: `reproduce`, `run`, `report`, `compare`, `bundle` and their helpers."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from harness._cli.arguments import examples, with_groups
from miners import InputError
from miners._base.notices import notice, printable

if TYPE_CHECKING:
    from harness._config.loading import Config
    from harness._results.result import Results


@dataclass(frozen=True)
class RunOptions:
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The result folder; by default results/NAME. A run resumes there."),
    ] = None
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the plan, and run nothing.")] = False
    estimate: Annotated[bool, typer.Option("--estimate", help="With --dry-run: forecast each cell's count.")] = False
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Run the cells that failed before again.")] = (
        False
    )
    no_plots: Annotated[bool, typer.Option("--no-plots", help="Skip the plots; 'report' can draw them later.")] = False
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the cells over this Dask scheduler's workers.")
    ] = None
    runs_per_host: Annotated[
        int, typer.Option(min=1, metavar="N", help="With --scheduler: measured runs at a time on a machine.")
    ] = 1


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]


def _run(config: "Config", options: RunOptions) -> None:
    from harness._results.folder import check_folder
    from harness._run.experiment import run_plan
    from harness._run.plan import make_plan

    if options.estimate and not options.dry_run:
        raise InputError("--estimate forecasts the counts of a plan. Add --dry-run.")
    if not options.dry_run:
        from harness._base.process import check_platform

        check_platform()
    folder = options.out or config.default_folder
    check_folder(folder, config.data_files)
    plan = make_plan(config, verify=not options.dry_run)
    if options.dry_run:
        from harness._report.dry_run import plan_grid
        from harness._report.grid import print_grid

        print_grid(plan_grid(plan, folder, options.estimate))
        return
    with run_plan(plan, folder, options.retry_failed, options.scheduler, options.runs_per_host) as results:
        _present(results, folder, not options.no_plots)


def _present(results: "Results", folder: Path, with_plots: bool = True) -> None:
    from harness._report.files import write_report
    from harness._report.findings import closing_words
    from harness._report.grid import print_grid

    for table in write_report(results, folder, with_plots):
        print_grid(table)
    for line in closing_words(results, folder):
        notice(line)
    raise typer.Exit(1 if results.failures else 0)


def reproduce(
    full: Annotated[
        bool, typer.Option("--full", help="Raise the limits so that the slow rivals finish, and repeat short runs.")
    ] = False,
    *,
    options: RunOptions,
) -> None:
    """Measure the paper's Tables 3 and 4, and check its counts."""
    from harness._config.loading import paper_config

    _run(paper_config(full), options)


def run(
    config: Annotated[
        Path,
        typer.Argument(
            metavar="CONFIG",
            help="A YAML file, or a shipped config: paper, beyond, scaling, redundancy, genes, sampling, discovery, "
            "tradeoff or refine-and-mine.",
        ),
    ],
    *,
    options: RunOptions,
) -> None:
    """Run the experiment that a config describes."""
    from harness._config.loading import find_config

    _run(find_config(config), options)


def report(folder: Folder) -> None:
    """Make tables and plots again from stored results."""
    from harness._results.journal import locked
    from harness._results.reading import read_results

    results = read_results(folder)
    with locked(folder):
        _present(results, folder)


def compare(before: Folder, after: Folder) -> None:
    """Show what changed between two result folders. Exits with 1 if a count did, or a cell is no longer ok."""
    from harness._report.comparison import compare_results
    from harness._report.grid import print_grid
    from harness._results.reading import read_results

    grids, differing = compare_results(read_results(before), read_results(after))
    if not grids[0].rows:
        raise InputError(
            f"{before} and {after} share no dataset, support, miner and parameters. Compare runs of one config."
        )
    for grid in grids:
        print_grid(grid)
    raise typer.Exit(1 if differing else 0)


def bundle(
    folder: Folder,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.zip", help="The archive to write.")],
    without: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Leave out the files of this miner or dataset.")
    ] = None,
) -> None:
    """Pack results with their config, data and programs, for a reviewer.

    Unpacked elsewhere, the archive opens and runs again.
    """
    from harness._report.bundle import write_bundle

    for line in write_bundle(folder, output, without or []):
        notice(line)


def list_names() -> None:
    """Show the miners and datasets.

    Says what each resolves to, and how to get what is missing.
    """
    from harness._run.available import inventory

    lines, sound = inventory()
    print(printable("\n".join(lines)))
    raise typer.Exit(0 if sound else 2)


def install_peers() -> None:
    """Install the subgroup discovery tools that we compare with.

    pysubgroup, two PRIMs, scikit-learn, HiGHS and optikon go into the cache, or into INTERVALBENCH_PEERS.
    """
    from harness._adapters.hosted import build_peers_environment

    notice(f"The peers are ready in {build_peers_environment()}.")


def schema() -> None:
    """Print the JSON Schema of a config."""
    from harness._config.schema import json_schema

    print(json.dumps(json_schema(), indent=1))


def register_experiments(app: typer.Typer) -> None:
    app.command(epilog=examples("reproduce", "reproduce --full --out results/full"))(with_groups(reproduce))
    app.command(
        epilog=examples("run soil.yaml --dry-run", "run beyond", "run soil.yaml --scheduler tcp://127.0.0.1:8786")
    )(with_groups(run))
    app.command(epilog=examples("report results/paper"))(with_groups(report))
    app.command(epilog=examples("compare results/before results/after"))(with_groups(compare))
    app.command(epilog=examples("bundle results/paper -o paper.zip"))(with_groups(bundle))
    app.command(epilog=examples("install-peers"))(install_peers)
    app.command("list", epilog=examples("list"))(list_names)
    app.command(epilog=examples("schema > intervalbench.schema.json"))(schema)
