from typing import Annotated

import typer

from harness._base.host import environment
from harness._base.numbers import rounded
from harness._benchmark.discovery_targets import DISCOVERY_BENCHMARKS
from harness._benchmark.measured import Measured
from harness._benchmark.paper_targets import PAPER_BENCHMARKS
from harness._benchmark.tall_targets import TALL_BENCHMARKS
from harness._report.formats import as_markdown
from harness._report.grid import Column, Entry, Grid
from harness._report.terminal import print_grid
from miners import InputError
from miners._base import notice, suggest

BENCHMARKS = PAPER_BENCHMARKS | TALL_BENCHMARKS | DISCOVERY_BENCHMARKS


def _row(found: Measured) -> list[Entry]:
    target = f"{'≥' if found.at_least else '≤'} {found.target:g}{found.unit}"
    each = "" if found.nanoseconds is None else rounded(found.nanoseconds)
    words = (found.what, rounded(found.value) + found.unit, target, "yes" if found.met else "NO", each, found.detail)
    return [Entry(word) for word in words]


def main(
    names: Annotated[list[str] | None, typer.Argument(help="Only the benchmarks that start with these names.")] = None,
    repeats: Annotated[int, typer.Option(min=1)] = 3,
    markdown: Annotated[bool, typer.Option("--markdown")] = False,
) -> None:
    """Measure the targets. Exits with 1 if one is missed or could not be measured."""
    chosen = [name for name in BENCHMARKS if not names or name.startswith(tuple(names))]
    if not chosen:
        raise typer.BadParameter(suggest(" ".join(names or []), BENCHMARKS))
    found: list[Measured] = []
    missing = []
    for name in chosen:
        try:
            found += BENCHMARKS[name](repeats)
        except InputError as error:
            missing.append(f"Not measured, {name}: {error}")
            notice(missing[-1])
    facts = environment()
    versions = ", ".join(f"{name} {version}" for name, version in facts["versions"].items())
    notes = [f"{facts['processor']}, {facts['cores']} cores, {facts['system']}; {versions}.", *missing]
    titles = ("Measure", "Result", "Target", "Met", "ns per pattern", "Times")
    columns = [Column(title, numeric=title not in ("Measure", "Times")) for title in titles]
    grid = Grid("benchmark", "Targets", columns, [_row(measured) for measured in found], notes, keys=1)
    if markdown:
        print(as_markdown(grid))
    else:
        print_grid(grid)
    raise typer.Exit(1 if missing or not all(measured.met for measured in found) else 0)


if __name__ == "__main__":
    typer.run(main)
