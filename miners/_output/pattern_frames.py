"""Refuse a DataFrame of patterns that would not fit, before any of it is built."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from miners._errors import TooManyPatternsError
from miners._listing import Listing
from miners._query import Query
from miners._search import NATIVE_MINERS, STORELESS_MINERS


def available_bytes() -> int:
    """Free memory, within the limits of a container or a batch job."""
    process = psutil.Process()
    used = process.memory_info()
    limits = [psutil.virtual_memory().available]
    with suppress(OSError, ValueError):
        group = Path("/proc/self/cgroup").read_text().strip().rpartition(":")[2].lstrip("/")
        for folder in (Path(group), *Path(group).parents):
            for name in ("/sys/fs/cgroup/{}/memory.max", "/sys/fs/cgroup/memory/{}/memory.limit_in_bytes"):
                with suppress(OSError, ValueError):
                    limits.append(int(Path(name.format(folder)).read_text()) - used.rss)
    if hasattr(psutil, "RLIMIT_AS") and (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(address_space - used.vms)
    return max(0, min(limits))


def check_fits(query: Query, listing: Listing) -> None:
    """Counting is far quicker than listing, and it stops as soon as the answer is no."""
    bounds = 2 * len(listing.table.names)
    copies = 1 + listing.closure
    # A value takes 8 bytes, and its rank 4, twice while the patterns are sorted.
    each = (bounds + 1) * (8 + 8 * copies) + listing.describe * copies * 150 * bounds + listing.objects * 64
    room = available_bytes() // 2
    if query.limit is not None and query.limit * (each + listing.objects * 8 * query.table.rows) <= room:
        return
    found = needed = 0
    for step in replace(query, miner=STORELESS_MINERS[NATIVE_MINERS[query.miner]], limit=None).steps(False):
        taken = min(step.found, (query.limit or found + step.found) - found)
        found += taken
        needed += taken * each + listing.objects * 8 * step.support_sum * taken // max(1, step.found)
        if needed > room:
            name = "closed_patterns" if NATIVE_MINERS[query.miner] == "closed" else "generators"
            raise TooManyPatternsError(
                f"At support {query.min_support:,} there are at least {found:,} patterns. As a DataFrame they would "
                f"take over {room / 1e9:.1f} GB, half of the free memory. Raise min_support, pass limit=, stream "
                f"them with miners.iter_{name}(), or write them with 'intervalbench mine DATA -o FILE.parquet'."
            )
        if found == query.limit:
            return
