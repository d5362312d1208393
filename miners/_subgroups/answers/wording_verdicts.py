"""What `rules` and the densest patterns say alike of a list: whether it beats chance, and what that allowed for."""

import math
from collections.abc import Iterator, Sequence

from miners._base.errors import some
from miners._subgroups.densest.covering import Densest
from miners._subgroups.rules.listing import Rules

TOO_FAR = "the rows hang together for too long, as in a random walk"


def cause_of_ending(interrupted: bool) -> str:
    return "the search was interrupted" if interrupted else "time ran out"


def chance_of_a_list(found: Densest | Rules, noun: str, p_values: Sequence[float], more: str) -> Iterator[str]:
    """Yield the verdict on a list of things called `noun`. `more` is the option that would lengthen it."""
    cause = cause_of_ending(found.interrupted)
    if not p_values and found.timed_out:
        yield f"Nothing was found before {cause}."
    elif not p_values and found.ending == "untold":
        yield f"Whether any {noun} beats chance cannot be told: {TOO_FAR}."
    elif not p_values:
        yield f"Nothing to show: no {noun} beats chance."
    elif not found.settings.shuffles:
        yield "Not tested against chance, so this may be noise."
    elif untested := [str(rank) for rank, p_value in enumerate(p_values, 1) if math.isnan(p_value)]:
        yield f"Not shown to beat chance, as {cause}: {noun} {some(untested, 10)}."
    else:
        endings = {"chance": ", and no further one does", "top": f"; {more} may give more"}
        yield f"{'Each' if p_values[1:] else 'It'} beats chance{endings.get(found.ending, '')}."


def allowed_for(found: Densest | Rules) -> str:
    dependence = found.dependence
    return dependence.sentence(next(iter(dependence.timelines), None)) if found.settings.shuffles else ""
