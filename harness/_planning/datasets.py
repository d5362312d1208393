"""From a config's dataset entry to its tables."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from harness._base.checksums import file_checksum
from harness._config.schema import DatasetSpec, Sample, Synthetic
from harness._data.named import UnavailableError, catalogue
from miners import InputError, _discovery
from miners._base import Array, user_path
from miners._tables import MixedTable, RawColumn, RawTable, Table, assemble, check_size, raw_file

Facts = dict[str, Any]


@dataclass(frozen=True)
class Dataset:
    """It has a table to mine, or one with a target, or neither where it is unavailable."""

    name: str
    table: Table | None
    facts: Facts = field(default_factory=dict)  # what a result folder keeps about it
    explained: tuple[MixedTable, Array] | None = None
    target: str = ""


def sweep(synthetic: Synthetic) -> list[tuple[int, int, int | None]]:
    values: list[int | None] = [*(synthetic.values or [])] or [None]
    return list(product(synthetic.rows, synthetic.attributes, values))


def load_datasets(spec: DatasetSpec, base: Path) -> Iterator[Dataset]:
    """One dataset, or one for each step of a sweep and each value of a target."""
    for name, raw, facts in _sources(spec, base):
        if raw is None:
            yield Dataset(name, None, facts, target=spec.target or "")
        elif spec.target is None:
            yield _to_mine(name, raw, spec, facts)
        else:
            yield from _to_explain(name, raw, spec, spec.target, facts)


def _sources(spec: DatasetSpec, base: Path) -> Iterator[tuple[str, RawTable | None, Facts]]:
    if spec.synthetic:
        yield from _synthetic(spec.name, spec.synthetic)
    elif spec.path is not None:
        path = base / user_path(spec.path)
        yield spec.name, raw_file(path, spec.reading), {"source": spec.path, "file_sha256": file_checksum(path)}
    else:
        entry = catalogue()[spec.name]
        facts = {"source": entry.source, "credit": entry.credit, "file_sha256": entry.sha256}
        try:
            raw = entry.raw(spec.reading)
        except UnavailableError as error:
            yield spec.name, None, {**facts, "unavailable": str(error)}
        else:
            whole = not (spec.columns or spec.exclude or spec.sample or spec.label_column)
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
        own = f"{name} ({swept}={size[swept]})" if swept else name
        step = {"sweep": {"name": name, "over": swept, "at": size[swept]}} if swept else {}
        yield own, RawTable(own, columns, str), {"source": f"synthetic, seed {synthetic.seed}", **step}


def _sampled(name: str, rows: int, sample: Sample) -> Array:
    if sample.rows > rows:
        raise InputError(f"cannot sample {sample.rows:,} rows: {name!r} has {rows:,}. Ask for fewer.")
    return np.sort(np.argsort(np.random.default_rng(sample.seed).random(rows))[: sample.rows])


def _digest(arrays: Iterable[Array]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.dtype}:{len(array)}:".encode())
        digest.update(repr(array.tolist()).encode() if array.dtype == object else array.tobytes())
    return digest.hexdigest()


def _to_mine(name: str, raw: RawTable, spec: DatasetSpec, facts: Facts) -> Dataset:
    table = assemble(raw, spec.reading)
    if spec.sample:
        table = table.take(_sampled(name, table.rows, spec.sample))
    shape = {"rows": table.rows, "attributes": len(table.names), "search_space": _big_number(table.search_space)}
    return Dataset(name, table, {**facts, **shape, "sha256": _digest(table.columns)})


def _to_explain(name: str, raw: RawTable, spec: DatasetSpec, wanted: str, facts: Facts) -> Iterator[Dataset]:
    question = _discovery.pose(raw, spec.reading, wanted)
    rows = _sampled(name, question.table.rows, spec.sample) if spec.sample else np.arange(question.table.rows)
    whole = question.table.take(rows)
    if max(spec.first_columns or [0]) > len(whole.variables) or (spec.folds or 1) > len(rows):
        raise InputError(
            f"{name!r} has {len(rows):,} rows and {len(whole.variables)} columns to use. "
            "Ask for no more folds or first_columns."
        )
    for first, target in product(spec.first_columns or [len(whole.variables)], question.objectives):
        table, values = replace(whole, variables=whole.variables[:first]), target.values[rows] * (-1 if spec.low else 1)
        parts = [
            np.array(table.names, object),
            values,
            *(part for v in table.variables for part in (v.values, v.codes)),
        ]
        own = {**facts, "name": name, "rows": table.rows, "attributes": first, "sha256": _digest(parts)}
        own |= {} if getattr(target, "value", None) is None else {"share": float(target.values[rows].mean())}
        label = f"{name} (first {first})" if spec.first_columns else name
        yield Dataset(label, None, own, (table, values), "low " * spec.low + target.name)


def _big_number(number: int) -> str:
    """Text, because a search space outgrows what JSON readers and Python's own conversion allow."""
    return str(number) if number < 10**100 else f"{Decimal(number):.15e}"
