"""Turn the search for a high score into searches for a high sum, each over a range of sizes.

A box beats a score when its sum lies above that multiple of the divisor. The divisor is concave in the size, so over a
range of sizes its chord lies below it, and a box above the chord is one with a high sum of lowered gains. A box between
the two splits the range. With a size exponent of 1 the divisor is flat, and with one of 0 straight, so one range is
enough.
"""

import math

from miners._kernels.compiler import inlined
from miners._subgroups.boxes.incumbent import score_to_beat
from miners._subgroups.boxes.literals import search_literals
from miners._subgroups.boxes.problem import SIZES, Gains, Space
from miners._subgroups.boxes.shared import SharedState
from miners._subgroups.boxes.shared_cutoff import aim_at_chord, begin_sizes
from miners._subgroups.boxes.workspace import RUNNING, SPLIT, Work

# Sizes up to this factor apart start under one chord, which lies at most about a tenth below the divisor.
_WIDEST_CHORD = 6


@inlined
def _trimmed(space: Space, gains: Gains, small: int, large: int, score: float) -> tuple[int, int]:
    """Trim the sizes at either end at which not even the best rows beat the score."""
    while small <= large and gains.top[large] <= score * space.divisor[large]:
        large -= 1
    while small <= large and gains.top[small] <= score * space.divisor[small]:
        small += 1
    return small, large


@inlined
def _middle(small: int, large: int, hit: int) -> int:
    """Split at the box that lay between chord and divisor, unless that is near an end."""
    quarter = (large - small) // 4
    return hit if small + quarter < hit < large - quarter else int(math.sqrt(small * large))


@inlined
def search_sizes(space: Space, gains: Gains, work: Work, shared: SharedState, factor: float) -> None:
    """Show that no box on the set's columns scores more than `factor` times the best, or find the one that does."""
    flat = space.divisor[len(space.divisor) - 1] == 1
    straight = space.divisor[len(gains.each)] == len(gains.each)
    waiting = work.size_ranges
    waiting[0].small = space.min_support
    waiting[0].large = len(gains.each)
    depth = 1
    while depth:
        depth -= 1
        small = waiting[depth].small
        large = waiting[depth].large
        score = score_to_beat(gains, work, factor)
        if space.rules & SIZES and not flat:
            small, large = _trimmed(space, gains, small, large, score)
        if small > large:
            continue
        begin_sizes(work, not flat and large - small > 1)
        if flat or straight or large <= _WIDEST_CHORD * small:
            aim_at_chord(space, gains, work, small, large, score)
            search_literals(space, gains, work, shared)
        else:
            work.control.halt = SPLIT

        if work.control.halt == SPLIT:
            work.control.halt = RUNNING
            middle = _middle(small, large, work.cutoff.hit)
            waiting[depth].small = small
            waiting[depth].large = middle
            waiting[depth + 1].small = middle + 1
            waiting[depth + 1].large = large
            depth += 2
        elif work.control.halt:
            return
        elif not flat and work.cutoff.hit and score_to_beat(gains, work, factor) > score:
            # A better box has raised the floor, but not the slope. The same sizes get a new chord.
            depth += 1
