"""The values in a condition. Each has its type, and keeps its spelling so that it prints as it was written."""

import re
from dataclasses import dataclass
from decimal import Decimal

from miners._base.arrays import Array
from miners._base.text import Number
from miners._tables.values.moments import Moment, read_moment
from miners._tables.values.words import NUMBER


@dataclass(frozen=True)
class Word:
    """A value of a nominal column, or a place in an order or a cycle."""

    text: str
    verbatim: bool = False  # 2.10 is then not 2.1


@dataclass(frozen=True)
class Amount:
    text: str

    def like(self, values: Array) -> Number:
        """Return the number in the type that compares exactly with these values."""
        exact = Decimal(self.text)
        if values.dtype.kind == "f":
            return float(exact)
        return int(exact) if re.fullmatch(r"[-+]?[0-9]+", self.text) else exact


@dataclass(frozen=True)
class Time:
    """A date, a time of day or a duration."""

    text: str
    moment: Moment


Value = Word | Amount | Time


def value_of(text: str) -> Value:
    """Give a value the type that its spelling shows.

    >>> [type(value_of(text)).__name__ for text in ("2.5", "2025-03-14", "1h 30min", "red")]
    ['Amount', 'Time', 'Time', 'Word']
    """
    if re.fullmatch(rf"{NUMBER}|[-+]?inf", text):
        return Amount(text)
    moment = read_moment(text)
    return Time(text, moment) if moment else Word(text)
