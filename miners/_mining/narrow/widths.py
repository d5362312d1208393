"""What counts as narrow: a width for each column, and how many columns have to keep to theirs."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any

from miners._base.errors import InputError, some, suggest
from miners._base.text import number_text

# The command line and the config read widths, and should not wait for NumPy.
if TYPE_CHECKING:
    from miners._tables.table import Table

# The name both of these patterns' kind and of their miner.
NARROW = "narrow"
_WIDTH = re.compile(r"(?:[0-9]{1,999}\.?[0-9]{0,999}|\.[0-9]{1,999})(?:[eE][-+]?[0-9]{1,3})? *%?")
# Enough to subtract any two doubles exactly.
EXACT_DIGITS = 1000
_FORMS = "Write a number such as 0.5, a share of each column's range such as 5%, or pH=0.5,depth=10."


def _checked(width: object) -> str:
    if not _WIDTH.fullmatch(text := str(width).strip()):
        raise InputError(f"{text[:40]!r} is no width. {_FORMS}")
    return text


@dataclass(frozen=True)
class Narrowness:
    widths: tuple[tuple[str | None, str], ...]  # a column, or None for all others; and its width as it was written
    min_columns: int = 1

    @staticmethod
    def parse(max_width: Any, min_columns: Any = 1) -> "Narrowness":
        """Read the two options. A float counts as the decimal that it prints as.

        >>> Narrowness.parse("5%, pH=0.5", 2)
        Narrowness(widths=((None, '5%'), ('pH', '0.5')), min_columns=2)
        """
        if not isinstance(min_columns, Integral) or isinstance(min_columns, bool) or int(min_columns) < 1:
            raise InputError(f"The least number of columns cannot be {min_columns!r}. Give a whole number from 1.")
        if max_width is None:
            raise InputError(f"Narrow patterns need max_width. {_FORMS}")
        widths: list[tuple[str | None, str]] = []
        if callable(getattr(max_width, "items", None)):
            widths = [(str(name), _checked(width)) for name, width in max_width.items()]
        else:
            # A comma within a name has no width before it.
            waiting: list[str] = []
            for part in str(max_width).split(","):
                name, sign, width = part.rpartition("=")
                if sign or (not waiting and _WIDTH.fullmatch(part.strip())):
                    widths.append((",".join([*waiting, name]).strip() if sign else None, _checked(width)))
                    waiting = []
                else:
                    waiting.append(part)
            if waiting:
                _checked(max_width)
        if not widths or len(dict(widths)) < len(widths):
            raise InputError(f"{str(max_width)[:40]!r} does not give each column one width. {_FORMS}")
        return Narrowness(tuple(widths), int(min_columns))

    @property
    def text(self) -> str:
        return ",".join(width if name is None else f"{name}={width}" for name, width in self.widths)

    def reaches(self, table: "Table") -> list[list[int]]:
        """Return for each value of each column the highest rank within the width, and -2 for the rank of a gap."""
        reaches = []
        for domain, width in zip(table.domains, self.of_columns(table), strict=True):
            values = [Fraction(number_text(value)) for value in domain.tolist()]
            reaches.append([*(bisect_right(values, value + Fraction(width)) - 1 for value in values), -2])
        return reaches

    def of_columns(self, table: "Table") -> list[Decimal]:
        """Return each column's width, exactly and in its own units."""
        given: Mapping[str | None, str] = dict(self.widths)
        for name in given:
            if name is not None and name not in table.names:
                raise InputError(f"There is no numeric column {name!r} to give a width. {suggest(name, table.names)}")
        if None not in given and (lacking := [repr(name) for name in table.names if name not in given]):
            raise InputError(
                f"No width is given for {some(lacking)}. Give one, leave such columns out, or start with a width for "
                f"all others, as in 5%,{self.text[:60]}."
            )
        if self.min_columns > len(table.names):
            raise InputError(
                f"No pattern has {self.min_columns:,} narrow columns: there are {len(table.names):,}. Ask for fewer."
            )
        widths = []
        with localcontext(prec=EXACT_DIGITS):
            for name, domain in zip(table.names, table.domains, strict=True):
                text = given[name if name in given else None]
                width = Decimal(text.rstrip("% "))
                if text.endswith("%") and len(domain):
                    width *= (Decimal(number_text(domain.item(-1))) - Decimal(number_text(domain.item(0)))) / 100
                widths.append(width)
        return widths
