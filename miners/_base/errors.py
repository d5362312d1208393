"""The errors that users can cure, and the words they share."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place and the cure."""


class VariableError(InputError):
    """An environment variable is at fault, and not the file that was being read."""


class TooManyPatternsError(MemoryError):
    """The patterns would not fit in memory. The message says how to stream them."""


class MinerError(Exception):
    """A miner in a process of its own ran, and gave no answer."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Answer an unknown name with the closest valid one, or with the valid ones.

    >>> suggest("bolt", ["bolts", "airport"])
    "Did you mean 'bolts'? Choose from: bolts, airport."
    """
    names = list(choices)
    folded = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(word[:200].casefold(), folded, n=1)
    guess = f"Did you mean {folded[close[0]]!r}? " if close else ""
    return f"{guess}Choose from: {some(names, 20)}."


def some(words: Iterable[str], most: int = 5) -> str:
    """List the first few words, and count the rest."""
    listed = list(words)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
