"""Answer a mining request in the form that was asked for: a count, a summary, a stream, a file or a plot."""

import math
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.resources import all_cores
from miners._base.text import plural
from miners._mining.output.delivery_summary import mining_summary
from miners._mining.output.listing import Listing
from miners._mining.query import Query
from miners._mining.request import NOUNS, MiningRequest
from miners._paper.pattern import patterns_at
from miners._tables.table import Batch, Table

# So many patterns are written to memory, to see how large each is.
_SAMPLE = 50_000


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """Refuses what cannot work, before a large file is read."""

    request: MiningRequest
    count: bool = False
    output: Path | None = None
    closure: bool = False
    objects: bool = False
    describe: bool = False
    top: int | None = None
    plot: Path | None = None
    x: str | None = None
    y: str | None = None

    def __post_init__(self) -> None:
        from miners._base.plot_style import check_figure_suffix
        from miners._mining.output.files import check_suffix

        if self.count and self.output:
            raise InputError("--count writes no patterns. Leave out --count or -o.")
        if (self.x or self.y) and not self.plot:
            raise InputError("--x and --y choose the axes of a plot. Add --plot FILE.")
        if self.closure and self.request.finds == "closed":
            raise InputError("A closed pattern is its own closure. Add --kind generators, or leave out --closure.")
        if self.request.narrowness and (self.closure or self.plot):
            raise InputError("--closure and --plot are not for narrow patterns. Leave them out.")
        if self.output:
            check_suffix(self.output)
        if self.plot:
            check_figure_suffix(self.plot)

    def answer(self, table: Table, to_a_person: bool) -> str | None:
        """Write the files and the stream. Returns the text to print, if there is any."""
        from miners._base.plot_style import save_figure
        from miners._mining.output.rectangles import choose_axes, draw_rectangles

        axes = choose_axes(table, self.x, self.y) if self.plot else None
        query, noun = replace(self.request.query(table), forecasts=True), NOUNS[self.request.finds]
        listing = Listing(table, self.closure, self.objects, self.describe, bool(query.narrowness))
        if self.plot and axes:
            shown = patterns_at(table, query.most_frequent(self.top or 5).bounds.tolist())
            save_figure(draw_rectangles(table, shown, *axes), self.plot)
            notice(f"Drew the most frequent {noun}s in {self.plot}.")
        if self.count:
            return str(query.count())
        if not self.output and (to_a_person or self.top or self.plot):
            return mining_summary(query, listing, noun, self.top or 20)
        self._write(query, listing, noun)
        return None

    def _free_bytes(self) -> float:
        """Return the free space where the patterns go. A pipe or a device has no limit."""
        with suppress(OSError, ValueError, AttributeError):
            if self.output and str(self.output) != "-":
                is_a_file = self.output.is_file() or not self.output.exists()
                return shutil.disk_usage(self.output.resolve().parent).free if is_a_file else math.inf
            if stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode):
                system = os.fstatvfs(sys.stdout.fileno())
                return system.f_bavail * system.f_frsize
        return math.inf

    def _write(self, query: Query, listing: Listing, noun: str) -> None:
        from miners._mining.output.files import bytes_per_pattern, write_csv, write_patterns

        written, threads = 0, query.threads or all_cores()

        sample = Batch.join([], len(listing.table.names))

        def room() -> float:
            suffix = self.output.suffix if self.output else ""
            return self._free_bytes() / bytes_per_pattern(listing, sample, suffix) if sample else math.inf

        def counted() -> Iterator[Batch]:
            nonlocal written, sample
            for batch in replace(query, room=room).batches():
                sample = max(batch[: _SAMPLE // (1 + 100 * self.objects)], sample, key=len)
                written += len(batch)
                yield batch

        if self.output is None or str(self.output) == "-":
            write_csv(listing, counted(), sys.stdout.buffer, threads)
        else:
            write_patterns(listing, counted(), self.output, threads)
            notice(f"Wrote {plural(written, noun)} to {self.output}.")
