"""A table as text, in the layout that a program asks for."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from harness._adapters.base import Layout


def write_table(path: Path, layout: Layout, names: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=layout.separator, lineterminator="\n")
        if layout.header:
            writer.writerow(["object"] * layout.row_labels + list(names))
        writer.writerows(([f"g{number}", *row] for number, row in enumerate(rows, 1)) if layout.row_labels else rows)
