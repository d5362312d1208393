"""The options of `discover`. Each is declared here alone: the function, the command and the transformer take theirs
from `OPTIONS`."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Annotated, Any, Literal, NamedTuple, get_type_hints

from miners._base.errors import InputError
from miners._base.resources import MOST_THREADS
from miners._base.units import seconds
from miners._patterns.support import Support, SupportLike
from miners._tables.options import MOST_COLUMNS

# A pattern beats chance when its p-value is at most this.
SIGNIFICANCE = 0.05
# Each value is a bound of its own in the search, and a person reads no longer list.
MOST_SET_VALUES = 20


class Flag(NamedTuple):
    """An option as the command line has it."""

    kind: Any
    placeholder: str
    help: str
    unit: str = ""  # of its default


@dataclass(frozen=True, kw_only=True)
class Settings:
    low: Annotated[bool, Flag(bool, "", "Look for a low target, not a high one.")] = False
    top: Annotated[int, Flag(int, "N", "The most patterns for each target.")] = 5
    max_columns: Annotated[int | Literal["all"] | None, Flag(str, "N|all", "The most columns in a pattern.")] = 3
    min_support: Annotated[
        SupportLike | None, Flag(str | None, "20|5%", "The fewest rows in a pattern, as a number or a share.")
    ] = None
    size_exponent: Annotated[float, Flag(float, "A", "Up to 1. Lower favours smaller and purer patterns; try 0.5.")] = 1
    one_sided: Annotated[bool, Flag(bool, "", "At most one bound on each column.")] = False
    sets: Annotated[bool, Flag(bool, "", f"Any set of values on a column of up to {MOST_SET_VALUES} words.")] = False
    simplify: Annotated[float | str, Flag(str, "SHARE", "The share of the quality to give up for fewer bounds.")] = "5%"
    shuffles: Annotated[int, Flag(int, "N", "How many, for the test against chance; 0 skips it.")] = 99
    holdout: Annotated[
        float | str | None, Flag(str | None, "30%", "Keep this share of the rows unseen, and report on them.")
    ] = None
    time_limit: Annotated[
        float | str | None,
        Flag(str, "TIME|none", "For all searching: seconds, a time like 5min, or none.", "s"),
    ] = 30
    threads: Annotated[int | None, Flag(int | None, "N", "By default all cores.")] = None
    seed: Annotated[int, Flag(int, "N", "Fixes the shuffles and the holdout.")] = 0
    flags: bool = False  # whether messages spell options as the command does

    def __post_init__(self) -> None:
        wholes = {"top": (1, 1000), "shuffles": (0, 10**6), "seed": (0, 2**63 - 1), "threads": (1, MOST_THREADS)}
        for name, (least, most) in wholes.items():
            value = getattr(self, name)
            if not (_is(value, Integral) and least <= value <= most) and (name, value) != ("threads", None):
                raise self._refused(name, f"a whole number from {least} to {most:,}")
        if not (_is(self.size_exponent, Real) and 0 < self.size_exponent <= 1):
            raise self._refused("size_exponent", "a number above 0 and at most 1")
        _ = self.most_columns, self.tolerance, self.held_out, self.seconds, self.least_rows(1)

    def spell(self, name: str) -> str:
        return "--" + name.replace("_", "-") if self.flags else name

    def _refused(self, name: str, wanted: str) -> InputError:
        return InputError(f"{self.spell(name)} cannot be {getattr(self, name)!r}. Give {wanted}.")

    def _share(self, name: str) -> float:
        form = re.fullmatch(r"([0-9]*\.?[0-9]+(?:e-[0-9]+)?) *(%?)", str(getattr(self, name) or 0).strip())
        if not form or not (share := float(form[1]) / (100 if form[2] else 1)) < 1:
            raise self._refused(name, "a share below 100%, such as 5% or 0.05")
        return share

    @property
    def most_columns(self) -> int:
        if self.max_columns in ("all", None):
            return MOST_COLUMNS
        if not re.fullmatch(r"[1-9][0-9]{0,8}", str(self.max_columns)):
            raise self._refused("max_columns", "a whole number from 1, or all")
        return int(str(self.max_columns))

    @property
    def tolerance(self) -> float:
        return self._share("simplify")

    @property
    def held_out(self) -> float:
        return self._share("holdout")

    @property
    def seconds(self) -> float:
        if self.time_limit in (None, "none", math.inf):
            return math.inf
        with suppress(ValueError):
            if (amount := seconds(self.time_limit)) > 0:
                return amount
        raise self._refused("time_limit", "a time above zero, such as 30s or 5min, or none")

    def least_rows(self, rows: int) -> int:
        return 1 if self.min_support is None else Support.parse(self.min_support).objects(rows)


def _is(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


class Declared(NamedTuple):
    annotation: Any
    default: Any
    flag: Flag


_HINTS = get_type_hints(Settings, include_extras=True)
OPTIONS = {
    field.name: Declared(_HINTS[field.name].__origin__, field.default, _HINTS[field.name].__metadata__[0])
    for field in fields(Settings)
    if field.name != "flags"
}
