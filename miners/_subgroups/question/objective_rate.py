"""The objective for a target of yes and no."""

import math
from dataclasses import dataclass
from functools import cached_property

from miners._base.arrays import Array
from miners._base.notices import one_line
from miners._base.text import percent
from miners._subgroups.question.objective import TOLERANCE, Objective
from miners._tables.values.words import is_number

_LONGEST_TITLE = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Rate(Objective):
    """A high share of the rows that have some value, or a low one. The values are 1 for those rows, and else 0."""

    class_names: tuple[str, str]
    value: str | None = None  # what counts as 1, where the column is not itself one of 0 and 1

    def caught(self, rows: Array) -> float:
        if not self.low:
            return self.coverage(rows)
        weight, total = self.totals(rows)
        whole_weight, whole_total = self.totals()
        return (weight - total) / (whole_weight - whole_total) if weight else math.nan

    @cached_property
    def width(self) -> float:
        return 1.0

    def tolerance(self, mean: float) -> float:
        return TOLERANCE

    @property
    def classes(self) -> tuple[str, str]:
        return self.class_names

    @property
    def subject(self) -> str:
        return one_line(self.class_names[1])

    @property
    def measure(self) -> str:
        return self.subject

    @property
    def column_title(self) -> str:
        value = self.value or ""
        is_telling = len(value) > 3 and not is_number(value) and value.lower() not in ("true", "false")
        return one_line(value) if is_telling and len(value) <= _LONGEST_TITLE else "rate"

    def heading(self) -> str:
        counts = f"{int(self.values.sum()):,} of {len(self.values):,} rows"
        text = f"{self.subject}: {counts} ({self._weighted}{self.amount(self.overall)})"
        return f"Where it is rare that {text}" if self.low else text

    def amount(self, mean: float, more_digits: int = 0) -> str:
        return "–" if math.isnan(mean) else percent(mean, more_digits)

    def level_text(self, level: float) -> str:
        near_one = -math.floor(math.log10(1 - level)) - 2 if 0.99 < level < 1 else 0
        return f"{100 * level:.{4 + near_one}g}%"
