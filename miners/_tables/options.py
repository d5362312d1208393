"""How to read a table. The command line, configs and the library have the same options."""

from dataclasses import dataclass
from typing import Literal

from miners._errors import InputError, suggest

Missing = Literal["error", "drop-rows", "drop-columns"]

MOST_BYTES = 1_000_000_000
MOST_CELLS = 50_000_000
MOST_COLUMNS = 10_000


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    label_column: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: str = "error"
    # Where the user sets options, so that a message can spell its cure for that place.
    caller: Literal["command", "config", "library"] = "library"

    def __post_init__(self) -> None:
        for name, choices in (("missing", ("error", "drop-rows", "drop-columns")), ("decimal", (".", ","))):
            if (value := getattr(self, name)) is not None and value not in choices:
                raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), choices)}")
        if self.skip_rows < 0:
            raise InputError(f"Cannot skip {self.skip_rows} rows. Give 0 or more.")

    def spell(self, option: str, value: str | int | bool) -> str:
        """
        >>> [ReadOptions(caller=c).spell("header", False) for c in ("command", "config", "library")]
        ['--no-header', 'header: false', 'header=False']
        """
        listed = option in ("columns", "exclude")
        if self.caller == "library":
            return f"{option}={[value] if listed else value!r}"
        plain = str(value).replace("-", "").replace("_", "").isalnum()
        word = str(value).lower() if isinstance(value, bool) else str(value) if plain else repr(value)
        if self.caller == "config":
            return f"{option}: [{word}]" if listed else f"{option}: {word}"
        flag = option.replace("_", "-")
        return f"--{'' if value else 'no-'}{flag}" if isinstance(value, bool) else f"--{flag} {word}"


def check_size(source: str, rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"{source}: {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Keep fewer.")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{source}: about {rows * columns:,} cells, and the limit is {MOST_CELLS:,}. Keep fewer rows or columns."
        )
