"""From a config's dataset entry to its tables."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from harness._base.checksums import file_checksum
from harness._config.schema import DatasetSpec, Synthetic
from harness._data.named import UnavailableError, catalogue
from miners import InputError
from miners._base import user_path
from miners._tables import RawColumn, RawTable, ReadOptions, Table, assemble, check_size, read_file


@dataclass(frozen=True)
class Dataset:
    name: str
    table: Table | None
    facts: dict[str, Any] = field(default_factory=dict)  # what a result folder keeps about it


def sweep(synthetic: Synthetic) -> list[tuple[int, int, int | None]]:
    values: list[int | None] = [*(synthetic.values or [])] or [None]
    return list(product(synthetic.rows, synthetic.attributes, values))


def load_datasets(spec: DatasetSpec, base: Path) -> Iterator[Dataset]:
    """One dataset, or one for each step of a sweep."""
    options = spec.reading
    if spec.synthetic:
        yield from _synthetic(spec, spec.synthetic, options)
    elif spec.path is not None:
        path = base / user_path(spec.path)
        table = read_file(path, options)
        yield _finish(spec.name, table, spec, source=spec.path, file_sha256=file_checksum(path))
    else:
        entry = catalogue()[spec.name]
        facts = {"source": entry.source, "credit": entry.credit, "file_sha256": entry.sha256}
        try:
            table = entry.load(options)
        except UnavailableError as error:
            yield Dataset(spec.name, None, {**facts, "unavailable": str(error)})
        else:
            whole = not (spec.columns or spec.exclude or spec.sample or spec.label_column)
            yield _finish(spec.name, table, spec, **facts, as_published=whole)


def _synthetic(spec: DatasetSpec, synthetic: Synthetic, options: ReadOptions) -> Iterator[Dataset]:
    steps = sweep(synthetic)
    swept = next((key for key in ("rows", "attributes", "values") if len(getattr(synthetic, key) or []) > 1), None)
    check_size(spec.name, 1, max(synthetic.attributes))
    check_size(spec.name, sum(rows * attributes for rows, attributes, _ in steps), 1)
    for rows, attributes, values in steps:
        columns = []
        for number in range(attributes):
            # A stream per column makes each table of a sweep an extension of the smaller ones.
            uniform = np.random.default_rng([synthetic.seed, number]).random(rows)
            cells = uniform if values is None else (uniform * min(values, 2**53)).astype(np.int64)
            columns.append(RawColumn(f"m{number + 1}", cells, True))
        size = {"rows": rows, "attributes": attributes, "values": values}
        name = f"{spec.name} ({swept}={size[swept]})" if swept else spec.name
        step = {"sweep": {"name": spec.name, "over": swept, "at": size[swept]}} if swept else {}
        table = assemble(RawTable(name, columns, str), options)
        yield _finish(name, table, spec, source=f"synthetic, seed {synthetic.seed}", **step)


def _finish(name: str, table: Table, spec: DatasetSpec, **facts: Any) -> Dataset:
    if sample := spec.sample:
        if sample.rows > table.rows:
            raise InputError(f"cannot sample {sample.rows:,} rows: {name!r} has {table.rows:,}. Ask for fewer.")
        draw = np.random.default_rng(sample.seed).random(table.rows)
        table = table.take(np.sort(np.argsort(draw)[: sample.rows]))
    digest = hashlib.sha256()
    for column in table.columns:
        digest.update(f"{column.dtype}:{len(column)}:".encode())
        digest.update(repr(column.tolist()).encode() if column.dtype == object else column.tobytes())
    shape = {"rows": table.rows, "attributes": len(table.names), "search_space": _big_number(table.search_space)}
    return Dataset(name, table, {**facts, **shape, "sha256": digest.hexdigest()})


def _big_number(number: int) -> str:
    """Text, because a search space outgrows what JSON readers and Python's own conversion allow."""
    return str(number) if number < 10**100 else f"{Decimal(number):.15e}"
