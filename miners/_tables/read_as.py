"""What the user says that a column is: `KIND[:FORMAT]`, as the option `read` takes it and findings remember it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from miners._base.errors import InputError, suggest

READ_KINDS = ("number", "words", "date", "time", "duration")
DURATION_UNITS = ("d", "h", "min", "s", "ms")
# How a duration of two parts is meant.
MINUTES_FIRST, HOURS_FIRST = "%M:%S", "%H:%M"
_FORMATS = {
    "number": (".", ","),
    "words": (),
    "duration": (*DURATION_UNITS, MINUTES_FIRST, HOURS_FIRST, "%H:%M:%S"),
}
_DIRECTIVES = {"date": "aAbBdfHIjmMpSuUwWyYzGV%", "time": "fHIMpSz%"}
_CENTURY = re.compile(r"(?:^| )from (\d{4})$")
_ENTRY = re.compile(rf"(.*?)= *((?:{'|'.join(READ_KINDS)})(?::.*)?)", re.DOTALL)


class ReadAs(NamedTuple):
    kind: str = ""  # empty where the cells decide
    format: str = ""
    first_year: int | None = None  # of the hundred that a year of two digits lies in

    @staticmethod
    def of(text: str) -> "ReadAs":
        """Read what was said of a column.

        >>> ReadAs.of("date:%d.%m.%y from 1930")
        ReadAs(kind='date', format='%d.%m.%y', first_year=1930)
        """
        kind, _, form = text.partition(":")
        century = _CENTURY.search(form) if kind == "date" else None
        return ReadAs(kind, form[: century.start()], int(century[1])) if century else ReadAs(kind, form)

    def __str__(self) -> str:
        form = " ".join(filter(None, [self.format, f"from {self.first_year}" if self.first_year else ""]))
        return f"{self.kind}:{form}" if form else self.kind


def checked_kinds(given: Any) -> dict[str, str]:
    """Take the option `read` from a mapping, or from texts as on the command line.

    >>> checked_kinds(["day=date:%y/%m/%d", "a=b=words"])
    {'day': 'date:%y/%m/%d', 'a=b': 'words'}
    """
    if isinstance(given, Mapping):
        pairs = [(str(name), str(text)) for name, text in given.items()]
    else:
        pairs = list(map(_split, map(str, given if isinstance(given, list | tuple) else [given])))
    for name, text in pairs:
        fault = _fault(ReadAs.of(text))
        if fault:
            raise InputError(f"The column {name!r} cannot be read as {text!r}. {fault}")
    return dict(pairs)


def _split(entry: str) -> tuple[str, str]:
    found = _ENTRY.fullmatch(entry)
    name, text = found.groups() if found else entry.partition("=")[::2]
    return name.strip(), text


def _fault(read_as: ReadAs) -> str:
    kind, form, _ = read_as
    if kind not in READ_KINDS:
        return f"Write COLUMN=KIND[:FORMAT]. {suggest(kind, READ_KINDS)}"
    if not form:
        return ""
    if kind in _FORMATS:
        known = " or ".join(map(repr, _FORMATS[kind]))
        return "" if form in _FORMATS[kind] else f"Its format can be {known}." if known else "Words have no format."
    letters = [letter for letter in re.findall("%(.?)", form) if letter != "%"]
    is_known = all(letter and letter in _DIRECTIVES[kind] for letter in letters) and len(set(letters)) == len(letters)
    if not is_known or not set(letters) & set("yYG" if kind == "date" else "HI"):
        example = "a year, as in date:%d/%m/%y" if kind == "date" else "an hour, as in time:%H.%M"
        return f"Write the format as for Python's strptime, with each part once and with {example}."
    return "An hour by %I needs %p too. For 24 hours, use %H." if ("I" in letters) != ("p" in letters) else ""
