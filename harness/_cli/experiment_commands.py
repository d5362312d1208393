"""The commands on experiments: `reproduce`, `run`, `report`, `compare`, `list` and `schema`."""

from pathlib import Path
from typing import Annotated

import typer

Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The result folder; by default results/NAME. A run resumes there.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Print the plan, and run nothing.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Run the cells that failed before again.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the cells over this Dask scheduler's workers.")
]
RunsPerHost = Annotated[
    int, typer.Option(min=1, metavar="N", help="With --scheduler: measured runs at a time on a machine.")
]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]


def reproduce(
    full: Annotated[
        bool, typer.Option("--full", help="Raise the limits so that the slow rivals finish, and repeat short runs.")
    ] = False,
    out: Out = None,
    dry_run: DryRun = False,
    retry_failed: RetryFailed = False,
    scheduler: Scheduler = None,
    runs_per_host: RunsPerHost = 1,
) -> None:
    """Measure the paper's Tables 3 and 4, and check its counts."""
    from harness._cli.run import paper_config, run_config

    run_config(paper_config(full), out, dry_run, retry_failed, scheduler, runs_per_host)


def run(
    config: Annotated[
        Path, typer.Argument(metavar="CONFIG", help="A YAML file, or a shipped config: paper, beyond or scaling.")
    ],
    out: Out = None,
    dry_run: DryRun = False,
    retry_failed: RetryFailed = False,
    scheduler: Scheduler = None,
    runs_per_host: RunsPerHost = 1,
) -> None:
    """Run the experiment that a config describes."""
    from harness._cli.run import find_config, run_config

    run_config(find_config(config), out, dry_run, retry_failed, scheduler, runs_per_host)


def report(folder: Folder) -> None:
    """Make tables and plots again from stored results."""
    from harness._cli.run import present
    from harness._journal import locked
    from harness._results import read_results

    results = read_results(folder)
    with locked(folder):
        present(results, folder)


def compare(before: Folder, after: Folder) -> None:
    """Show what changed between two result folders. Exits with 1 if a count did."""
    from harness import _compare
    from harness._report.terminal import print_grid
    from harness._results import read_results
    from miners._errors import InputError

    grid, differing = _compare.compare(read_results(before), read_results(after))
    if not grid.rows:
        raise InputError(f"{before} and {after} share no dataset, support and miner. Compare runs of one config.")
    print_grid(grid)
    raise typer.Exit(1 if differing else 0)


def list_names() -> None:
    """Show the miners and datasets.

    Says what each resolves to, and how to get what is missing.
    """
    from harness._cli.inventory import print_inventory

    raise typer.Exit(0 if print_inventory() else 2)


def schema() -> None:
    """Print the JSON Schema of a config."""
    import json

    from harness._config.schema import json_schema

    print(json.dumps(json_schema(), indent=1))


def register(app: typer.Typer) -> None:
    def examples(*lines: str) -> str:
        return "\b\nExamples:\n" + "\n".join(f"  intervalbench {line}" for line in lines)

    app.command(epilog=examples("reproduce", "reproduce --full --out results/full"))(reproduce)
    app.command(
        epilog=examples("run soil.yaml --dry-run", "run beyond", "run soil.yaml --scheduler tcp://127.0.0.1:8786")
    )(run)
    app.command(epilog=examples("report results/paper"))(report)
    app.command(epilog=examples("compare results/before results/after"))(compare)
    app.command("list", epilog=examples("list"))(list_names)
    app.command(epilog=examples("schema > intervalbench.schema.json"))(schema)
