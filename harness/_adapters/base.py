"""What the runner needs to know about any miner."""

import json
import math
import re
import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from harness._adapters.listings import (
    AnswerError,
    Found,
    pattern_lines,
    read_any_intervals,
)
from harness._base.checksums import checksum
from harness._base.process import Finished
from miners._base.stopwatch import REPORT_PREFIX
from miners._base.text import plural
from miners._mining.estimates.estimate import ESTIMATORS
from miners._mining.names import COUNTERS
from miners._mining.narrow.widths import NARROW, Narrowness
from miners._tables.table import Table

# Miners of one family must agree. Closed IS-itemsets are the closed interval patterns.
COUNTED_FAMILIES = {"closed": "FCIP", "closed-itemsets": "FCIP", "generators": "FIPG", "itemset-generators": "FISG"}
NARROW_FAMILY = COUNTED_FAMILIES[NARROW] = "FNIP"
# An estimate is in a family of its own, so that it neither races nor confirms a miner that counts.
ESTIMATED_FAMILIES = {name: f"{COUNTED_FAMILIES[kind]} estimate" for name, kind in ESTIMATORS.items()}
# Nor does a count by support race. It confirms the others by another method.
CURVE_FAMILIES = {name: f"{COUNTED_FAMILIES[kind]} by support" for name, kind in COUNTERS.items()}
UNRACED_FAMILIES = ESTIMATED_FAMILIES | CURVE_FAMILIES
# A miner of any interval patterns, such as a sampler. They are scored, and not compared.
ANY_PATTERNS = "patterns"
BEST_PATTERN = "best-pattern"
FAMILIES = COUNTED_FAMILIES | UNRACED_FAMILIES | {ANY_PATTERNS: ANY_PATTERNS, BEST_PATTERN: BEST_PATTERN}
SCALED_KINDS = ("closed-itemsets", "itemset-generators")
# Short relative names: Gr-growth breaks on a path of more than 95 characters.
INPUTS = {"table": "in.pickle", "frame": "frame.pickle", "csv": "in.csv", "fimi": "in.fimi"}
OUTPUT = "out.txt"
# What a program prints is kept in this file, if its command for listing names none.
PRINTED = "printed.txt"

# As text, or as triples of column, sign and value.
Pattern = str | list[list[str]]


@dataclass(frozen=True)
class Request:
    min_support: int
    rows: int
    threads: int = 1
    action: Literal["count", "list", "find"] = "count"
    placeholders: dict[str, str] = field(default_factory=dict)  # further ones, for a program's command
    keywords: dict[str, Any] = field(default_factory=dict)  # further ones, for a miner in Python
    narrowness: Narrowness | None = None

    @property
    def patterns(self) -> bool:
        return self.action == "list"


class Layout(NamedTuple):
    """How a table is written for a program."""

    separator: str = ","
    header: bool = True
    row_labels: bool = False


@dataclass(frozen=True, kw_only=True)
class Adapter:
    name: str
    kind: str
    engine: str  # what really runs
    origin: str  # native, re-implementation, original, peer or user
    reads: str  # a key of INPUTS
    # All that a result depends on besides the data and the limits: checksums, versions, the command.
    identity: dict[str, Any] = field(default_factory=dict)
    unavailable: str = ""
    threaded: bool = False
    lists_patterns: bool = True
    linear_only: bool = False  # it takes no size exponent but 1
    takes_level: bool = False
    all_numbers_only: bool = False  # it takes no words, gaps or limit on the columns
    # For a tool that compiles whenever it is imported. Its time limit then starts after that.
    import_seconds: float = 0
    # The user's files that it runs, with their checksums. They travel to the workers of a cluster.
    files: dict[str, str] = field(default_factory=dict)
    folders: tuple[str, ...] = ()  # in which it looks for some of those files
    import_folders: tuple[str, ...] = ()  # in which Python finds some of them
    unmentioned: tuple[str, ...] = ()  # the source files near those that it does not seem to use
    sources: str = ""  # their checksum
    unkeyed: frozenset[str] = frozenset()  # those of its files that only `stamp` covers
    # What a result depends on besides, and a cell's key does not cover; see `Cell.stamp`.
    surroundings: dict[str, Any] = field(default_factory=dict)
    base: str = ""  # the folder that its config's paths start from
    stated_env: dict[str, str] = field(default_factory=dict)  # as the config has it
    env: dict[str, str] = field(default_factory=dict)  # with whole paths
    layout: Layout = field(default_factory=Layout)
    gap_text: str = ""  # what stands for a missing cell in a program's table
    params: dict[str, Any] = field(default_factory=dict)
    swept: tuple[str, ...] = ()  # the parameters that have several values in its config
    metric_patterns: dict[str, str] = field(default_factory=dict)
    subset: str = ""  # the name of the patterns that it finds, where those are only some of its family's
    version: str = ""
    is_timed_writing: bool = False  # whether its measured runs write the patterns, in place of counting them

    @property
    def family(self) -> str:
        return FAMILIES[self.kind]

    @property
    def may_find_none(self) -> bool:
        """Tell whether its patterns need not include the one of all rows."""
        return bool(self.subset) or self.kind in (NARROW, ANY_PATTERNS)

    @property
    def takes_turns(self) -> bool:
        """Tell whether it uses our stopwatch, and so can wait between its calls."""
        return False

    @property
    def fingerprint(self) -> str:
        """Return the miner's part of a cell's key. Keys that a config does not use leave it as in earlier formats."""
        digests = sorted(digest for path, digest in self.files.items() if path not in self.unkeyed)
        later = {"params": self.params, "metrics": self.metric_patterns, "subset": bool(self.subset)}
        later |= {"layout": self.layout != Layout() and self.layout, "version": self.version, "gap": self.gap_text}
        later |= {"sources": self.sources, "writing": self.is_timed_writing}
        used = {key: value for key, value in later.items() if value}
        return checksum(self.name, self.kind, self.identity, digests, *filter(None, [self.stated_env, used]))

    @property
    def stamp(self) -> str:
        return checksum(sorted((Path(path).name, digest) for path, digest in self.files.items()), self.surroundings)

    def command(self, request: Request) -> list[str]:
        raise NotImplementedError

    def count(self, finished: Finished, request: Request) -> int:
        raise NotImplementedError

    def patterns(self, folder: Path, table: Table, request: Request) -> Iterator[Found]:
        raise NotImplementedError

    @property
    def prints_patterns(self) -> bool:
        return False

    def listed_count(self, folder: Path) -> int:
        """Count the patterns in its file, without reading each. CSV has a header, and a file of itemsets none."""
        lines = sum(1 for _ in pattern_lines(folder / OUTPUT))
        return lines if self.reads == "fimi" else max(0, lines - 1)

    def intervals(self, folder: Path, table: Table, request: Request) -> Iterator[Sequence[float]]:
        """Yield the bounds of patterns that need not stand at the data's values, as numbers."""
        return read_any_intervals(folder / OUTPUT, table)

    def check_listing(self, finished: Finished) -> None:
        """Raise AnswerError if the run that listed the patterns has failed, whatever it has written."""
        check_exit(finished, 0)

    def best_patterns(self, finished: Finished) -> list[Pattern]:
        """Return a best pattern for each table that it was given."""
        raise NotImplementedError

    def timing(self, finished: Finished) -> dict[str, Any]:
        """Return the figures of the program's own stopwatch, which are empty where it has none."""
        return reported(finished.stderr, REPORT_PREFIX) or {}

    def extras(self, finished: Finished) -> dict[str, Any]:
        return {}

    def metrics(self, finished: Finished) -> dict[str, float | None]:
        """Return the miner's own figures. One that it did not print as a number is None."""
        return {name: printed_number(last_match(pattern, finished)) for name, pattern in self.metric_patterns.items()}


def last_match(pattern: str, finished: Finished) -> str | None:
    for text in (finished.stdout, finished.stderr):
        matches = re.findall(pattern, text, re.MULTILINE)
        if matches:
            return str(matches[-1]).strip()
    return None


def printed_number(text: str | None) -> float | None:
    """Read a number that a program printed, perhaps with commas between its thousands.

    >>> [printed_number(text) for text in ("1,250", "1,250.5", "1e-3", "0,125")]
    [1250, 1250.5, 0.001, None]
    """
    if text and re.fullmatch(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3}){1,9}\.[0-9]+", text):
        text = text.replace(",", "")
    if text and re.fullmatch(r"[+-]?([0-9]{1,30}|[1-9][0-9]{0,2}(,[0-9]{3}){1,9})", text):
        return int(text.replace(",", ""))
    try:
        return number if math.isfinite(number := float(text or "")) else None
    except ValueError:
        return None


def reported(text: str, prefix: str) -> Any:
    """Return the JSON on the last line that holds `prefix`."""
    _, found, rest = text.rpartition(prefix)
    try:
        return json.loads(rest.partition("\n")[0]) if found else None
    except ValueError:
        return None


def impossible(count: int, min_support: int, rows: int, may_find_none: bool = False) -> str:
    """Return why no table of this size has that many patterns, if none has."""
    if count == 0 and min_support <= rows and not may_find_none:
        return "it counts 0 patterns, but the pattern of all rows always counts"
    if count > 0 and min_support > rows:
        return f"it counts {plural(count, 'pattern')}, but none can cover more rows than there are"
    return ""


def check_exit(finished: Finished, *allowed: int) -> None:
    code = finished.exit_code
    if code < 0:
        raise AnswerError(f"it was ended by signal {-code} ({signal.strsignal(-code)})")
    if allowed and code not in allowed:
        raise AnswerError(f"it exited with code {code}")
