"""What a config asks for: its cells, with the data read and the miners found."""

from dataclasses import dataclass, field, replace
from typing import Any

from harness._adapters.base import Adapter
from harness._cells.cell import Cell
from harness._cells.dataset import Dataset
from harness._cells.kind import CellKind
from harness._config.schema import DatasetSpec, Experiment
from harness._data.paper import published, published_optima
from harness._jobs.originals import verified
from harness._kinds.registry import kind_of_entry
from harness._planning.datasets import load_datasets, sweep
from harness._planning.loading import Config
from harness._planning.miner_entries import resolve_miner
from miners import InputError
from miners._base import VariableError, some

MOST_RUNS = 100_000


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
        """Return all that a report needs besides the runs."""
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
        return {
            "config": self.experiment.plain(),
            "datasets": {name: dataset.facts for name, dataset in self.datasets.items()},
            "miners": miners,
            "cells": [cell.record() for cell in self.cells],
            "paper": published() if self.experiment.paper else None,
            **({"published": published_optima(name)} if (name := self.experiment.published) else {}),
        }


def _check_grid(config: Config) -> None:
    experiment = config.experiment
    runs = experiment.repeats * sum(
        kind_of_entry(dict(spec)).runs_per_miner(spec)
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
    groups: dict[tuple[object, ...], dict[str, Cell]] = {}
    for index, spec in enumerate(experiment.datasets):
        try:
            kind = kind_of_entry(dict(spec))
            adapters = _adapters_for(spec, kind, plan)
            source = spec.model_dump_json(include={"name", "target", "low", "nominal", "first_columns", "folds"})
            if source not in loaded:
                loaded[source] = list(load_datasets(spec, config.base))
            for dataset in loaded[source]:
                _register(dataset, plan)
                for cell in (cell for own in adapters for cell in kind.cells(spec, dataset, own, experiment)):
                    group = groups.setdefault((dataset.name, kind.name, cell.group), {})
                    # Two spellings of one support are one group, under the first.
                    first = next(iter(group.values()), cell)
                    group[cell.adapter.name] = replace(cell, support=first.support)
        except VariableError:
            raise
        except InputError as error:
            document.note(("datasets", index), str(error))
    document.raise_mistakes()
    order = {name: place for place, name in enumerate(plan.datasets)}
    cells = (list(group.values()) for group in groups.values() if group)
    plan.groups = sorted(
        cells, key=lambda group: (order[group[0].dataset.name], group[0].dataset.target, group[0].hardness)
    )
    return plan


def _adapters_for(spec: DatasetSpec, kind: CellKind, plan: Plan) -> list[Adapter]:
    """Return the miners of the entry's kind. It is a mistake to name another."""
    named = [adapter for name, adapter in plan.adapters.items() if not spec.miners or name in spec.miners]
    suited = [adapter for adapter in named if adapter.kind in kind.miner_kinds]
    if len(suited) < len(named) and (spec.miners or not suited):
        unsuited = some(repr(adapter.name) for adapter in named if adapter not in suited)
        raise InputError(f"{unsuited} cannot run on {kind.cure_for_other_miners}.")
    return suited


def _register(dataset: Dataset, plan: Plan) -> None:
    """Add a dataset to the plan. A name's facts are those of the table that is mined, if one is."""
    known = plan.datasets.setdefault(dataset.name, dataset)
    if known.target and not dataset.target:
        plan.datasets[dataset.name] = dataset
    elif known is not dataset and not dataset.target:
        raise InputError(f"the name {dataset.name!r} stands for two datasets. Rename one.")
