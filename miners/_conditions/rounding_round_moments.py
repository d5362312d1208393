"""The roundest date, time or duration that selects the same rows."""

import datetime
from collections.abc import Iterator

from miners._tables.values.moments import DAY, EPOCH, HOUR, MINUTE, SECOND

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
