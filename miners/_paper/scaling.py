"""Interordinal scaling (the paper's section 3.2), and the way back from IS-itemsets to interval patterns.

Items are numbered from 0 in the order of the paper's Table 2: for each attribute, `m ≤ w` for each of its
values in rising order, then `m ≥ w` likewise.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.files import atomic_path, write_text
from miners._base.notices import notice, one_line, printable
from miners._base.text import number_text
from miners._tables.table import Table

MAX_CROSSES = 200_000_000


def check_scalable(table: Table) -> None:
    """Refuse a table that is too large to scale.

    An object has one item per value of each attribute, and one more: continuous data grow quadratically.
    """
    crosses = table.rows * sum(len(domain) + 1 for domain in table.domains)
    if crosses > MAX_CROSSES:
        raise InputError(
            f"The scaled context would have {crosses:,} crosses, and the limit is {MAX_CROSSES:,} "
            "(about 1 GB as a file). Take fewer rows or columns, round the values, or use a native miner."
        )


def item_names(table: Table, at_most: str = "<=", at_least: str = ">=") -> list[str]:
    return [
        f"{name}{sign}{number_text(value)}"
        for name, domain in zip(table.names, table.domains, strict=True)
        for sign in (at_most, at_least)
        for value in domain.tolist()
    ]


def item_runs(table: Table) -> Iterator[list[slice]]:
    """Yield each object's items. For one attribute they are a single run: from `≤` its value to `≥` its value."""
    check_scalable(table)
    sizes = [len(domain) for domain in table.domains]
    offsets = 2 * (np.cumsum(sizes) - sizes)
    for ranks in table.ranks.T:
        yield [slice(begin, begin + size + 1) for begin, size in zip((offsets + ranks).tolist(), sizes, strict=True)]


def write_fimi(table: Table, path: Path) -> None:
    """Write the scaled table.

    LCM and Gr-growth miscount after a trailing space, a blank line or a missing last newline.
    """
    check_scalable(table)
    items = [b"%d" % item for item in range(2 * sum(len(domain) for domain in table.domains))]
    with atomic_path(path) as partial, partial.open("wb") as file:
        for runs in item_runs(table):
            file.write(b" ".join(b" ".join(items[run]) for run in runs) + b"\n")


class ItemsetDecoder:
    """Turns an IS-itemset into the ranks of its interval pattern: lower, then upper, for each attribute."""

    def __init__(self, table: Table) -> None:
        self._whole: list[int] = []
        self._meaning: list[tuple[int, int]] = []
        for attribute, domain in enumerate(table.domains):
            self._whole += [0, len(domain) - 1]
            self._meaning += [(2 * attribute + side, rank) for side in (1, 0) for rank in range(len(domain))]

    def __call__(self, itemset: Iterable[int]) -> list[int]:
        ranks = self._whole.copy()
        for item in itemset:
            if not 0 <= item < len(self._meaning):
                raise InputError(f"{item} is no item of the scaled table. Use 0 to {len(self._meaning) - 1}.")
            bound, rank = self._meaning[item]
            ranks[bound] = min(ranks[bound], rank) if bound % 2 else max(ranks[bound], rank)
        return ranks


def scaled_context(table: Table) -> Array:
    check_scalable(table)
    context = np.zeros((table.rows, 2 * sum(len(domain) for domain in table.domains)), bool)
    for row, runs in zip(context, item_runs(table), strict=True):
        for run in runs:
            row[run] = True
    return context


# The interordinal scaling as a file: FIMI with its legend, or Burmeister's format.


def legend_beside(output: Path) -> Path | None:
    """Return the place of a FIMI file's legend. A formal context has its names inside, and needs none."""
    if output.suffix.lower() == ".cxt":
        return None
    if output.name in ("", "-", "..") or output.suffix == ".items" or (output.exists() and not output.is_file()):
        raise InputError(f"{output}: scale writes this file and a legend beside it. Give a name such as scaled.fimi.")
    legend = output.with_suffix(".items")
    if legend.exists() and not _is_a_legend(legend):
        raise InputError(f"{legend} is not a legend that scale wrote, and would be overwritten. Choose another name.")
    return legend


def _is_a_legend(path: Path) -> bool:
    lines = path.read_bytes().splitlines() if path.is_file() else []
    return bool(lines) and all(re.fullmatch(rb"%d .*[<>]=\S+" % number, line) for number, line in enumerate(lines))


def write_scaled(table: Table, output: Path) -> None:
    legend = legend_beside(output)
    if legend is None:
        _write_burmeister(table, output)
        return
    write_fimi(table, output)
    names = [printable(name).replace("\n", " ") for name in item_names(table)]
    write_text(legend, "".join(f"{number} {name}\n" for number, name in enumerate(names)))
    notice(f"Wrote {table.rows:,} transactions over {len(names):,} items to {output}, and their legend to {legend}.")


def _write_burmeister(table: Table, output: Path) -> None:
    """Write the format of ConExp and most other tools for formal concept analysis. Each name takes one line."""
    check_scalable(table)
    objects = [one_line(str(label)).strip() for label in table.labels]
    if len(set(objects) - {""}) < len(objects):
        notice("Some rows share a label or have none, so each object's name ends with its number.")
        objects = [f"{name} #{number}".strip() for number, name in enumerate(objects, 1)]
    attributes = [one_line(name) for name in item_names(table)]
    head = ["B", "", str(len(objects)), str(len(attributes)), "", *objects, *attributes, ""]
    with atomic_path(output) as partial, partial.open("wb") as file:
        file.write("\n".join(head).encode(errors="backslashreplace"))
        for runs in item_runs(table):
            line = bytearray(b"." * len(attributes) + b"\n")
            for run in runs:
                line[run] = b"X" * (run.stop - run.start)
            file.write(line)
    notice(f"Wrote a formal context of {len(objects):,} objects and {len(attributes):,} attributes to {output}.")
