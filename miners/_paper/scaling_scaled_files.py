"""The interordinal scaling as a file: FIMI with its legend, or Burmeister's format."""

import re
from pathlib import Path

from miners._base.atomic import atomic_path, write_text
from miners._base.errors import InputError
from miners._base.notices import notice, one_line, printable
from miners._paper.scaling import check_scalable, item_names, item_runs, write_fimi
from miners._tables.table import Table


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
    if (legend := legend_beside(output)) is None:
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
