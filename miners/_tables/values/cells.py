"""Read one cell: as a number under either decimal mark, as a gap, or as a word."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array

_GAPS = {"", "?", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nat", "<na>", "\\n", "-", "--", "–", "—", "."}
_GAPS |= {"<null>", "#n/a", "#na", "#nv", "#n/d", "#n/b", "#н/д", "#getting_data"}
# Spreadsheets' errors in any language, such as #DIV/0!, #NAME? and #WERT!.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/ ]{1,20}[!?]|#{3,}|Err:\d{3}")
_GAPS |= {sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")}
# A dollar or a crown may have letters to it, as in US$ and kr. The other signs are Unicode's for currencies.
_CURRENCY = r"[A-Z]{0,2}\$|[kK]r\.?|[¢-¥֏؋৳฿៛\u20a0-\u20c0﷼]"
_SIGN = re.compile(rf"^[-+(]*({_CURRENCY}|%)|({_CURRENCY}|%)\)*$")
_MULTIPLIED = re.compile(r"(.*\d)(k|K|M|B|bn|T)( ?[^\w\s]?)")
_POWERS = {"k": 3, "K": 3, "M": 6, "B": 9, "bn": 9, "T": 12}
_PADDING = re.compile(r"^[\s\u200b\ufeff\u200e\u200f]+|(?<![\s\u200b\ufeff\u200e\u200f])[\s\u200b\ufeff\u200e\u200f]+$")
_SPELLINGS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | {chr(0xFF01 + offset): chr(0x21 + offset) for offset in range(94)}  # full-width forms
)
_NEARLY = re.compile(r"[<>≤≥]=? ?[\d.,]+")
_ACCOUNTING = re.compile(r"\( *([\d.,][\d.,' ]*?) *\)|([\d.,][\d.,' ]*)-")
# The commonest cell. With any other number of digits than three after it, a point is none between thousands.
_PLAIN_DECIMAL = re.compile(r"-?[0-9]{1,30}\.(?:[0-9]{1,2}|[0-9]{4,30})")
_LONGEST_NUMBER = 400
KNOWN_UNIT = (
    r"[kMGcdmnpµμu]?(?:m[23]?|g|s|[lL]|Hz|Pa|Wh?|V|A|J|N|K|mol|bar|B)"
    r"|(?i:pp[mb]|min|h|hr|d|yr|(?:sec|second|minute|hour|day|week|month|year|unit|lb|count|degree)s?|ft|in|mph|rpm|usd|eur|kcal)"
)
# After a space any short word is a unit. With none it must be well known, since 3rd and 12B are no amounts.
_QUANTITY = re.compile(
    r"(?P<currency>EUR|USD|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|BRL) ?(?P<price>[-+]?[\d.,' ]*\d)"
    r"|(?P<amount>[-+]?[\d.,' ]*\d)"
    rf"(?: (?P<word>(?:[^\W\d_]|[°‰])[\w°/·^]{{0,11}}\.?)|(?![A-Z]$)(?P<sign>°[CF]?|‰|(?:{KNOWN_UNIT})[²³]?(?:/\w+)?))"
)


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    # Thousands come in threes, or in the Indian twos before the last three.
    grouped = rf"[1-9]\d{{0,2}}(?P<g>[{other} '])\d{{3}}(?:(?P=g)\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}}(?![,\d])"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,4}})?", re.ASCII)


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_FROM_POINT = str.maketrans("", "", ", '")
_FROM_COMMA = str.maketrans(",", ".", ". '")


class Reading(NamedTuple):
    """A cell as a plain literal if the decimal mark is a point, and if it is a comma."""

    point: str | None = None
    comma: str | None = None
    unit: str = ""
    gap: bool = False
    nearly: bool = False  # a word such as <0.5, which still shows that its column is numeric
    accounting: bool = False  # negative, and written as (12) or 12-

    @property
    def number(self) -> bool:
        return self.point is not None or self.comma is not None

    @property
    def word(self) -> bool:
        return not self.number and not self.gap


def trimmed(text: str) -> str:
    return text.strip() if text.isascii() else _PADDING.sub("", text)


def read_cell(cell: Any) -> Reading:
    """Read a cell as a number with either decimal mark, as a gap or as a word.

    >>> read_cell(" 1.234,5 ").comma, read_cell("1,234")[:2], read_cell("NA").gap, read_cell("1_0").word
    ('1234.5', ('1234', '1.234'), True, True)
    """
    if not isinstance(cell, str):
        return _read_value(cell)
    if _PLAIN_DECIMAL.fullmatch(cell):
        return Reading(cell)
    text = trimmed(cell)
    if not text.isascii():
        text = text.translate(_SPELLINGS)
    if text.lower() in _GAPS or (
        text[0] in "#E" and _ERROR.fullmatch(text) and (text.isupper() or text[-1] not in "!?")
    ):
        return Reading(gap=True)
    if len(text) > _LONGEST_NUMBER:
        return Reading()
    # Spreadsheets protect a number from reformatting as '12 or ="12".
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.strip("'")
    sign = _SIGN.search(text)
    unit = sign[1] or sign[2] if sign else ""
    if unit:
        text = text.replace(unit, "", 1).strip()
    if unit not in ("", "%") and text == "-":
        # This is how a spreadsheet's format for accounting shows zero.
        text = "0"
    accounting = _ACCOUNTING.fullmatch(text)
    if accounting:
        text = "-" + (accounting[1] or accounting[2])
    point = text.translate(_FROM_POINT) if _WITH_POINT.fullmatch(text) else None
    comma = text.translate(_FROM_COMMA) if text.count(",") < 2 and _WITH_COMMA.fullmatch(text) else None
    return Reading(point, comma, unit, nearly=bool(_NEARLY.fullmatch(text)), accounting=bool(accounting))


def read_quantity(cell: Any) -> Reading:
    """Read a cell as `read_cell` does, but allow a number a unit, which is given in the singular.

    >>> [(read.comma, read.unit) for read in map(read_quantity, ("19,5 EUR", "12kg", "2 years", "3rd", "A11"))]
    [('19.5', 'EUR'), ('12', 'kg'), ('2', 'year'), (None, ''), (None, '')]
    """
    reading = read_cell(cell)
    if not reading.word or not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER:
        return reading
    found = _QUANTITY.fullmatch(trimmed(cell).translate(_SPELLINGS))
    if not found or not (amount := read_cell(found["price"] or found["amount"])).number:
        return reading
    unit = found["currency"] or found["word"] or found["sign"]
    if unit.lower().replace(".", "") in ("am", "pm"):
        return reading
    return amount._replace(unit=re.sub(r"(?<=[a-z]{2})s$", "", unit))


def multiplier_of(cell: str) -> str:
    """Return the letter after a number that could stand for thousands, millions, billions or trillions."""
    found = _MULTIPLIED.fullmatch(cell)
    return found[2] if found and read_cell(found[1] + found[3]).number else ""


def read_multiplied(cell: Any) -> Reading:
    """Read a cell as `read_quantity` does, but take K, M, B and T as multipliers.

    >>> [(read.point, read.unit) for read in map(read_multiplied, ("$10.4M", "287K", "12 kg"))]
    [('10400000', '$'), ('287000', ''), ('12', 'kg')]
    """
    found = _MULTIPLIED.fullmatch(trimmed(cell)) if isinstance(cell, str) and len(cell) <= _LONGEST_NUMBER else None
    if not found or not (amount := read_cell(found[1] + found[3])).number:
        return read_quantity(cell)
    point, comma = (literal and f"{Decimal(literal).scaleb(_POWERS[found[2]]):f}" for literal in amount[:2])
    return amount._replace(point=point, comma=comma)


def _read_value(cell: Any) -> Reading:
    if cell is None:
        return Reading(gap=True)
    if isinstance(cell, bool) or not isinstance(cell, Real | Decimal):
        return Reading()
    if isinstance(cell, Integral):
        literal = str(Decimal(int(cell)))
    elif cell.is_finite() if isinstance(cell, Decimal) else math.isfinite(cell):
        literal = str(cell) if isinstance(cell, Decimal | np.floating) else repr(float(cell))
    else:
        return Reading(gap=True)
    return Reading(literal, literal)


def shown(cell: Any) -> str:
    text = "" if cell is None else str(cell)
    return repr(text if len(text) <= 40 else text[:40] + "…")


# Turn plain number literals into a column in which different values stay different.

# Doubles tell all decimals of up to 15 digits apart, within their range of exponents.
SAFE_DIGITS = 15


def exact_column(literals: Sequence[str]) -> Array:
    """Convert literals to exact numbers, or raise ValueError for one that is no number.

    >>> exact_column(["9007199254740993", "-0"]).tolist(), exact_column(["-0.0", "1e3"]).tolist()
    ([9007199254740993, 0], [0.0, 1000.0])
    >>> exact_column(["9007199254740993", "0.5"]).tolist()
    [Decimal('9007199254740993'), Decimal('0.5')]
    """
    try:
        return whole_numbers(list(map(int, literals)))
    except ValueError:
        # Adding 0.0 turns -0.0 into 0.0.
        floats = np.fromiter(map(float, literals), np.float64, len(literals)) + 0.0
    if max(map(len, literals)) <= SAFE_DIGITS and "e" not in "".join(literals).lower():
        return floats
    exact = {literal: Decimal(literal) or Decimal(0) for literal in set(literals)}
    rounds_an_integer = any(value.copy_abs() > 2**53 for literal, value in exact.items() if "e" not in literal.lower())
    if np.isfinite(floats).all() and len(np.unique(floats)) == len(set(exact.values())) and not rounds_an_integer:
        return floats
    return np.array([exact[literal] for literal in literals], object)


def whole_numbers(values: list[int]) -> Array:
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)
