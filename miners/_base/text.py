"""Numbers, amounts with a unit, and users' words as text."""

import math
import re
import shlex
from decimal import Decimal
from typing import Any

# Amounts that users write with a unit.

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
    amount = _amount(value, {**_SECONDS, "": 1})
    if amount is None:
        raise ValueError(f"{str(value)[:40]!r} is not a duration. Write one like 500ms, 60s, 10min or 2h.")
    return amount


def size(value: object) -> int:
    """Read a number of bytes.

    >>> size("4GB"), size("1 MiB")
    (4000000000, 1048576)
    """
    amount = _amount(value, _BYTES)
    if amount is None:
        raise ValueError(f"{str(value)[:40]!r} is not an amount of memory. Write one with its unit, like 500MB or 4GB.")
    return int(amount)


# Numbers and users' words as text.

Number = int | float | Decimal


def number_text(value: Number) -> str:
    """Return the shortest text that reads back as the same value.

    >>> [number_text(value) for value in (4.0, 0.1, 2**53 + 1, 1e22)]
    ['4', '0.1', '9007199254740993', '1e+22']
    """
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def headroom(best: float, bound: float) -> str:
    """Write by how much a bound exceeds the best, rounded up so that it stays true.

    >>> headroom(1, 1.113), headroom(1, 1.2), headroom(1, 1.0004)
    ('12%', '20%', '1%')
    """
    return f"{max(1, math.ceil(100 * (bound / best - 1) - 1e-4)):,}%"


def rough_text(value: float) -> str:
    """Write a number with about four digits.

    >>> rough_text(0.0), rough_text(12345.6), rough_text(0.12345)
    ('0', '12,346', '0.1235')
    """
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def spreadsheet_text(text: str) -> str:
    """Keep a text from being run as a formula.

    Spreadsheets run a cell that starts like a formula, unless an apostrophe marks it as text.
    """
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def csv_cell(text: str) -> str:
    """Write a text as a cell of CSV.

    Semicolons and tabs are quoted too: some spreadsheets split there, and would start a new cell.
    """
    text = spreadsheet_text(text)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;\t"\r\n') else text


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float, decimals: int = 0) -> str:
    """Write a share. Only none is 0% and only all is 100%, so a share near either gets further digits.

    >>> percent(0.5), percent(0.05), percent(3839 / 3840, 1), percent(15 / 60_000), percent(1.0, 1)
    ('50%', '5.0%', '99.97%', '0.025%', '100.0%')
    """
    if 0 < share < 0.1 or 0.99 < share < 1:
        decimals = max(decimals, 1)
    if 0 < share < 0.001:
        decimals = 1 - math.floor(math.log10(100 * share))
    while share < 1 and decimals < 12 and round(100 * share, decimals) == 100:
        decimals += 1
    return f"{share:.{min(decimals, 12)}%}"


def shell_word(text: str) -> str:
    r"""Quote a text so that a shell passes it on as it is, and so that it can be printed.

    >>> print(shell_word("tip"), shell_word("$ paid"), shell_word("two\nlines"))
    tip '$ paid' $'two\x0alines'
    """
    if text.isprintable():
        return shlex.quote(text)
    plain = (
        c if c.isprintable() and c not in "\\'" else "".join(f"\\x{byte:02x}" for byte in c.encode(errors="replace"))
        for c in text
    )
    return f"$'{''.join(plain)}'"
