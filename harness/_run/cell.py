"""One miner on one dataset, at one setting."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from harness._adapters.base import Adapter
from harness._base.checksums import checksum
from harness._base.numbers import honest_name, variant_text
from harness._base.process import Limits
from harness._config.schema import Experiment
from harness._results.journal import Journal
from harness._run.job import Job
from miners._base.arrays import Array
from miners._tables.raw import RawTable

# A cell's data, as they were read and as its miner gets them.

Facts = dict[str, Any]


class Source(NamedTuple):
    name: str
    raw: RawTable | None  # None where it is unavailable
    facts: Facts


@dataclass(frozen=True)
class Dataset:
    name: str
    data: Any  # whatever its kind of cell needs, or None where it is unavailable
    facts: Facts = field(default_factory=dict)  # what a result folder keeps about it
    target: str = ""  # tells apart several that come from one table
    # What a miner sees of the data, and the checksum of their values leaves out: names, kinds and labels.
    description: Any = None

    @cached_property
    def stamp(self) -> str:
        return checksum(self.facts.get("sha256"), self.description)


def digest_of(arrays: Iterable[Array]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.dtype}:{len(array)}:".encode())
        digest.update(repr(array.tolist()).encode() if array.dtype == object else array.tobytes())
    return digest.hexdigest()


# One miner on one dataset, at one setting.


@dataclass(frozen=True, kw_only=True)
class Cell(ABC):
    kind: ClassVar[str]
    dataset: Dataset
    adapter: Adapter
    experiment: Experiment
    threads: int = 1
    support: str = ""  # as the config gives it, where the kind has one
    min_support: int | None = None  # in objects; unknown for a share of an unavailable dataset

    @property
    @abstractmethod
    def group(self) -> Hashable:
        """Return what the cells of one dataset whose times are compared have in common."""

    @property
    @abstractmethod
    def hardness(self) -> int:
        """Return a number that rises along a series."""

    @property
    @abstractmethod
    def setting(self) -> str: ...

    @property
    @abstractmethod
    def place(self) -> str: ...

    @abstractmethod
    def job(self) -> Job[Any]: ...

    def forecast(self) -> str:
        """Say about how large its answer will be, where that can be told without running it."""
        return ""

    def untimed_runs_left(self, journal: Journal) -> int:
        return 0

    @property
    def swept(self) -> dict[str, Any]:
        """Return the values that tell this variant of its miner from the others."""
        has_several = self.adapter.threaded and len(self.experiment.threads) > 1
        swept = {name: self.adapter.params[name] for name in self.adapter.swept}
        return swept | ({"threads": self.threads} if has_several else {})

    @property
    def variant(self) -> str:
        return variant_text(self.adapter.name, self.swept)

    @property
    def unavailable(self) -> str:
        return self.dataset.facts.get("unavailable") or self.adapter.unavailable

    @cached_property
    def key(self) -> str:
        """Return the name of its runs. It changes with the data, the miner, the setting and the limits."""
        return self._basis()

    @cached_property
    def stamp(self) -> str:
        """Return a checksum of all else that could change the result.

        Keys have to stay as they are, or stored runs would not resume. So each run records this too, and one with
        another stamp is discarded.
        """
        return checksum(self.adapter.stamp, self.dataset.stamp)[:20]

    def _basis(self) -> str:
        limits, data = self.experiment.limits, self.dataset.facts.get("sha256")
        parts = (self.dataset.name, data, self.min_support, self.adapter.fingerprint, self.threads)
        return checksum(*parts, limits.time, limits.memory)[:20]

    @property
    def limits(self) -> Limits:
        return Limits(self.experiment.limits.time, self.experiment.limits.memory)

    @property
    def series(self) -> tuple[object, ...]:
        """Return what the cells share that differ only in how hard they are. A limit at one spares the later ones."""
        return self.dataset.name, self.variant

    def record(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "kind": self.kind,
            "dataset": self.dataset.name,
            "support": self.support,
            "min_support": self.min_support,
            "miner": self.adapter.name,
            "engine": self.adapter.engine,
            "version": self.adapter.version,
            "params": self.adapter.params,
            "swept": self.swept,
            "threads": self.threads,
            "unavailable": self.unavailable,
        }

    def __str__(self) -> str:
        return f"{self.place}, {variant_text(honest_name(self.adapter.name, self.adapter.engine), self.swept)}"
