"""The roundest threshold that selects the same rows."""

import math
from decimal import Decimal
from fractions import Fraction

from miners._base.text import Number, number_text


def roundest(kept: Number, excluded: Number) -> str:
    """Return the shortest decimal from `kept` up to, and without, `excluded`. Of several, the one nearest the middle.

    >>> roundest(17.3, 17.5), roundest(0.1234, 0.31), roundest(4, 3), roundest(1043, 987), roundest(-0.5, 0.2)
    ('17.4', '0.2', '4', '1000', '0')
    """
    inner, outer = Fraction(number_text(kept)), Fraction(number_text(excluded))
    power = max(Decimal(number_text(end)).adjusted() for end in (kept, excluded)) + 1
    while True:
        step = Fraction(10) ** power
        middle = (inner + outer) / 2 / step
        for count in sorted(
            {math.floor(middle), math.ceil(middle)}, key=lambda c: (abs(c - middle), abs(c * step - inner))
        ):
            value = count * step
            if value == inner:
                break
            # A decimal just short of a double may still round to it.
            if min(inner, outer) < value < max(inner, outer) and (
                float(value) != excluded or not isinstance(excluded, float)
            ):
                exact = Decimal(f"{count}e{power}")
                return "0" if not count else f"{exact:f}" if -7 < exact.adjusted() < 16 else f"{exact:e}"
        if inner % step == 0:
            return number_text(kept)
        power -= 1
