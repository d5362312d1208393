"""The one rule for doubt.

Where cells can be read in two ways that give different results, the reader notes a `Doubt` and reads on, so as to find
the others. Then `refuse_doubts` stops with all of them in one error.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from miners._base.errors import InputError, some
from miners._tables.options import ReadOptions

_MAX_SHOWN = 12


class Resolution(NamedTuple):
    condition: str  # such as "it marks a missing value"
    options: dict[str, Any]  # what to add to the options in that case
    by_hand: str = ""  # what to do where no option can


class Doubt(NamedTuple):
    place: str  # such as "line 7, column 'temp'"
    cause: str
    likely: Resolution
    other: Resolution


def refuse_doubts(source: str, doubts: Iterable[Doubt], options: ReadOptions) -> None:
    message = doubts_text(source, doubts, options)
    if message:
        raise InputError(message)


def doubts_text(source: str, doubts: Iterable[Doubt], options: ReadOptions) -> str:
    """Describe each doubt with its two answers. Those that the same options settle are told as one."""
    alike: dict[frozenset[str], list[Doubt]] = {}
    for doubt in doubts:
        answers = frozenset(repr(answer.options) for answer in (doubt.likely, doubt.other))
        alike.setdefault(answers, []).append(doubt)
    if not alike:
        return ""
    lines = [f"{source}: it can be read in more than one way."]
    for first, *others in list(alike.values())[:_MAX_SHOWN]:
        lines.append(f"  {first.place}: {first.cause}.")
        places = [doubt.place for doubt in others if doubt.place != first.place]
        if places:
            lines.append(f"    The same goes for {some(places, 3)}.")
        for answer in (first.likely, first.other):
            lines.append(f"    If {answer.condition}: {answer.by_hand or options.spell_added([answer.options])}")
    if len(alike) > _MAX_SHOWN:
        lines.append(f"  There are {len(alike) - _MAX_SHOWN:,} more.")
    line = options.spell_added(same[0].likely.options for same in alike.values())
    if line:
        lines.append(f"To take {'the first answer' if len(alike) == 1 else 'each first answer'}, add: {line}")
    return "\n".join(lines)
