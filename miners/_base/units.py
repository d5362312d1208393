"""Amounts that users write with a unit."""

import re
from typing import Any

_SECONDS = {"ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_BYTES = {f"{prefix}b": 1000**power for power, prefix in enumerate("kmgt", 1)}
_BYTES |= {f"{prefix}ib": 1024**power for power, prefix in enumerate("kmgt", 1)}
_BYTES |= {prefix: _BYTES[f"{prefix}b"] for prefix in "kmgt"}


def _amount(value: object, units: dict[str, Any]) -> float | None:
    form = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?(?:e-[0-9]+)?) *([a-z]*)", str(value).strip().lower())
    return float(form[1]) * units[form[2]] if form and form[2] in units else None


def seconds(value: object) -> float:
    """Read a duration.

    >>> seconds("2min"), seconds("250ms"), seconds(30)
    (120.0, 0.25, 30.0)
    """
    if (amount := _amount(value, {**_SECONDS, "": 1})) is None:
        raise ValueError(f"{str(value)[:40]!r} is not a duration. Write one like 500ms, 60s, 10min or 2h.")
    return amount


def size(value: object) -> int:
    """Read a number of bytes.

    >>> size("4GB"), size("1 MiB")
    (4000000000, 1048576)
    """
    if (amount := _amount(value, _BYTES)) is None:
        raise ValueError(f"{str(value)[:40]!r} is not an amount of memory. Write one with its unit, like 500MB or 4GB.")
    return int(amount)
