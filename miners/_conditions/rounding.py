"""The roundest number, date, time or duration that selects the same rows."""

import datetime
import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from miners._base.text import Number, number_text
from miners._tables.values.moments import DAY, EPOCH, HOUR, MINUTE, SECOND

# The roundest date, time or duration that selects the same rows.

_STEPS = (DAY, 6 * HOUR, HOUR, 15 * MINUTE, 5 * MINUTE, MINUTE, 10 * SECOND, *(10**power for power in range(9, -1, -1)))
_LONG_STEPS = (1000 * DAY, 100 * DAY, 10 * DAY)


def _month_starts(moment: int, months: int) -> Iterator[int]:
    """Yield the starts of every so many months, on both sides of a moment."""
    date = EPOCH + datetime.timedelta(moment // DAY)
    before = (12 * date.year + date.month - 1) // months * months
    for month in (before, before + months):
        if month // 12 <= datetime.MAXYEAR:
            yield (datetime.date(month // 12, month % 12 + 1, 1) - EPOCH).days * DAY


def roundest_between(below: int, above: int, in_calendar: bool) -> int:
    """Return the roundest moment that is later than `below`, and not later than `above`.

    Of several, it is the one nearest the middle.

    >>> roundest_between(20 * DAY, 45 * DAY, True) // DAY, roundest_between(70 * MINUTE, 200 * MINUTE, False) // HOUR
    (31, 2)
    """
    middle = (below + above + 1) // 2
    by_roundness = [list(_month_starts(middle, months)) for months in (12, 1)] if in_calendar else []
    for step in _STEPS if in_calendar else (*_LONG_STEPS, *_STEPS):
        by_roundness.append([middle // step * step, (middle // step + 1) * step])
    nearest_first = (sorted(moments, key=lambda moment: abs(moment - middle)) for moments in by_roundness)
    return next(moment for moments in nearest_first for moment in moments if below < moment <= above)


# The roundest threshold that selects the same rows.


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
