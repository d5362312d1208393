"""Miners that are programs: LCM and Gr-growth, and any that a config describes."""

import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness._adapters.base import (
    INPUTS,
    OUTPUT,
    PRINTED,
    Adapter,
    Pattern,
    Request,
    check_exit,
    last_match,
    printed_number,
)
from harness._adapters.listings import (
    AnswerError,
    Found,
    RowLists,
    decode_itemsets,
    pattern_lines,
    read_any_intervals,
    read_intervals,
    read_itemsets,
)
from harness._base.numbers import value_text
from harness._base.process import Finished
from miners._base.files import user_path
from miners._mining.narrow.widths import NARROW
from miners._tables.table import Table

# LCM and Gr-growth. The originals and our re-implementations go through the same two adapters.


@dataclass(frozen=True, kw_only=True)
class RivalAdapter(Adapter):
    binary: str | None = None  # None for the bundled program
    variable: str = ""  # the one that named the binary, if one did
    bundled: str  # the name of our own program

    @property
    def takes_turns(self) -> bool:
        return self.binary is None and not self.is_timed_writing

    def program(self) -> list[str]:
        return [self.binary] if self.binary else [sys.executable, "-m", "miners._paper.parts.programs", self.bundled]


@dataclass(frozen=True, kw_only=True)
class LcmAdapter(RivalAdapter):
    takes_a_mode: bool = False  # as LCM 5.3 does, where LCM 2 has a program for each

    def command(self, request: Request) -> list[str]:
        mode = ["Cf" if request.patterns else "C"] if self.takes_a_mode else []
        output = [OUTPUT] if request.patterns else []
        return [*self.program(), *mode, INPUTS["fimi"], str(request.min_support), *output]

    def count(self, finished: Finished, request: Request) -> int:
        check_exit(finished, 0)
        words = finished.stdout.split()
        if not words:
            # LCM 5.3 also exits with 0 and prints nothing when it has not read its input.
            if request.min_support > request.rows:
                return 0
            raise AnswerError("it printed no count")
        if len(words) < 2 or not all(re.fullmatch(r"[0-9]{1,20}", word) for word in words):
            raise AnswerError("its output is not a total followed by counts by size")
        total, *by_size = map(int, words)
        if total != sum(by_size):
            raise AnswerError("its counts by size do not add up to its total")
        # LCM 2.0 counts the empty itemset, which is never closed after scaling.
        return total - by_size[0]

    def listed_count(self, folder: Path) -> int:
        return sum(not line.lstrip().startswith("(") for _, line in pattern_lines(folder / OUTPUT))

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        itemsets = read_itemsets(folder / OUTPUT, "lcm")
        return decode_itemsets(((items, support) for items, support in itemsets if items), table)


@dataclass(frozen=True, kw_only=True)
class GrGrowthAdapter(RivalAdapter):
    def command(self, request: Request) -> list[str]:
        # Any third argument but 1 silently mines a smaller family. The program adds .txt to the output's name.
        output = [Path(OUTPUT).stem] if request.patterns else []
        return [*self.program(), INPUTS["fimi"], str(request.min_support), "1", *output]

    def count(self, finished: Finished, request: Request) -> int:
        check_exit(finished)
        found = re.search(r"#generators: ([0-9]{1,20})\b", finished.stdout)
        if not found:
            raise AnswerError(f"it printed no count, and exited with code {finished.exit_code}")
        # Its exit code is the count modulo 256, and it counts the empty itemset even when that is infrequent.
        check_exit(finished, int(found[1]) % 256)
        return int(found[1]) if request.min_support <= request.rows else 0

    def check_listing(self, finished: Finished) -> None:
        """Take any exit code, since that is the count."""
        check_exit(finished)

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        return decode_itemsets(read_itemsets(folder / OUTPUT, "grgrowth"), table)


# Any program that a config describes.

# Double braces stand for single ones.
PLACEHOLDER = re.compile(r"\{(?P<literal>\{[^\W\d][\w-]*\})\}|\{(?P<name>[^\W\d][\w-]*)\}")

_SECONDS = {"min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNITS = {"min": "minutes", "s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


@dataclass(frozen=True, kw_only=True)
class ProgramAdapter(Adapter):
    arguments: list[str]
    listing_arguments: list[str]
    listing_layout: str
    row_lists: RowLists | None = None  # where its patterns are lists of rows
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
        number = printed_number(text)
        if number is None:
            raise AnswerError("its time {} is not a number", text or " ")
        seconds = number * _SECONDS[self.time_unit]
        if not 0 <= seconds <= finished.wall_s + 0.02:
            raise AnswerError(
                f"its time {number:g} is not a number of {_UNITS[self.time_unit]} "
                f"within its {finished.wall_s:.3g} s. If it has another unit, give that as time_unit"
            )
        return {"mine_s": seconds}

    @property
    def prints_patterns(self) -> bool:
        return not any("{output}" in word for word in self.listing_arguments)

    def _file(self, folder: Path) -> Path:
        return folder / (PRINTED if self.prints_patterns and not (folder / OUTPUT).exists() else OUTPUT)

    def listed_count(self, folder: Path) -> int:
        if self.row_lists:
            return sum(any(map(str.isdecimal, text)) for _, text in self.row_lists.lists(self._file(folder)))
        lines = sum(1 for _ in pattern_lines(self._file(folder)))
        return lines if self.reads == "fimi" else max(0, lines - 1)

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        if self.row_lists:
            return self.row_lists.read(self._file(folder), table, request.narrowness)
        if self.reads == "csv":
            return read_intervals(self._file(folder), table, self.kind == NARROW)
        return decode_itemsets(read_itemsets(self._file(folder), self.listing_layout), table)

    def intervals(self, folder: Path, table: Table, request: Request) -> Iterator[Sequence[float]]:
        if not self.row_lists:
            return read_any_intervals(self._file(folder), table)
        return (
            [float(table.domains[bound // 2][rank]) for bound, rank in enumerate(found[:-1])]
            for found in self.patterns(folder, table, request)
        )


def _last_match(pattern: str, finished: Finished, what: str) -> str:
    text = last_match(pattern, finished)
    if text is None:
        raise AnswerError(f"its output has no {what} that matches {pattern!r}")
    return text


def _parameter_text(value: object) -> str:
    text = value_text(value)
    return str(user_path(text)) if text.startswith("~/") else text
