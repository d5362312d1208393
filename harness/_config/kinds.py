"""The kinds of cell, as a config asks for them: counting patterns, or finding a best one.

Each later stage has its own part of a kind, under the same name, in its own `kinds.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from harness._adapters.base import (
    ANY_PATTERNS,
    BEST_PATTERN,
    COUNTED_FAMILIES,
    UNRACED_FAMILIES,
    Adapter,
)
from harness._config.schema import DatasetSpec
from harness._results.agreement import COUNTING
from miners._mining.narrow.widths import NARROW
from miners._tables.options import KIND_OPTIONS


class EntryKind(ABC):
    """The keys and the miners that go with a kind of dataset entry."""

    name: ClassVar[str]  # each cell's record stores it
    keys: ClassVar[tuple[str, ...]]  # of a dataset entry, which go only with this kind. The first asks for it
    miner_kinds: ClassVar[tuple[str, ...]]
    answer_key: ClassVar[str]  # of a program's entry, which finds the answer in its output
    placeholders: ClassVar[tuple[str, ...]]  # that it fills in in a program's command
    cure_for_other_miners: ClassVar[str]

    @abstractmethod
    def mistakes(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        """Yield each key of a dataset entry that is missing or out of place, with a message."""

    @abstractmethod
    def runs_per_miner(self, spec: DatasetSpec) -> int:
        """Estimate the size of an entry before its data are read."""

    def suits(self, spec: DatasetSpec, adapter: Adapter) -> bool:
        """Tell whether a miner can answer what an entry asks."""
        return adapter.kind in self.miner_kinds

    def cure_for(self, spec: DatasetSpec, adapter: Adapter) -> str:
        """Complete "This miner cannot run on ...", for one that does not suit the entry."""
        return self.cure_for_other_miners


class CountingEntry(EntryKind):
    name = COUNTING
    keys = ("min_support", "max_width", "min_columns")
    miner_kinds = (*COUNTED_FAMILIES, *UNRACED_FAMILIES, ANY_PATTERNS)
    answer_key = "count"
    placeholders = ("max_width", "min_columns")
    cure_for_other_miners = (
        "a dataset without a target. Give it a target and max_columns, or a miner such as minintchange"
    )

    def mistakes(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if entry.get("min_support") is None and "max_columns" not in entry:
            yield "name", "the key 'min_support' is missing. Add it, or 'target' and 'max_columns' for a best pattern."
        if "min_columns" in entry and entry.get("max_width") is None:
            yield "min_columns", "min_columns is for narrow patterns. Add max_width, or remove it."

    def runs_per_miner(self, spec: DatasetSpec) -> int:
        return len(spec.min_support or []) * len(spec.max_width or [None])

    def suits(self, spec: DatasetSpec, adapter: Adapter) -> bool:
        return super().suits(spec, adapter) and (adapter.kind == NARROW) == (spec.max_width is not None)

    def cure_for(self, spec: DatasetSpec, adapter: Adapter) -> str:
        if adapter.kind == NARROW:
            return "a dataset without a max_width. Give it one"
        return (
            "a dataset with a max_width, which is for narrow patterns" if spec.max_width else self.cure_for_other_miners
        )


class BestPatternEntry(EntryKind):
    name = BEST_PATTERN
    keys = (
        "target",
        "where",
        "given",
        "compare",
        "max_columns",
        "low",
        "level",
        "sets",
        "size_exponent",
        "folds",
        *KIND_OPTIONS,
    )
    miner_kinds = (BEST_PATTERN,)
    answer_key = "pattern"
    placeholders = ("max_columns", "size_exponent", "level", "sets", "seconds")
    cure_for_other_miners = "a dataset with a target. Give it a miner such as exact"

    def mistakes(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        if "min_support" in entry:
            yield "min_support", "with a target, max_columns takes the place of min_support. Use an entry for each."
        elif entry.get("max_columns") is None:
            yield "target", "the key 'max_columns' is missing. Add it, as in max_columns: [1, 2, 3]."

    def runs_per_miner(self, spec: DatasetSpec) -> int:
        return len(spec.max_columns or []) * len(spec.level) * (1 + (spec.folds or 0))


ENTRY_KINDS: dict[str, EntryKind] = {kind.name: kind for kind in (CountingEntry(), BestPatternEntry())}


def kind_of_entry(entry: Mapping[str, Any]) -> EntryKind:
    """Return the kind that a config's dataset entry asks for. A later kind's key comes before an earlier one's."""
    for kind in reversed(ENTRY_KINDS.values()):
        if entry.get(kind.keys[0]) is not None:
            return kind
    return ENTRY_KINDS[COUNTING]


def kind_of_miner(miner_kind: object) -> EntryKind:
    for kind in ENTRY_KINDS.values():
        if miner_kind in kind.miner_kinds:
            return kind
    return ENTRY_KINDS[COUNTING]
