"""The values of a config that have units or a small grammar."""

import math
import re
from contextlib import suppress
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, TypeAdapter, WithJsonSchema

from harness._base.numbers import value_text
from miners._base.resources import MAX_THREADS
from miners._base.text import seconds, size
from miners._mining.narrow.widths import Narrowness
from miners._paper.support import Support

_ROWS_LESS = re.compile(r"rows *[-−] *([0-9]{1,12})")

# The point is that of TeX.
_PER_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}


def _positive(amount: float) -> float:
    if amount <= 0:
        raise ValueError("a limit must be above zero.")
    return amount


def _support(value: object) -> str:
    spared = _ROWS_LESS.fullmatch(str(value))
    return f"rows-{int(spared[1])}" if spared else str(Support.parse(value))


def _column_limit(value: object) -> str:
    if not re.fullmatch(r"all|[1-9][0-9]{0,8}", str(value)):
        raise ValueError(f"{str(value)[:40]!r} is no number of columns. Write a whole number from 1, or all.")
    return str(value)


def absolute_support(label: str, rows: int, rounding: str) -> int:
    spared = _ROWS_LESS.fullmatch(label)
    return max(1, rows - int(spared[1])) if spared else Support.parse(label).objects(rows, rounding)


def _regex(pattern: str) -> str:
    try:
        groups = re.compile(pattern).groups
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"this is not a regular expression ({error}). Write one like 'found (\\d+)'.") from error
    if groups != 1:
        raise ValueError(f"the expression has {groups} groups. Put exactly one around the number: 'found (\\d+)'.")
    return pattern


def _variables(variables: dict[str, str]) -> dict[str, str]:
    for name, value in variables.items():
        if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) or "\0" in value:
            raise ValueError(
                f"{name[:40]!r} cannot be set. Use letters, digits and _ in a name, and plain text as a value."
            )
        if name.startswith("INTERVALBENCH_"):
            raise ValueError(f"{name} belongs to the harness. Remove it.")
    return variables


def _precision(value: object) -> float:
    text = str(value).strip()
    with suppress(ValueError):
        if 0 < (share := float(text[:-1]) / 100 if text.endswith("%") else float(text)) < 1:
            return share
    raise ValueError(f"{text[:40]!r} is no precision. Write a share between 0 and 100%, such as 10%.")


def _level(value: object) -> str:
    text = str(value).strip()
    if not re.fullmatch(r"mean|[-+]?[0-9]*\.?[0-9]+(e[-+]?[0-9]{1,2})?%?", text):
        raise ValueError(f"{text[:40]!r} is no level. Write a share such as 60%, a value of the target, or mean.")
    return text


def _parameters(grid: dict[str, list[Any]]) -> dict[str, list[Any]]:
    for name, values in grid.items():
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise ValueError(f"{name[:40]!r} needs a number, a word, true or false, or a list of those.")
        if len(set(map(value_text, values))) < len(values):
            raise ValueError(f"{name[:40]!r} has a value twice. Keep one.")
    return _names(grid)


def _names(named: dict[str, Any]) -> dict[str, Any]:
    for name in named:
        if not re.fullmatch(r"[A-Za-z_]\w{0,99}", name, re.ASCII):
            raise ValueError(f"{name[:40]!r} cannot be a name. Use letters, digits and _, and start with a letter.")
    return named


def _distinct(values: list[int]) -> list[int]:
    return list(dict.fromkeys(values))


def _separator(text: str) -> str:
    mark = {"tab": "\t", "space": " "}.get(text, text)
    if len(mark) != 1 or mark.isalnum() or mark in '".-+\r\n':
        raise ValueError(f"{text[:40]!r} cannot stand between numbers. Write one sign such as ';', or tab or space.")
    return mark


def inches(value: object) -> float:
    """Read a length on the page.

    >>> inches("3.3in"), inches("127mm"), inches(7)
    (3.3, 5.0, 7.0)
    """
    form = re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]*)?) *(in|cm|mm|pt|)", str(value).strip())
    length = float(form[1]) / _PER_INCH[form[2]] if form else math.nan
    if not 1.5 <= length <= 20:
        raise ValueError(f"{str(value)[:40]!r} is no length from 1.5in to 20in. Write one like 3.3in, 85mm or 240pt.")
    return length


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,79}", name, re.ASCII):
        raise ValueError(f"{name[:40]!r} cannot name a file. Use up to 80 letters, digits, _ and -.")
    return name


def listed(value: Any) -> Any:
    return value if isinstance(value, list) or value is None else [value]


def _width(value: Any) -> str:
    return Narrowness.parse(value).text


Duration = Annotated[float, BeforeValidator(seconds), WithJsonSchema({"type": ["string", "number"]})]
TimeLimit = Annotated[Duration, AfterValidator(_positive)]
MemoryLimit = Annotated[int, BeforeValidator(size), AfterValidator(_positive), WithJsonSchema({"type": "string"})]
SupportLabel = Annotated[str, BeforeValidator(_support), WithJsonSchema({"type": ["string", "number"]})]
Supports = Annotated[
    list[SupportLabel], BeforeValidator(listed, json_schema_input_type=list[SupportLabel] | SupportLabel)
]
ColumnLimit = Annotated[str, BeforeValidator(_column_limit), WithJsonSchema({"type": ["string", "integer"]})]
ColumnLimits = Annotated[
    list[ColumnLimit], BeforeValidator(listed, json_schema_input_type=list[ColumnLimit] | ColumnLimit)
]
Precision = Annotated[float, BeforeValidator(_precision), WithJsonSchema({"type": ["string", "number"]})]
Level = Annotated[str, BeforeValidator(_level), WithJsonSchema({"type": ["string", "number"]})]
Levels = Annotated[
    list[Level], Field(min_length=1), BeforeValidator(listed, json_schema_input_type=list[Level] | Level)
]
Count = Annotated[StrictInt, Field(ge=1)]
Counts = Annotated[
    list[Count],
    Field(min_length=1),
    BeforeValidator(listed, json_schema_input_type=list[Count] | Count),
    AfterValidator(_distinct),
]
Natural = Annotated[StrictInt, Field(ge=0)]
Seeds = Annotated[
    list[Natural],
    Field(min_length=1),
    BeforeValidator(listed, json_schema_input_type=list[Natural] | Natural),
    AfterValidator(_distinct),
]
Places = Annotated[StrictInt, Field(ge=-18, le=15)]
Decimals = Annotated[
    list[Places],
    Field(min_length=1),
    BeforeValidator(listed, json_schema_input_type=list[Places] | Places),
    AfterValidator(_distinct),
]
Name = Annotated[str, Field(min_length=1, max_length=200)]
# YAML's 2024 and 1.10 are kept as written wherever text is expected.
Word = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Variables = Annotated[dict[str, Word], AfterValidator(_variables)]
Regex = Annotated[str, AfterValidator(_regex)]
ThreadCount = Annotated[Count, Field(le=MAX_THREADS)]
ThreadCounts = Annotated[
    list[ThreadCount],
    Field(min_length=1),
    BeforeValidator(listed, json_schema_input_type=list[ThreadCount] | ThreadCount),
    AfterValidator(_distinct),
]
_Scalar = str | float | bool
_Values = Annotated[Any, BeforeValidator(listed), WithJsonSchema(TypeAdapter(list[_Scalar] | _Scalar).json_schema())]
Parameters = Annotated[dict[str, _Values], AfterValidator(_parameters)]
Metrics = Annotated[dict[str, Regex], AfterValidator(_names)]
Separator = Annotated[str, AfterValidator(_separator)]
Length = Annotated[float, BeforeValidator(inches), WithJsonSchema({"type": ["string", "number"]})]
FileName = Annotated[str, AfterValidator(_file_name)]
Names = Annotated[list[Name], Field(min_length=1), BeforeValidator(listed, json_schema_input_type=list[Name] | Name)]
Width = Annotated[str, BeforeValidator(_width), WithJsonSchema({"type": ["string", "number", "object"]})]
Widths = Annotated[
    list[Width], Field(min_length=1), BeforeValidator(listed, json_schema_input_type=list[Width] | Width)
]
