"""Minimal support as users give it: a number of objects, or a share of them."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Literal

from miners._base.errors import InputError

Rounding = Literal["down", "up"]
SupportLike = int | float | str | Decimal | Fraction

_FORM = re.compile(r"(\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(e-\d{1,2})? *(%?)", re.ASCII | re.IGNORECASE)
_CURE = "Write a number of objects such as 10, or a share such as 25% or 0.25."


@dataclass(frozen=True)
class Support:
    amount: Fraction
    is_share: bool

    @staticmethod
    def parse(value: object) -> "Support":
        """A float counts as the decimal that it prints as, so 0.29 is exactly 29/100.

        >>> [Support.parse(value).objects(100) for value in (10, "25%", 0.29, "0.1%")]
        [10, 25, 29, 1]
        """
        if isinstance(value, Fraction) and 0 < value < 1:
            return Support(value, True)
        whole = isinstance(value, Integral) and not isinstance(value, bool)
        form = _FORM.fullmatch(str(value).strip())
        if not form:
            raise InputError(f"{str(value)[:40]!r} is not a minimal support. {_CURE}")
        amount = Fraction(form[1] + (form[2] or ""))
        if amount == 0:
            raise InputError(f"A minimal support of {value} is too low. For all patterns write 1, one object.")
        if form[3]:
            if amount > 100:
                raise InputError(f"A minimal support of {value} is over 100%. {_CURE}")
            return Support(amount / 100, True)
        if whole or form[0].isdecimal():
            return Support(amount, False)
        if amount == 1:
            raise InputError(f"A minimal support of {value} is ambiguous. Write 1 for one object, or 100% for all.")
        if amount > 1:
            raise InputError(f"A minimal support of {value} is neither a whole number nor a share below 1. {_CURE}")
        return Support(amount, True)

    def objects(self, rows: int, rounding: str = "down") -> int:
        """The paper rounds a share down; mlxtend rounds it up."""
        if rounding not in ("down", "up"):
            raise InputError(f"Rounding cannot be {rounding!r}. Choose 'down' or 'up'.")
        if not self.is_share:
            return int(self.amount)
        return max(1, (math.floor if rounding == "down" else math.ceil)(self.amount * rows))

    def __str__(self) -> str:
        return f"{float(self.amount * 100):.12g}%" if self.is_share else str(self.amount)
