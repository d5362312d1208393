"""What a config asks for: its cells, with the data read and the miners found."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from harness._adapters.base import Adapter
from harness._config.adapters import resolve_variants
from harness._config.loading import Config
from harness._config.schema import DatasetSpec, Experiment, MinerSpec
from harness._results.published import published, published_optima
from harness._run.cell import Cell
from harness._run.cell_dataset import Dataset
from harness._run.counting_run_originals import verified
from harness._run.kind import CellKind
from harness._run.kinds import kind_of_entry
from harness._run.plan_datasets import load_datasets, sweep
from miners import InputError
from miners._base.errors import VariableError, some

MOST_RUNS = 100_000


@dataclass
class Plan:
    experiment: Experiment
    base: Path
    datasets: dict[str, Dataset] = field(default_factory=dict)
    adapters: dict[str, list[Adapter]] = field(default_factory=dict)  # by miner, one for each of its variants
    labels: dict[str, str] = field(default_factory=dict)  # by dataset
    # The cells whose times are compared. Each dataset's supports fall, so that a limit spares the lower ones.
    groups: list[list[Cell]] = field(default_factory=list)

    @property
    def cells(self) -> list[Cell]:
        return [cell for group in self.groups for cell in group]

    @property
    def uses_files(self) -> bool:
        """Tell whether the config names any of the user's files, and so depends on the folder that it lies in."""
        own_miners = any(
            own.files or own.env or own.origin == "user" for variants in self.adapters.values() for own in variants
        )
        return (
            own_miners
            or any(spec.python for spec in self.experiment.miners)
            or any(spec.path for spec in self.experiment.datasets)
        )

    def record(self) -> dict[str, Any]:
        """Return all that a report needs besides the runs."""
        miners = {spec.name: _miner_record(spec, self.adapters[spec.name]) for spec in self.experiment.miners}
        return {
            "config": self.experiment.plain(),
            "datasets": {name: dataset.facts for name, dataset in self.datasets.items()},
            "labels": self.labels,
            "miners": miners,
            "cells": [cell.record() for cell in self.cells],
            "paper": published() if self.experiment.paper else None,
            **({"published": published_optima(name)} if (name := self.experiment.published) else {}),
        }


def _miner_record(spec: MinerSpec, variants: list[Adapter]) -> dict[str, Any]:
    first = variants[0]
    return {
        "label": spec.label or "",
        "family": first.family,
        "kind": first.kind,
        "subset": first.subset,
        "engine": first.engine,
        "origin": first.origin,
        "identity": first.identity,
        "packages": first.surroundings if first.origin == "user" else {},
        "file_sha256": named_digests(variants),
    }


def named_digests(variants: list[Adapter]) -> list[list[str]]:
    pairs = {(Path(path).name, digest) for adapter in variants for path, digest in adapter.files.items()}
    return sorted(map(list, pairs))


def _check_grid(config: Config) -> None:
    experiment = config.experiment
    variants = {spec.name: math.prod(map(len, spec.params.values())) for spec in experiment.miners}
    runs = (
        experiment.repeats
        * len(experiment.threads)
        * sum(
            kind_of_entry(dict(spec)).runs_per_miner(spec)
            * sum(variants[name] for name in spec.miners or variants)
            * (len(sweep(spec.synthetic)) if spec.synthetic else 1)
            for spec in experiment.datasets
        )
    )
    if runs > MOST_RUNS:
        message = f"this asks for {runs:,} runs, and the limit is {MOST_RUNS:,}. Use fewer repeats or cells."
        config.document.note(("repeats",), message)
        config.document.raise_mistakes()


def make_plan(config: Config, verify: bool = True) -> Plan:
    """Read the data and find the miners. Without `verify`, supplied programs are not tried."""
    _check_grid(config)
    experiment, document = config.experiment, config.document
    plan = Plan(experiment, config.base)
    for index, miner in enumerate(experiment.miners):
        try:
            variants = resolve_variants(miner, config.base)
            plan.adapters[miner.name] = list(map(verified, variants)) if verify else variants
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
            # Whatever is not known to concern only the cells may change the table.
            source = spec.model_dump_json(exclude={"label", "miners", *kind.axes} - {"target", "max_width"})
            if source not in loaded:
                loaded[source] = list(load_datasets(spec, config.base))
            for dataset in loaded[source]:
                cells = _cells(spec, kind, dataset, adapters, experiment)
                if any(_clashes(cell, groups) for cell in cells):
                    dataset = replace(dataset, name=f"{dataset.name} (entry {index + 1})")
                    cells = _cells(spec, kind, dataset, adapters, experiment)
                _register(dataset, plan)
                if spec.label:
                    plan.labels[dataset.name] = spec.label + dataset.name.removeprefix(spec.name)
                for cell in cells:
                    group = groups.setdefault((dataset.name, kind.name, cell.group), {})
                    # Two spellings of one support are one group, under the first.
                    first = next(iter(group.values()), cell)
                    group[cell.variant] = replace(cell, support=first.support)
        except VariableError:
            raise
        except InputError as error:
            document.note(("datasets", index), str(error))
    document.raise_mistakes()
    order = {name: place for place, name in enumerate(plan.datasets)}
    plan.groups = sorted(
        (list(group.values()) for group in groups.values()),
        key=lambda group: (order[group[0].dataset.name], group[0].dataset.target, group[0].hardness),
    )
    return plan


def _cells(
    spec: DatasetSpec, kind: CellKind, dataset: Dataset, adapters: list[Adapter], experiment: Experiment
) -> list[Cell]:
    return [
        replace(cell, threads=threads)
        for adapter in adapters
        for cell in kind.cells(spec, dataset, adapter, experiment)
        for threads in (experiment.threads if adapter.threaded else [1])
    ]


def _clashes(cell: Cell, groups: dict[tuple[object, ...], dict[str, Cell]]) -> bool:
    """Tell whether an earlier entry of the same name has this setting, on a table that was read in another way."""
    others = groups.get((cell.dataset.name, cell.kind, cell.group), {}).values()
    return any(other.dataset.stamp != cell.dataset.stamp for other in others)


def _adapters_for(spec: DatasetSpec, kind: CellKind, plan: Plan) -> list[Adapter]:
    """Return the miners of the entry's kind. It is a mistake to name another."""
    named = [own for name, variants in plan.adapters.items() for own in variants if name in (spec.miners or [name])]
    suited = [adapter for adapter in named if kind.suits(spec, adapter)]
    if len(suited) < len(named) and (spec.miners or not suited):
        unsuited = [adapter for adapter in named if adapter not in suited]
        names = some(dict.fromkeys(repr(adapter.name) for adapter in unsuited))
        raise InputError(f"{names} cannot run on {kind.cure_for(spec, unsuited[0])}.")
    return suited


def _register(dataset: Dataset, plan: Plan) -> None:
    """Add a dataset to the plan. A name's facts are those of the table that is mined, if one is."""
    known = plan.datasets.setdefault(dataset.name, dataset)
    if known.target and not dataset.target:
        plan.datasets[dataset.name] = dataset
    elif known.stamp != dataset.stamp and not dataset.target:
        raise InputError(f"the name {dataset.name!r} stands for two datasets. Rename one.")
