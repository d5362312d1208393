"""Stream patterns to CSV or Parquet in flat memory."""

import io
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from miners._base.errors import InputError
from miners._base.files import atomic_path
from miners._mining.output.lines import Lines
from miners._mining.output.listing import Listing
from miners._mining.output.writing import write_in_order
from miners._tables.table import Batch

SUFFIXES = (".csv", ".tsv", ".txt", ".parquet")
_CSV_CELLS = 200_000
_SAVED_AT_ONCE = 8_000_000


def check_suffix(path: Path, also: tuple[str, ...] = ()) -> None:
    if path.suffix and path.suffix.lower() not in (*SUFFIXES, *also):
        *others, last = ".csv", ".tsv", ".parquet", *also
        raise InputError(
            f"{path}: patterns cannot be written as {path.suffix}. End the name in {', '.join(others)} or {last}."
        )


def write_patterns(listing: Listing, batches: Iterable[Batch], path: Path, threads: int) -> None:
    check_suffix(path)
    with atomic_path(path) as partial, partial.open("wb") as file:
        _write_as(path.suffix.lower(), listing, batches, file, threads)


def _write_as(suffix: str, listing: Listing, batches: Iterable[Batch], file: IO[bytes], threads: int) -> None:
    if suffix == ".parquet":
        from miners._mining.output.parquet import write_parquet

        write_parquet(listing, batches, file, threads)
    else:
        write_csv(listing, batches, file, threads, "\t" if suffix == ".tsv" else ",")


def bytes_per_pattern(listing: Listing, sample: Batch, suffix: str) -> float:
    """Write some patterns to memory, and return what each adds to a file."""
    sizes = []
    for batch in (sample[:0], sample):
        _write_as(suffix.lower(), listing, [batch], file := io.BytesIO(), 1)
        sizes.append(file.tell())
    return max(1, sizes[1] - sizes[0]) / len(sample)


def write_csv(listing: Listing, batches: Iterable[Batch], file: IO[bytes], threads: int, separator: str = ",") -> None:
    lines = Lines(listing, separator)
    file.write(lines.header())
    size = listing.portion_size(_CSV_CELLS)
    portions = (batch[begin : begin + size] for batch in batches for begin in range(0, len(batch), size))
    write_in_order(portions, lines, _Flushing(file).write, threads)


class _Flushing:
    """Has the system start saving a long file early, so that little is left to wait for at its end."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._unsaved = 0

    def write(self, text: memoryview) -> None:
        self._file.write(text)
        self._unsaved += len(text)
        if self._unsaved >= _SAVED_AT_ONCE and hasattr(os, "posix_fadvise"):
            self._unsaved = 0
            # A pipe or a buffer in memory takes no advice.
            with suppress(OSError):
                os.posix_fadvise(self._file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
