"""Numbers and users' words as text."""

from decimal import Decimal

Number = int | float | Decimal


def number_text(value: Number) -> str:
    """The shortest text that reads back as the same value.

    >>> [number_text(value) for value in (4.0, 0.1, 2**53 + 1, 1e22)]
    ['4', '0.1', '9007199254740993', '1e+22']
    """
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def spreadsheet_text(text: str) -> str:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe marks it as text."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text


def csv_cell(text: str) -> str:
    """Semicolons and tabs are quoted too: some spreadsheets split there, and would start a new cell."""
    text = spreadsheet_text(text)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;\t"\r\n') else text


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
