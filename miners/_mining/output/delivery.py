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
from typing import Any

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import notice, printable
from miners._base.resources import all_cores
from miners._base.text import number_text, percent, plural
from miners._conditions.condition import Amount, Condition
from miners._conditions.rounding import roundest
from miners._conditions.text import ALL_OBJECTS, pattern_text
from miners._mining.names import STABLE
from miners._mining.output.listing import Listing
from miners._mining.query import Query
from miners._mining.request import NOUNS, MiningRequest
from miners._mining.stable import StableQuery
from miners._paper.pattern import closure_of, patterns_at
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
        if self.count and self.output:
            raise InputError("--count writes no patterns. Leave out --count or -o.")
        if self.closure and self.request.finds in ("closed", STABLE):
            raise InputError("A closed pattern is its own closure. Add --kind generators, or leave out --closure.")
        if self.request.narrowness and (self.closure or self.plot):
            raise InputError("--closure and --plot are not for narrow patterns. Leave them out.")
        if self.output:
            from miners._mining.output.files import check_suffix

            check_suffix(self.output)
        if self.plot:
            from miners._base.plot_style import check_figure_suffix

            check_figure_suffix(self.plot)

    def answer(self, table: Table, to_a_person: bool) -> str | None:
        """Write the files and the stream. Returns the text to print, if there is any."""
        if self.plot:
            from miners._base.plot_style import save_figure
            from miners._mining.output.rectangles import choose_axes, draw_rectangles

            axes = choose_axes(table, self.x, self.y)
        query, noun = replace(self.request.query(table), forecasts=True), NOUNS[self.request.finds]
        listing = Listing(
            table, self.closure, self.objects, self.describe, bool(query.narrowness), query.kind == STABLE
        )
        if self.plot:
            best = query.most_frequent(self.top or 5)
            shown = patterns_at(table, best.bounds.tolist())
            save_figure(draw_rectangles(table, shown, best.supports.tolist(), *axes), self.plot)
            notice(f"Drew the most {'stable patterns' if listing.stable else f'frequent {noun}s'} in {self.plot}.")
        if self.count:
            return str(query.count())
        if not self.output and (to_a_person or self.top or self.plot):
            return mining_summary(query, listing, noun, self.top or 20)
        self.write(query, listing, noun)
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

    def write(self, query: Query, listing: Listing, noun: str) -> None:
        from miners._mining.output.files import bytes_per_pattern, write_csv, write_patterns

        written, threads = 0, query.threads or all_cores()
        # Writing a closed pattern or a generator takes several times as long as finding it.
        is_plain = type(query) is Query and not query.narrowness
        searching = max(1, threads // 2) if is_plain else threads
        sample = Batch.join([], len(listing.table.names))

        def room() -> float:
            suffix = self.output.suffix if self.output else ""
            return self._free_bytes() / bytes_per_pattern(listing, sample, suffix) if sample else math.inf

        def counted() -> Iterator[Batch]:
            nonlocal written, sample
            for batch in replace(query, room=room, threads=searching).batches():
                sample = max(batch[: _SAMPLE // (1 + 100 * self.objects)], sample, key=len)
                written += len(batch)
                yield batch

        if self.output is None or str(self.output) == "-":
            write_csv(listing, counted(), sys.stdout.buffer, threads)
        else:
            write_patterns(listing, counted(), self.output, threads)
            notice(f"Wrote {plural(written, noun)} to {self.output}.")


# What `mine` shows a person: how many patterns there are, and the most frequent ones.


def mining_summary(query: Query, listing: Listing, noun: str, top: int) -> str:
    from miners._base.terminal import aligned

    table, found = query.table, query.count()
    size = f"{plural(table.rows, 'object')} and {plural(len(table.names), 'attribute')}"
    is_a_top = isinstance(query, StableQuery) and query.stability.top is not None
    counted = f"The {plural(found, 'most stable pattern')}" if is_a_top else plural(found, noun)
    lines = [f"{counted} in {size} ({some(table.names, 12)})."]
    if found:
        best = query.most_frequent(top)
        columns: dict[str, Any] = replace(listing, closure=False, describe=listing.narrow).columns(best)
        rows = [["support", "share", "pattern"]]
        for row, support in enumerate(best.supports.tolist()):
            text = columns["pattern"][row].as_py() if listing.narrow else _short_text(table, best.bounds[row])
            if listing.closure:
                closure = _short_text(table, closure_of(table, best.bounds[row]))
                text += "  (closed)" if closure == text else f"  ⇒  {closure}"
            if listing.objects:
                text += f"  {{{some(map(str, columns['objects'][row]), 10)}}}"
            rows.append([f"{support:,}", percent(support / table.rows, 1), printable(text)])
        if best.deltas is not None:
            rows = [[delta, *row] for delta, row in zip(["Δ", *map(str, best.deltas.tolist())], rows, strict=True)]
        lines += ["", aligned(rows, to_the_right=range(len(rows[0]) - 1))]
        if found > len(best):
            first = "stable" if listing.stable else "frequent"
            lines += ["", f"These are the {len(best)} most {first}. --top N shows more, and -o FILE writes them all."]
    if found and not listing.narrow:
        lines += [
            "",
            "To find the few patterns that explain a column, use: intervalbench discover DATA --target COLUMN",
        ]
    return "\n".join(lines)


def _short_text(table: Table, ranks: Array) -> str:
    """Write only the bounds that cut a row off, each as the roundest number that does the same."""
    conditions = []
    for name, domain, (low, high) in zip(table.names, table.domains, ranks.reshape(-1, 2).tolist(), strict=True):
        if low == high and len(domain) > 1:
            conditions.append(Condition(name, "=", (Amount(number_text(domain.item(low))),)))
            continue
        if low > 0:
            conditions.append(Condition(name, "≥", (Amount(roundest(domain.item(low), domain.item(low - 1))),)))
        if high < len(domain) - 1:
            conditions.append(Condition(name, "≤", (Amount(roundest(domain.item(high), domain.item(high + 1))),)))
    return pattern_text(conditions) if conditions else ALL_OBJECTS
