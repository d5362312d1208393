"""The interordinal scaling as a FIMI file with its legend."""

from pathlib import Path

from miners._base.atomic import write_text
from miners._base.errors import InputError
from miners._base.notices import notice, printable
from miners._patterns.scaling import item_names, write_fimi
from miners._tables.table import Table


def legend_beside(output: Path) -> Path:
    if output.name in ("", "-", "..") or output.suffix == ".items" or (output.exists() and not output.is_file()):
        raise InputError(f"{output}: scale writes this file and a legend beside it. Give a name such as scaled.fimi.")
    return output.with_suffix(".items")


def write_scaled(table: Table, output: Path) -> None:
    legend = legend_beside(output)
    write_fimi(table, output)
    names = [printable(name).replace("\n", " ") for name in item_names(table)]
    write_text(legend, "".join(f"{number} {name}\n" for number, name in enumerate(names)))
    notice(f"Wrote {table.rows:,} transactions over {len(names):,} items to {output}, and their legend to {legend}.")
