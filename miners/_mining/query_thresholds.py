"""Turn what the user gave into an absolute support, or choose one that does not flood them."""

import math
import time
from typing import NamedTuple

from miners._base.text import plural
from miners._mining.names import STORELESS_MINERS
from miners._mining.narrow.widths import NARROW, Narrowness
from miners._mining.searches_searches import search_for
from miners._paper.support import Support
from miners._tables.table import Table

MANAGEABLE = 10_000
_SECONDS = 4.0
# A kind of pattern by its name, or narrow patterns by what makes them so.
Kind = str | Narrowness


class Threshold(NamedTuple):
    objects: int
    explanation: str


def threshold(table: Table, min_support: object, rounding: str, kind: Kind) -> Threshold:
    if min_support is None:
        objects, lowest = _choose(table, kind)
        how = "the lowest" if lowest else "the lowest found in a few seconds"
        why = f", chosen as {how} that gives at most {MANAGEABLE:,} patterns"
    else:
        support = Support.parse(min_support)
        objects = support.objects(table.rows, rounding)
        exact = support.exactly(table.rows)
        way = "" if exact == objects else ", rounded down" if objects < exact else ", rounded up"
        why = f" ({support}{way})" if support.is_share else ""
        if objects > table.rows:
            why = ", so no pattern is frequent"
    return Threshold(objects, f"Minimal support: {objects:,} of {plural(table.rows, 'object')}{why}.")


def exceeds(table: Table, min_support: int, kind: Kind, most: int, deadline: float = math.inf) -> bool:
    """Tell whether there are more than `most` patterns, or they cannot be counted in time."""
    found = 0
    miner, narrowness = (STORELESS_MINERS[kind], None) if isinstance(kind, str) else (NARROW, kind)
    # One kernel for all supports: sets in registers would be compiled anew for each width.
    for step in search_for(table, min_support, miner, narrowness, registers=False).steps(False):
        found += step.found
        if found > most or time.monotonic() > deadline:
            return True
    return False


def _choose(table: Table, kind: Kind) -> tuple[int, bool]:
    """Choose a support: stride down until the patterns flood, then bisect.

    Also tell whether the time sufficed to be sure.
    """
    exceeds(table, table.rows, kind, 1)  # compiling does not count against the time
    deadline, hurried = time.monotonic() + _SECONDS, False
    top = table.rows
    if isinstance(kind, str):
        # Down to here, no change is frequent and there is only the pattern that covers all objects.
        top += 1 - min(int(min(counts[0], counts[-1])) for _, counts in table.histograms)
    floods, fits = 0, top
    while fits - floods > 1:
        if (now := time.monotonic()) > deadline:
            return fits, False
        probe = (floods + fits) // 2 if floods else max(1, top - max(2, 6 * (top - fits)))
        if exceeds(table, probe, kind, MANAGEABLE, now + _SECONDS / 4):
            floods, hurried = probe, time.monotonic() > now + _SECONDS / 4
        else:
            fits = probe
    return fits, not hurried
