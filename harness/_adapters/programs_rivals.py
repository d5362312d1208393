"""LCM and Gr-growth. The originals and our re-implementations go through the same two adapters."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness._adapters.base import INPUTS, OUTPUT, Adapter, AnswerError, Found, Request, check_exit
from harness._adapters.listings import decode_itemsets, read_itemsets
from harness._base.process import Finished
from miners._tables.table import Table


@dataclass(frozen=True, kw_only=True)
class RivalAdapter(Adapter):
    binary: str | None = None  # None for the bundled program
    variable: str = ""  # the one that named the binary, if one did
    module: str

    @property
    def takes_turns(self) -> bool:
        return self.binary is None

    def program(self) -> list[str]:
        return [self.binary] if self.binary else [sys.executable, "-m", self.module]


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
        if not (found := re.search(r"#generators: ([0-9]{1,20})\b", finished.stdout)):
            raise AnswerError(f"it printed no count, and exited with code {finished.exit_code}")
        # Its exit code is the count modulo 256, and it counts the empty itemset even when that is infrequent.
        check_exit(finished, int(found[1]) % 256)
        return int(found[1]) if request.min_support <= request.rows else 0

    def check_listing(self, finished: Finished) -> None:
        """Take any exit code, since that is the count."""
        check_exit(finished)

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        return decode_itemsets(read_itemsets(folder / OUTPUT, "grgrowth"), table)
