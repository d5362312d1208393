"""What a config asks for: its cells, with the data read and the miners found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from harness._adapters.base import Adapter
from harness._base.checksums import file_checksum
from harness._config.adapters import resolve_variants
from harness._config.catalogue import UnavailableError, catalogue
from harness._config.kinds import EntryKind, kind_of_entry
from harness._config.loading import Config
from harness._config.schema import DatasetSpec, Experiment, MinerSpec, Synthetic
from harness._results.kinds import RESULT_KINDS
from harness._results.published import published, published_optima
from harness._run.cell import Cell, Dataset, Facts, Source
from harness._run.counting_run import verified
from harness._run.kinds import RUN_KINDS
from miners import InputError
from miners._base.errors import VariableError, some
from miners._base.files import user_path
from miners._tables.files import raw_file
from miners._tables.options import check_size
from miners._tables.raw import RawColumn, RawTable

MAX_RUNS = 100_000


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
            variant.files or variant.env or variant.origin == "user"
            for variants in self.adapters.values()
            for variant in variants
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
            * spec.steps
            for spec in experiment.datasets
        )
    )
    if runs > MAX_RUNS:
        message = f"this asks for {runs:,} runs, and the limit is {MAX_RUNS:,}. Use fewer repeats or cells."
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
            of_the_cells = {"label", "miners", *RESULT_KINDS[kind.name].axes} - {"target", "max_width"}
            source = spec.model_dump_json(exclude=of_the_cells)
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
    spec: DatasetSpec, kind: EntryKind, dataset: Dataset, adapters: list[Adapter], experiment: Experiment
) -> list[Cell]:
    return [
        replace(cell, threads=threads)
        for adapter in adapters
        for cell in RUN_KINDS[kind.name].cells(spec, dataset, adapter, experiment)
        for threads in (experiment.threads if adapter.threaded else [1])
    ]


def _clashes(cell: Cell, groups: dict[tuple[object, ...], dict[str, Cell]]) -> bool:
    """Tell whether an earlier entry of the same name has this setting, on a table that was read in another way."""
    others = groups.get((cell.dataset.name, cell.kind, cell.group), {}).values()
    return any(other.dataset.stamp != cell.dataset.stamp for other in others)


def _adapters_for(spec: DatasetSpec, kind: EntryKind, plan: Plan) -> list[Adapter]:
    """Return the miners of the entry's kind. It is a mistake to name another."""
    named = [
        variant for name, variants in plan.adapters.items() for variant in variants if name in (spec.miners or [name])
    ]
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


# From a config's dataset entry to its tables.


def sweep(synthetic: Synthetic) -> list[tuple[int, int, int | None]]:
    values: list[int | None] = [*(synthetic.values or [])] or [None]
    return list(product(synthetic.rows, synthetic.attributes, values))


def load_datasets(spec: DatasetSpec, base: Path) -> Iterator[Dataset]:
    """Yield the entry's dataset, or one for each step of a sweep and each value of a target."""
    for source in _sources(spec, base):
        yield from RUN_KINDS[kind_of_entry(dict(spec)).name].datasets(Source(*source), spec)


def _sources(spec: DatasetSpec, base: Path) -> Iterator[tuple[str, RawTable | None, Facts]]:
    if spec.synthetic:
        yield from _synthetic(spec.name, spec.synthetic)
    elif spec.path is not None:
        path = base / user_path(spec.path)
        yield spec.name, raw_file(path, spec.reading), {"source": spec.path, "file_sha256": file_checksum(path)}
    else:
        entry = catalogue()[spec.from_ or spec.name]
        facts = {"source": entry.source, "credit": entry.credit, "file_sha256": entry.sha256}
        try:
            raw = entry.raw(spec.reading)
        except UnavailableError as error:
            yield spec.name, None, {**facts, "unavailable": str(error)}
        else:
            changes = spec.columns, spec.exclude, spec.sample, spec.label_column, spec.first_columns, spec.decimals
            whole = not any(changes) and spec.from_ in (None, spec.name)
            yield spec.name, raw, {**facts, "as_published": whole}


def _synthetic(name: str, synthetic: Synthetic) -> Iterator[tuple[str, RawTable, Facts]]:
    steps = sweep(synthetic)
    swept = next((key for key in ("rows", "attributes", "values") if len(getattr(synthetic, key) or []) > 1), None)
    check_size(name, 1, max(synthetic.attributes))
    check_size(name, sum(rows * attributes for rows, attributes, _ in steps), 1)
    for rows, attributes, values in steps:
        columns = []
        for number in range(attributes):
            # A stream per column makes each table of a sweep an extension of the smaller ones.
            uniform = np.random.default_rng([synthetic.seed, number]).random(rows)
            cells = uniform if values is None else (uniform * min(values, 2**53)).astype(np.int64)
            columns.append(RawColumn(f"m{number + 1}", cells, True))
        size = {"rows": rows, "attributes": attributes, "values": values}
        step_name = f"{name} ({swept}={size[swept]})" if swept else name
        step = {"sweep": {"name": name, "over": swept, "at": size[swept]}} if swept else {}
        yield step_name, RawTable(step_name, columns, str), {"source": f"synthetic, seed {synthetic.seed}", **step}
