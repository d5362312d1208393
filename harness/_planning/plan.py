"""What a config asks for: its cells, grouped by dataset and support."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from harness._adapters.base import Adapter
from harness._base.checksums import checksum
from harness._config.schema import Experiment
from harness._config.values import absolute_support
from harness._data.paper import published
from harness._jobs.originals import verified
from harness._jobs.run import Job
from harness._measure.process import Limits
from harness._planning.datasets import Dataset, load_datasets, sweep
from harness._planning.loading import Config
from harness._planning.miner_entries import resolve_miner
from miners import InputError
from miners._base import VariableError
from miners._patterns import check_scalable

MOST_RUNS = 100_000


@dataclass(frozen=True)
class Cell:
    dataset: Dataset
    support: str  # as the config gives it
    min_support: int | None  # unknown for a share of an unavailable dataset
    adapter: Adapter
    experiment: Experiment

    @property
    def threads(self) -> int:
        return self.experiment.threads if self.adapter.threaded else 1

    @property
    def unavailable(self) -> str:
        return self.dataset.facts.get("unavailable") or self.adapter.unavailable

    @cached_property
    def key(self) -> str:
        """Changes with whatever could change the result, and with nothing else."""
        limits, data = self.experiment.limits, self.dataset.facts.get("sha256")
        parts = (self.dataset.name, data, self.min_support, self.adapter.fingerprint, self.threads)
        return checksum(*parts, limits.time, limits.memory)[:20]

    def job(self) -> Job:
        assert self.dataset.table is not None and self.min_support is not None
        limits = Limits(self.experiment.limits.time, self.experiment.limits.memory)
        return Job(self.adapter, self.dataset.table, self.min_support, limits, self.threads, self.experiment.loop)

    def __str__(self) -> str:
        return f"{self.dataset.name} at {self.support}, {self.adapter.name}"


@dataclass
class Plan:
    experiment: Experiment
    datasets: dict[str, Dataset] = field(default_factory=dict)
    adapters: dict[str, Adapter] = field(default_factory=dict)
    # The cells whose times are compared. Each dataset's supports fall, so that a limit spares the lower ones.
    groups: list[list[Cell]] = field(default_factory=list)

    @property
    def cells(self) -> list[Cell]:
        return [cell for group in self.groups for cell in group]

    def record(self) -> dict[str, Any]:
        """All that a report needs besides the runs."""
        miners = {
            name: {
                "family": adapter.family,
                "kind": adapter.kind,
                "engine": adapter.engine,
                "origin": adapter.origin,
                "identity": adapter.identity,
                "file_sha256": sorted([path.rpartition("/")[2], digest] for path, digest in adapter.files.items()),
            }
            for name, adapter in self.adapters.items()
        }
        cells = [
            {"key": cell.key, "dataset": cell.dataset.name, "support": cell.support, "min_support": cell.min_support}
            | {"miner": cell.adapter.name, "threads": cell.threads, "unavailable": cell.unavailable}
            for cell in self.cells
        ]
        return {
            "config": self.experiment.plain(),
            "datasets": {name: dataset.facts for name, dataset in self.datasets.items()},
            "miners": miners,
            "cells": cells,
            "paper": published() if self.experiment.paper else None,
        }


def _check_grid(config: Config) -> None:
    experiment = config.experiment
    runs = experiment.repeats * sum(
        len(spec.min_support)
        * len(spec.miners or experiment.miners)
        * (len(sweep(spec.synthetic)) if spec.synthetic else 1)
        for spec in experiment.datasets
    )
    if runs > MOST_RUNS:
        message = (
            f"this asks for {runs:,} runs, and the limit is {MOST_RUNS:,}. Use fewer repeats, supports or datasets."
        )
        config.document.note(("repeats",), message)
        config.document.raise_mistakes()


def make_plan(config: Config, verify: bool = True) -> Plan:
    """Read the data and find the miners. Without `verify`, supplied programs are not tried."""
    _check_grid(config)
    experiment, document = config.experiment, config.document
    plan = Plan(experiment)
    for index, miner in enumerate(experiment.miners):
        try:
            adapter = resolve_miner(miner, config.base)
            plan.adapters[miner.name] = verified(adapter) if verify else adapter
        except VariableError:
            raise
        except InputError as error:
            document.note(("miners", index), str(error))

    loaded: dict[str, list[Dataset]] = {}
    groups: dict[tuple[str, int | str], dict[str, Cell]] = {}
    for index, spec in enumerate(experiment.datasets):
        adapters = [adapter for name, adapter in plan.adapters.items() if not spec.miners or name in spec.miners]
        try:
            if spec.name not in loaded:
                loaded[spec.name] = list(load_datasets(spec, config.base))
            for dataset in loaded[spec.name]:
                if plan.datasets.setdefault(dataset.name, dataset) is not dataset:
                    raise InputError(f"the name {dataset.name!r} stands for two datasets. Rename one.")
                if dataset.table and any(a.reads == "fimi" and not a.unavailable for a in adapters):
                    check_scalable(dataset.table)
                for label in spec.min_support:
                    objects = _objects(label, dataset, experiment.rounding)
                    # Two spellings of one support are one group, under the first.
                    group = groups.setdefault((dataset.name, objects or label), {})
                    shown = next((cell.support for cell in group.values()), label)
                    group |= {adapter.name: Cell(dataset, shown, objects, adapter, experiment) for adapter in adapters}
        except VariableError:
            raise
        except InputError as error:
            document.note(("datasets", index), str(error))
    document.raise_mistakes()
    order = {name: place for place, name in enumerate(plan.datasets)}
    cells = (list(group.values()) for group in groups.values())
    plan.groups = sorted(cells, key=lambda group: (order[group[0].dataset.name], -_height(group[0])))
    return plan


def _objects(label: str, dataset: Dataset, rounding: str) -> int | None:
    if dataset.table is None:
        return int(label) if label.isdecimal() else None
    return absolute_support(label, dataset.table.rows, rounding)


def _height(cell: Cell) -> int:
    """The support, or for an unavailable dataset one that sorts the same way."""
    return cell.min_support if cell.min_support else absolute_support(cell.support, 10**6, "down")
