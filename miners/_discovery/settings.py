"""The options of `discover`, checked."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from miners._base.errors import InputError
from miners._base.resources import MOST_THREADS
from miners._base.units import seconds
from miners._patterns.support import Support, SupportLike
from miners._tables.options import MOST_COLUMNS

# A pattern beats chance when its p-value is at most this.
LEVEL = 0.05


@dataclass(frozen=True, kw_only=True)
class Settings:
    low: bool = False
    top: int = 5
    max_columns: int | Literal["all"] | str | None = 3
    min_support: SupportLike | None = None
    size_exponent: float = 1
    one_sided: bool = False
    simplify: float | str = "5%"
    shuffles: int = 99
    holdout: float | str | None = None
    time_limit: float | str | None = 30
    threads: int | None = None
    seed: int = 0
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
