"""The options of `discover`. Each is declared here alone: the function, the command and the transformer take theirs
from `SEARCH_OPTIONS`."""

import inspect
import math
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Annotated, Any, Literal

from miners._base.errors import InputError
from miners._base.options import Option, check_keywords, declared_in
from miners._base.resources import MAX_THREADS
from miners._base.text import number_text, seconds, shell_word
from miners._paper.support import Support, SupportLike
from miners._tables.options import MAX_COLUMNS, READ_OPTIONS, ReadOptions

# The command line reads these options for its help, which should not wait for NumPy.
if TYPE_CHECKING:
    from miners._base.arrays import Array

# A pattern beats chance when its p-value is at most this.
SIGNIFICANCE = 0.05
# Each value is a bound of its own in the search, and a person reads no longer list.
MAX_SET_VALUES = 20
# As the time, it says that the rows stand in the order of time.
ROW_ORDER = "row-order"
_LENGTH = r"[0-9]{1,15}(?:\.[0-9]+)? *(?:days?|d|h|min|ms|m|s)"
# These options make the question. The others say how it is searched.
ASKING = ("where", "given", "compare", "each_column")


@dataclass(frozen=True, kw_only=True)
class Settings:
    where: Annotated[str | None, Option("word", "PATTERN", "Only these rows, such as 'age >= 18 and sex = f'.")] = None
    given: Annotated[
        Hashable | Sequence[Hashable] | None,
        Option("names", "COLUMNS", "Explain what these columns leave unexplained."),
    ] = None
    compare: Annotated[
        str | Sequence[Any] | None,
        Option("word", "COLUMN=A,B", "Find where group B exceeds group A by more than it does overall."),
    ] = None
    each_column: Annotated[bool, Option("flag", "", "Rank the columns, each by its best condition alone.")] = False
    low: Annotated[bool, Option("flag", "", "Look for a low target, not a high one.")] = False
    level: Annotated[
        float | str | None,
        Option(
            "word",
            "60%|mean|rest",
            "The mean that a pattern has to beat: a share, a value or duration, the table's mean, or the rest's.",
        ),
    ] = None
    top: Annotated[int, Option("whole", "N", "The most patterns for each target.")] = 5
    max_columns: Annotated[int | Literal["all"] | None, Option("word", "N|all", "The most columns in a pattern.")] = 3
    min_support: Annotated[
        SupportLike | None, Option("word", "20|5%", "The fewest rows in a pattern, as a number or a share.")
    ] = None
    size_exponent: Annotated[float, Option("number", "A", "From 0 to 1. Lower favours smaller and purer patterns.")] = 1
    one_sided: Annotated[bool, Option("flag", "", "At most one bound on each column.")] = False
    sets: Annotated[bool, Option("flag", "", f"Any set of values on a column of up to {MAX_SET_VALUES} words.")] = False
    cycles: Annotated[
        bool, Option("flag", "", "Search the month, the weekday and the hour of dates and times too.")
    ] = True
    simplify: Annotated[
        float | str, Option("word", "SHARE", "The share of the quality to give up for fewer bounds.")
    ] = "5%"
    groups: Annotated[
        Hashable | None,
        Option("word", "COLUMN", "Rows with one value here belong together, as a patient's visits do."),
    ] = None
    time: Annotated[
        Hashable | None,
        Option("word", "COLUMN", f"The order in time, or {ROW_ORDER}. By default a column of dates gives it."),
    ] = None
    weights: Annotated[Hashable | None, Option("word", "COLUMN", "Rows count by this column.")] = None
    shuffles: Annotated[int, Option("whole", "N", "How many, for the test against chance; 0 skips it.")] = 99
    holdout: Annotated[
        float | str | None, Option("word", "30%", "Keep this share of the rows unseen, and report on them.")
    ] = None
    time_limit: Annotated[
        float | str | None,
        Option(
            "word",
            "TIME|auto|none",
            "For all searching: seconds, a time like 5min, or none. auto is 30s, or less where no proof is near.",
        ),
    ] = "auto"
    threads: Annotated[int | None, Option("whole", "N", "By default all cores.")] = None
    seed: Annotated[int, Option("whole", "N", "Fixes all that is drawn at random.")] = 0
    flags: bool = False  # whether messages spell options as the command does

    def __post_init__(self) -> None:
        wholes = {"top": (1, 1000), "shuffles": (0, 10**6), "seed": (0, 2**63 - 1), "threads": (1, MAX_THREADS)}
        for name, (least, most) in wholes.items():
            value = getattr(self, name)
            if not (_is(value, Integral) and least <= value <= most) and (name, value) != ("threads", None):
                raise self._refused(name, f"a whole number from {least} to {most:,}")
        if not (_is(self.size_exponent, Real) and 0 <= self.size_exponent <= 1):
            raise self._refused("size_exponent", "a number from 0 to 1")
        if self.size_exponent == 0 and self.min_support is None:
            raise self._refused("size_exponent", f"{self.spell('min_support')} too, or one row is the purest pattern")
        if self.weights is not None and self.size_exponent != 1:
            raise self._clash("weights", "size_exponent")
        for name in ("groups", "weights", "time"):
            if not isinstance(getattr(self, name), Hashable):
                raise InputError(f"{name} takes the name of a column. Add these values to the table, and name that.")
        if self.where is not None and not (isinstance(self.where, str) and self.where.strip()):
            raise InputError(f"{self.spell('where')} takes a pattern as text, such as 'age >= 18 and sex = f'.")
        _ = self.most_columns, self.tolerance, self.held_out, self.seconds, self.least_rows(1)
        _ = self._level_in_seconds is None and self.fixed_level

    def check_for_tradeoff(self, only_ladder: bool) -> None:
        """Refuse the options that a curve cannot take.

        The curve has every level, and its corners are the best patterns for any exponent.
        """
        if self.each_column:
            raise InputError(f"A curve does not go together with {self.spell('each_column')}. Leave one of them out.")
        if self.size_exponent != 1 and not (only_ladder and self.size_exponent > 0):
            raise self._clash("tradeoff", "size_exponent")
        if self.level is not None and not only_ladder:
            raise self._clash("tradeoff", "level")

    def with_level_for(self, target: str, seconds_per_unit: float) -> "Settings":
        """Put a level such as `2h` into the units of a target of durations."""
        length = self._level_in_seconds
        if length is None:
            return self
        if not seconds_per_unit:
            raise InputError(f"{self.spell('level')} is {self.level}, but {target} is no duration. Give a number.")
        return replace(self, level=length / seconds_per_unit)

    def check_level(self, target: str, values: "Array", is_share: bool = False) -> None:
        level = self.fixed_level
        if level is None:
            return
        least, most = float(values.min()), float(values.max())
        span = f"{target} runs from {number_text(least)} to {number_text(most)}"
        if "%" in str(self.level) and not (is_share or 0 <= least <= most <= 1):
            raise InputError(f"{self.spell('level')} is {self.level}, but {span}. Give it in those units.")
        if least >= level if self.low else most <= level:
            side, cure = ("below", "Raise") if self.low else ("above", "Lower")
            hint = ", or write a share like 60%" if (least, most) == (0, 1) and level > 1 else ""
            raise InputError(f"No row is {side} the {self.spell('level')} {self.level}: {span}. {cure} it{hint}.")

    def _clash(self, one: str, other: str) -> InputError:
        given = f"{self.spell(other)} {getattr(self, other)}"
        return InputError(f"{self.spell(one)} does not go together with {given}. Leave one of them out.")

    def spell(self, name: str, columns: list[str] | None = None) -> str:
        """Write an option's name, or the option with some columns as its value."""
        flag = "--" + name.replace("_", "-")
        if columns is None:
            return flag if self.flags else name
        if self.flags:
            # A name that would not survive in a list gets the flag to itself.
            fit_a_list = all("," not in name and name == name.strip() for name in columns)
            return " ".join(f"{flag} {shell_word(value)}" for value in ([",".join(columns)] if fit_a_list else columns))
        return f"{name}={columns if name == 'exclude' else columns[0]!r}"

    def spell_text(self, name: str, text: str) -> str:
        return f"{self.spell(name)} {shell_word(text)}" if self.flags else f"{name}={text!r}"

    @property
    def given_names(self) -> list[str]:
        is_one = isinstance(self.given, str) or not isinstance(self.given, Iterable)
        return [] if self.given is None else list(map(str, [self.given] if is_one else self.given))  # type: ignore[arg-type]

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
            return MAX_COLUMNS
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
    def seconds(self) -> float | Literal["auto"]:
        if self.time_limit == "auto":
            return "auto"
        if self.time_limit in (None, "none", math.inf):
            return math.inf
        with suppress(ValueError):
            amount = seconds(self.time_limit)
            if amount > 0:
                return amount
        raise self._refused("time_limit", "a time above zero, such as 30s or 5min, auto, or none")

    @property
    def _level_in_seconds(self) -> float | None:
        if isinstance(self.level, timedelta):
            return self.level.total_seconds()
        parts = re.fullmatch(rf"(-?)((?:{_LENGTH} *)+)", str(self.level).strip().lower())
        if not parts:
            return None
        lengths = (seconds(re.sub("days?", "d", length)) for length in re.findall(_LENGTH, parts[2]))
        return sum(lengths) * (-1 if parts[1] else 1)

    @property
    def fixed_level(self) -> float | None:
        if self.level is None or self.level in ("mean", "rest"):
            return None
        text = str(self.level).strip()
        with suppress(ValueError, ArithmeticError):
            if math.isfinite(level := float(Decimal(text[:-1]) / 100 if text.endswith("%") else text)):
                return level
        raise self._refused("level", "a share such as 60%, a value of the target, mean or rest")

    def least_rows(self, rows: int) -> int:
        return 1 if self.min_support is None else Support.parse(self.min_support).objects(rows)


def _is(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


SEARCH_OPTIONS = declared_in(Settings)


def search_options(*, without: Iterable[str]) -> dict[str, Option]:
    return {name: option for name, option in SEARCH_OPTIONS.items() if name not in without}


def split_keywords(function: Callable[..., Any], given: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    """Divide a public function's keywords into those for the search and those for the reader."""
    check_keywords(given, [*inspect.signature(function).parameters, *READ_OPTIONS])
    searching = {name: value for name, value in given.items() if name in SEARCH_OPTIONS}
    reading = {name: value for name, value in given.items() if name not in SEARCH_OPTIONS}
    return Settings(**searching), ReadOptions(**reading)
