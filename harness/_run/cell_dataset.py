"""A cell's data, as they were read and as its miner gets them."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harness._base.checksums import checksum
from harness._config.schema import Sample
from miners import InputError
from miners._base.arrays import Array
from miners._tables.raw import RawTable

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


def sampled_rows(name: str, rows: int, sample: Sample) -> Array:
    if sample.rows > rows:
        raise InputError(f"cannot sample {sample.rows:,} rows: {name!r} has {rows:,}. Ask for fewer.")
    return np.sort(np.argsort(np.random.default_rng(sample.seed).random(rows))[: sample.rows])


def digest_of(arrays: Iterable[Array]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.dtype}:{len(array)}:".encode())
        digest.update(repr(array.tolist()).encode() if array.dtype == object else array.tobytes())
    return digest.hexdigest()
