"""Any program that a config describes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness._adapters.base import (
    INPUTS,
    OUTPUT,
    Adapter,
    AnswerError,
    Found,
    Pattern,
    Request,
    check_exit,
    last_match,
    printed_number,
)
from harness._adapters.listings import decode_itemsets, read_intervals, read_itemsets
from harness._base.numbers import value_text
from harness._base.process import Finished
from miners._base.paths import user_path
from miners._mining.narrow.widths import NARROW
from miners._tables.table import Table

# Double braces stand for single ones.
PLACEHOLDER = re.compile(r"\{(?P<literal>\{[^\W\d][\w-]*\})\}|\{(?P<name>[^\W\d][\w-]*)\}")

_SECONDS = {"min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNITS = {"min": "minutes", "s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


@dataclass(frozen=True, kw_only=True)
class ProgramAdapter(Adapter):
    arguments: list[str]
    listing_arguments: list[str]
    listing_layout: str
    answer_pattern: str  # finds the count, or the best pattern
    time_pattern: str | None
    time_unit: str
    exit_codes: list[int]

    def command(self, request: Request) -> list[str]:
        values = {
            **{name: _parameter_text(value) for name, value in self.params.items()},
            "base": self.base,
            "input": INPUTS[self.reads],
            "output": OUTPUT,
            "min_support": request.min_support,
            "threads": request.threads,
            **request.placeholders,
        }
        return [
            PLACEHOLDER.sub(lambda found: found["literal"] or str(values.get(found["name"], found[0])), argument)
            for argument in (self.listing_arguments if request.patterns else self.arguments)
        ]

    def count(self, finished: Finished, request: Request) -> int:
        check_exit(finished, *self.exit_codes)
        text = _last_match(self.answer_pattern, finished, "count")
        if not re.fullmatch(r"[0-9]{1,30}|[0-9]{1,3}(,[0-9]{3}){1,9}", text):
            raise AnswerError("its count {} is not a whole number", text or " ")
        return int(text.replace(",", ""))

    def check_listing(self, finished: Finished) -> None:
        check_exit(finished, *self.exit_codes)

    def best_patterns(self, finished: Finished) -> list[Pattern]:
        check_exit(finished, *self.exit_codes)
        return [_last_match(self.answer_pattern, finished, "pattern")]

    def timing(self, finished: Finished) -> dict[str, Any]:
        if self.time_pattern is None:
            return super().timing(finished)
        text = _last_match(self.time_pattern, finished, "time")
        if (number := printed_number(text)) is None:
            raise AnswerError("its time {} is not a number", text or " ")
        seconds = number * _SECONDS[self.time_unit]
        if not 0 <= seconds <= finished.wall_s + 0.02:
            raise AnswerError(
                f"its time {number:g} is not a number of {_UNITS[self.time_unit]} "
                f"within its {finished.wall_s:.3g} s. If it has another unit, give that as time_unit"
            )
        return {"mine_s": seconds}

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        if self.reads == "csv":
            return read_intervals(folder / OUTPUT, table, self.kind == NARROW)
        return decode_itemsets(read_itemsets(folder / OUTPUT, self.listing_layout), table)


def _last_match(pattern: str, finished: Finished, what: str) -> str:
    if (text := last_match(pattern, finished)) is None:
        raise AnswerError(f"its output has no {what} that matches {pattern!r}")
    return text


def _parameter_text(value: object) -> str:
    text = value_text(value)
    return str(user_path(text)) if text.startswith("~/") else text
