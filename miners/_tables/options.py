"""How to read a table. `DataOptions` declares each option, and the commands and configs take theirs from it."""

import csv
import io
import re
import shlex
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Annotated, Any, Literal, TypedDict, Unpack, cast, get_args

from miners._base.errors import InputError, suggest
from miners._base.options import Option, check_keywords, declared_in
from miners._tables.read_as import ReadAs, checked_kinds

Missing = Literal["error", "drop-rows", "drop-columns"]
DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy"]
Side = Literal["first", "last"]

MAX_BYTES = 1_000_000_000
MAX_CELLS = 50_000_000
MAX_COLUMNS = 10_000
# YAML takes this without quotes.
_BARE_WORD = r"\w[\w-]*"


class DataOptions(TypedDict, total=False):
    """The keywords of every function that takes data. They are the reading options of `intervalbench mine`."""

    columns: Annotated[Iterable[Hashable] | None, Option("names", "A,B", "Use only these columns.", of_files=False)]
    exclude: Annotated[Iterable[Hashable], Option("names", "A,B", "Leave these columns out.", (), of_files=False)]
    label_column: Annotated[Hashable | None, Option("word", "NAME", "The column that names the rows.", of_files=False)]
    header: Annotated[bool | None, Option("switch", "", "Whether the first row names the columns.")]
    skip_rows: Annotated[int, Option("count", "N", "Lines to skip at the top.", 0)]
    header_rows: Annotated[int, Option("count", "N", "The header has so many rows, whose names are joined.", 0)]
    ignore_rows: Annotated[
        str | int | None, Option("word", "2,9-12", "Leave out these lines, or rows of a sheet, by their numbers.")
    ]
    unnamed: Annotated[
        Side | None,
        Option("word", "first|last", "The column that a header of one cell too few leaves out.", None, get_args(Side)),
    ]
    separator: Annotated[str | None, Option("word", "CHAR", "One character, tab or whitespace.")]
    decimal: Annotated[DecimalMark | None, Option("word", ".|,", "The decimal mark.", None, get_args(DecimalMark))]
    encoding: Annotated[str | None, Option("word", "NAME", "Such as utf-8, utf-16 or cp1251.")]
    sheet: Annotated[str | int | None, Option("word", "NAME", "A sheet's name, or its number from 1.")]
    read: Annotated[
        Mapping[Any, str] | None,
        Option(
            "kinds",
            "COLUMN=KIND[:FORMAT]",
            "What a column is: number, words, date, time or duration, as in day=date:%y/%m/%d.",
            of_files=False,
        ),
    ]
    gaps: Annotated[
        Iterable[Hashable], Option("codes", "-999,..", "Codes for a missing value, in any column.", (), of_files=False)
    ]
    keep: Annotated[
        Iterable[Hashable],
        Option("codes", "-999,NA", "Values that are real, though they look like a gap or a total.", (), of_files=False),
    ]
    missing: Annotated[
        Missing,
        Option(
            "word", "ACTION", "For missing values: error, drop-rows or drop-columns.", "error", get_args(Missing), False
        ),
    ]


class KindOptions(DataOptions, total=False):
    """Those for a table that keeps its other columns beside the numbers, as in `discover`."""

    nominal: Annotated[
        Iterable[Hashable], Option("names", "A,B", "Take these columns' values as mere names.", (), of_files=False)
    ]
    order: Annotated[
        Mapping[Any, Iterable[Any]] | None,
        Option("orders", "COLUMN=A,B,C", "The order of a column's values, lowest first.", of_files=False),
    ]
    dates: Annotated[
        DateOrder | None,
        Option(
            "word", "dmy|mdy", "Whether 03/04/2025 has the day or the month first.", None, get_args(DateOrder), False
        ),
    ]


READ_OPTIONS = declared_in(DataOptions)
KIND_OPTIONS = {name: option for name, option in declared_in(KindOptions).items() if name not in READ_OPTIONS}
_ALL_OPTIONS = READ_OPTIONS | KIND_OPTIONS
DataOptions.__doc__ = "\n".join(
    [f"{DataOptions.__doc__}\n\nArgs:", *(f"    {name}: {option.help}" for name, option in READ_OPTIONS.items())]
)


def _between_commas(text: str) -> list[str]:
    return next(csv.reader([text.replace("\n", " ").replace("\r", " ")], skipinitialspace=True), [])


def _codes(given: Any, caller: str) -> tuple[str, ...]:
    """Read the codes for a missing value. One text, or each of a command's, is a list between commas.

    >>> _codes('-999, .., "-9,9"', "library"), _codes(-999.0, "library")
    (('-999', '..', '-9,9'), ('-999.0',))
    """
    if isinstance(given, str) or (caller == "command" and isinstance(given, list)):
        given = [code for text in ([given] if isinstance(given, str) else given) for code in _between_commas(text)]
    return tuple(str(code).strip() for code in (given if isinstance(given, Iterable) else [given]))


def _orders(given: Any) -> dict[str, tuple[str, ...]]:
    """Read the orders of columns from a mapping, or from texts as on the command line.

    >>> _orders(['size=S,M,"L, XL"'])
    {'size': ('S', 'M', 'L, XL')}
    """
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = given if isinstance(given, list | tuple) else [given]
        pairs = [(name.strip(), values) for name, _, values in (str(text).partition("=") for text in texts)]
    orders = {}
    for name, values in pairs:
        listed = _between_commas(values) if isinstance(values, str) else values
        labels = tuple(map(str, listed)) if isinstance(listed, Iterable) else ()
        if len(labels) < 2 or len(set(labels)) < len(labels):
            raise InputError(f"The order of {name!r} needs two or more values, each once, as in grade=poor,fair,fine.")
        orders[str(name)] = labels
    return orders


def _settled(name: str, value: Any, caller: str) -> Any:
    option = _ALL_OPTIONS[name]
    if value is None:
        return option.default
    if option.choices and value not in option.choices:
        raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), option.choices)}")
    if option.form == "count" and not (isinstance(value, Integral) and int(value) >= 0):
        raise InputError(f"{name} cannot be {value!r}. Give a whole number, 0 or more.")
    if option.form == "orders":
        return _orders(value)
    if option.form == "kinds":
        return checked_kinds(value)
    if option.form == "codes":
        return _codes(value, caller)
    if option.form == "names":
        return (value,) if isinstance(value, str) else tuple(map(str, value))
    return str(value) if option.form == "word" else value


class ReadOptions:
    """Every option, checked, and who set them, so that a message can spell its cure for that place."""

    def __init__(
        self, caller: Literal["command", "config", "library"] = "library", /, **given: Unpack[KindOptions]
    ) -> None:
        check_keywords(given, _ALL_OPTIONS)
        self.caller = caller
        self.given = cast(KindOptions, {name: _settled(name, given.get(name), caller) for name in _ALL_OPTIONS})

    def changed(self, changes: KindOptions) -> "ReadOptions":
        return ReadOptions(self.caller, **(self.given | changes))

    @cached_property
    def ignored(self) -> list[range]:
        """Return the rows to pass over.

        >>> ReadOptions(ignore_rows="2, 9-12").ignored
        [range(2, 3), range(9, 13)]
        """
        given = self.given["ignore_rows"]
        if given is None:
            return []
        parts = [
            re.fullmatch(r" *([0-9]{1,12}) *(?:- *([0-9]{1,12}) *)?", part)
            for part in str(given).strip("[]()").split(",")
        ]
        spans = [range(int(part[1]), int(part[2] or part[1]) + 1) if part else range(0) for part in parts]
        if not all(spans):
            raise InputError(f"{given!r} are no row numbers. Write them like {self.spell('ignore_rows', '2,9-12')}.")
        return spans

    def ignores(self, number: int) -> bool:
        return any(number in span for span in self.ignored)

    def said_of(self, name: str) -> str:
        """Return what the option `read` says that a column is, or nothing."""
        return (self.given["read"] or {}).get(name, "")

    def spell_order(self, name: str) -> str:
        forms = {"command": f"--order {f'{name}=A,B,C'!r}", "config": f"order: {{{name}: [A, B, C]}}"}
        return forms.get(self.caller, f"order={{{name!r}: [...]}}")

    def spell_read(self, name: str, how: ReadAs | str) -> str:
        return self.spell("read", {name: how})

    def spell_gaps(self, cell: object) -> str:
        return self.spell_added([{"gaps": [str(cell).strip()[:100]]}])

    def also_ignoring(self, number: int) -> str:
        return self.spell_added([{"ignore_rows": [number]}])

    def spell_added(self, additions: Iterable[Mapping[str, Any]]) -> str:
        """Write several additions to the options as one line. A list or a mapping joins the one that was given.

        >>> ReadOptions("command", gaps="99").spell_added([{"gaps": [-9]}, {"ignore_rows": [4, 8]}, {"gaps": ["-9"]}])
        '--gaps=99,-9 --ignore-rows 4,8'
        """
        given: dict[str, Any] = dict(self.given)
        given["ignore_rows"] = [given["ignore_rows"]] if given["ignore_rows"] else []
        merged: dict[str, Any] = {}
        for addition in additions:
            for option, value in addition.items():
                before = merged.get(option, given[option])
                if isinstance(value, list):
                    merged[option] = list(dict.fromkeys(map(str, [*before, *value])))
                elif isinstance(value, dict):
                    merged[option] = (before or {}) | value
                else:
                    merged.setdefault(option, value)
        if "ignore_rows" in merged:
            merged["ignore_rows"] = ",".join(merged["ignore_rows"])
        between = " " if self.caller == "command" else ", "
        return between.join(self.spell(option, value) for option, value in merged.items())

    def spell(self, option: str, value: Any) -> str:
        """Write an option as its caller would type it.

        >>> [ReadOptions(caller).spell("header", False) for caller in ("command", "config", "library")]
        ['--no-header', 'header: false', 'header=False']
        >>> [ReadOptions(caller).spell("read", {"day": "date:%y"}) for caller in ("command", "config", "library")]
        ['--read day=date:%y', "read: {'day': 'date:%y'}", "read={'day': 'date:%y'}"]
        """
        form = _ALL_OPTIONS[option].form
        if form == "kinds":
            value = {name: str(how) for name, how in value.items()}
        elif form in ("names", "codes") and not isinstance(value, list):
            value = [value]
        if self.caller == "library":
            return f"{option}={value!r}"
        if self.caller == "config":
            text = str(value).lower() if form == "switch" else str(value)
            return f"{option}: {text if re.fullmatch(_BARE_WORD, text) else repr(value)}"
        flag = "--" + option.replace("_", "-")
        if form == "switch":
            return flag if value else f"--no-{flag[2:]}"
        if form == "codes":
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow(value)
            return f"{flag}={shlex.quote(line.getvalue())}"
        if form == "kinds":
            value = [f"{name}={how}" for name, how in value.items()]
        words = value if isinstance(value, list) else [value]
        return " ".join(f"{flag} {shlex.quote(str(word))}" for word in words)


def check_bytes(source: str, size: int, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{source}: it {'unpacks to' if unpacked else 'is'} over the limit of {MAX_BYTES:,} bytes. "
            "Keep fewer rows or columns."
        )


def check_size(source: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{source}: {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Keep fewer.")
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{source}: about {rows * columns:,} cells, and the limit is {MAX_CELLS:,}. Keep fewer rows or columns."
        )
