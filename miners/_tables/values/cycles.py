"""The month, the weekday and the hour of a column of dates or times, as columns of their own."""

import re
from dataclasses import replace
from typing import cast

import numpy as np

from miners._tables.mixed import CYCLES, Cycle, Variable
from miners._tables.values.moments import DAY, EPOCH, HOUR

_NAME = re.compile(rf"({'|'.join(CYCLES)})\((.*)\)", re.DOTALL)
# Two full turns, less the last step, which a table that covers them need not reach the end of.
_LEAST_SPANS: dict[Cycle, int] = {"month": (730 - 1) * DAY, "weekday": (14 - 1) * DAY, "hour": (48 - 1) * HOUR}


def split_cycle(name: str) -> tuple[Cycle, str] | None:
    """Read the name of a cycle as its part and its column.

    >>> split_cycle("month(date)")
    ('month', 'date')
    """
    return (cast(Cycle, found[1]), found[2]) if (found := _NAME.fullmatch(name)) else None


def cycle_of(variable: Variable, cycle: Cycle) -> Variable:
    """Take the month, weekday or hour of a column, by the clock on the spot whatever the time zone."""
    wall = variable.wall_clock()
    days = (wall // DAY).astype(np.int64)
    if cycle == "month":
        first = days.min(initial=0)
        calendar = np.arange(first, days.max(initial=0) + 1).astype("datetime64[D]")
        places = (calendar.astype("datetime64[M]").astype(np.int64) % 12)[days - first]
    elif cycle == "weekday":
        places = (days + EPOCH.weekday()) % 7
    else:
        places = (wall % DAY // HOUR).astype(np.int64)
    return replace(Variable.of(variable.column, places, variable.codes == 0, cycle), parse_spec=variable.parse_spec)


def cycles_of(variable: Variable) -> list[Variable]:
    """Return the cycles that are worth searching.

    Within fewer than two turns, a cycle says nothing that a range of the dates does not.
    """
    if variable.kind == "times":
        return [cycle_of(variable, "hour")]
    if variable.kind != "dates" or not len(variable.values):
        return []
    span = variable.values.item(-1) - variable.values.item(0)
    least_spans = dict(_LEAST_SPANS)
    if len(variable.values) > 1 and np.diff(variable.values).min() >= 28 * DAY - HOUR:
        # Each date stands for a month or more, and its weekday is an accident.
        least_spans = {"month": (730 - 31) * DAY}
    return [cycle_of(variable, cycle) for cycle, least in least_spans.items() if span >= least]
