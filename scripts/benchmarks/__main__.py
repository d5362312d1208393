from typing import Annotated

import typer

from benchmarks.asking_targets import asking
from benchmarks.beyond_targets import BEYOND_BENCHMARKS
from benchmarks.dependence_targets import DEPENDENCE_BENCHMARKS
from benchmarks.discovery_targets import DISCOVERY_BENCHMARKS
from benchmarks.evidence_targets import EVIDENCE_BENCHMARKS
from benchmarks.honesty import twins
from benchmarks.listing_targets import LISTING_BENCHMARKS
from benchmarks.measured import Measured
from benchmarks.paper_targets import PAPER_BENCHMARKS
from benchmarks.question_targets import QUESTION_BENCHMARKS
from benchmarks.reading_targets import READING_BENCHMARKS
from benchmarks.summary_targets import SUMMARY_BENCHMARKS
from benchmarks.support_targets import SUPPORT_BENCHMARKS
from benchmarks.tall_targets import TALL_BENCHMARKS
from harness._base.host import environment
from harness._report.grid import Column, Entry, Grid, as_markdown, print_grid
from miners import InputError
from miners._base.errors import suggest
from miners._base.notices import notice

BENCHMARKS = PAPER_BENCHMARKS | TALL_BENCHMARKS | DISCOVERY_BENCHMARKS | QUESTION_BENCHMARKS
BENCHMARKS |= (
    EVIDENCE_BENCHMARKS
    | SUMMARY_BENCHMARKS
    | BEYOND_BENCHMARKS
    | LISTING_BENCHMARKS
    | SUPPORT_BENCHMARKS
    | READING_BENCHMARKS
    | DEPENDENCE_BENCHMARKS
    | {"asking": asking, "twins": twins}
)


def _row(found: Measured) -> list[Entry]:
    words = (found.what, found.text(found.value), found.text(found.target), "yes" if found.met else "NO", found.detail)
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
    titles = ("Measure", "Result", "At most", "Met", "Our figure, and the baseline's")
    columns = [Column(title, numeric=title in titles[1:4]) for title in titles]
    for public, title in ((True, "Targets"), (False, "Against a yardstick, and not for the manual")):
        rows = [_row(measured) for measured in found if measured.public == public]
        if rows:
            grid = Grid("benchmark", title, columns, rows, notes, keys=1)
            if markdown:
                print(as_markdown(grid))
            else:
                print_grid(grid)
    raise typer.Exit(1 if missing or not all(measured.met for measured in found) else 0)


if __name__ == "__main__":
    typer.run(main)
