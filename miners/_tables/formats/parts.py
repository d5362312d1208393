"""A folder of Parquet parts, as Spark, Dask and pandas write one."""

import re
from pathlib import Path

from miners._base.errors import InputError, some
from miners._base.notices import notice


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files, with part 2 before part 10. Writers keep their own notes in hidden ones."""

    def in_order(path: Path) -> list[str]:
        return [part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path))]

    def is_hidden(path: Path) -> bool:
        return any(name[0] in "._" and "=" not in name for name in path.relative_to(folder).parts)

    return sorted((path for path in folder.rglob("*") if path.is_file() and not is_hidden(path)), key=in_order)


def parquet_parts(folder: Path, source: str) -> list[Path]:
    if (folder / "_delta_log").exists() or any(folder.glob("metadata/*.metadata.json")):
        raise InputError(
            f"{source}: this is a Delta or Iceberg table, whose parts include deleted rows. Export it as Parquet."
        )
    files = files_in(folder)
    parts = [path for path in files if path.suffix == ".parquet" or _is_parquet(path)]
    if not parts:
        raise InputError(f"{source}: this is a folder with no Parquet parts. Name the file that holds the table.")
    others = [str(path.relative_to(folder)) for path in sorted(set(files) - set(parts))]
    if others:
        notice(f"{source}: passed over, as not Parquet: {some(others)}.")
    return parts


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"
