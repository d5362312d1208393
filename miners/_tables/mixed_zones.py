"""The time zone of a column of dates, for a database that keeps only their instants."""

import datetime
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from miners._tables.mixed import Variable
from miners._tables.values.moments import NO_ZONE, SECOND

MIXED = "mixed"
_START = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_MOST_TRIED = 200


def zone_of(dates: Variable) -> str:
    """Return the zone that the source named, else the one offset of all rows, else a zone that gives their offsets."""
    if dates.parse_spec.zone or dates.offsets is None or not (known := np.flatnonzero(dates.offsets != NO_ZONE)).size:
        return dates.parse_spec.zone
    rows = known[np.argsort(dates.codes[known])]
    offsets = dates.offsets[rows] // SECOND
    changes = np.flatnonzero(np.diff(offsets))
    if not len(changes):
        return str(offsets[0])
    tried = np.unique(
        [*changes[:_MOST_TRIED], *changes[:_MOST_TRIED] + 1, *np.linspace(0, len(rows) - 1, 20, dtype=int)]
    )
    instants = [
        _START + datetime.timedelta(seconds=int(own) // SECOND) for own in dates.values[dates.codes[rows[tried]] - 1]
    ]
    wanted = [datetime.timedelta(seconds=offset) for offset in offsets[tried].tolist()]
    for name in sorted(name for name in available_timezones() if "/" in name):
        if all(at.astimezone(ZoneInfo(name)).utcoffset() == own for at, own in zip(instants, wanted, strict=True)):
            return name
    return MIXED
