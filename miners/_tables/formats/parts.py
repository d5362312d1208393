"""A folder of Parquet parts, as Spark, Dask and pandas write one."""

import re
from pathlib import Path
from urllib.parse import unquote

from miners._base.errors import InputError, some
from miners._base.notices import notice

# The value that Hive writes in a folder's name for a missing one.
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files, with part 2 before part 10. Writers keep their own notes in hidden ones."""

    def in_order(path: Path) -> list[str]:
        return [part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path))]

    def is_hidden(path: Path) -> bool:
        return any(name[0] in "._" and "=" not in name for name in path.relative_to(folder).parts)

    return sorted((path for path in folder.rglob("*") if path.is_file() and not is_hidden(path)), key=in_order)


def parquet_parts(folder: Path, source: str) -> dict[Path, dict[str, str | None]]:
    """Return each part, with the columns that the names of its folders stand for, as in `year=2025`."""
    if (folder / "_delta_log").exists() or any(folder.glob("metadata/*.metadata.json")):
        raise InputError(
            f"{source}: this is a Delta or Iceberg table, whose parts include deleted rows. Export it as Parquet."
        )
    files = files_in(folder)
    parts = [path for path in files if path.suffix == ".parquet" or _is_parquet(path)]
    if not parts:
        raise InputError(f"{source}: this is a folder with no Parquet parts. Name the file that holds the table.")
    if others := [str(path.relative_to(folder)) for path in sorted(set(files) - set(parts))]:
        notice(f"{source}: passed over, as not Parquet: {some(others)}.")
    pairs = {
        path: [name.split("=", 1) for name in path.relative_to(folder).parts[:-1] if "=" in name] for path in parts
    }
    return {
        path: {unquote(name): None if value == _NO_VALUE else unquote(value) for name, value in own}
        for path, own in pairs.items()
    }


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"
