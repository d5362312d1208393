"""From a config's dataset entry to its tables."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from harness._base.checksums import file_checksum
from harness._config.catalogue import UnavailableError, catalogue
from harness._config.schema import DatasetSpec, Synthetic
from harness._run.cell_dataset import Dataset, Facts, Source
from harness._run.kinds import kind_of_entry
from miners._base.paths import user_path
from miners._tables.files import raw_file
from miners._tables.options import check_size
from miners._tables.raw import RawColumn, RawTable


def sweep(synthetic: Synthetic) -> list[tuple[int, int, int | None]]:
    values: list[int | None] = [*(synthetic.values or [])] or [None]
    return list(product(synthetic.rows, synthetic.attributes, values))


def load_datasets(spec: DatasetSpec, base: Path) -> Iterator[Dataset]:
    """Yield the entry's dataset, or one for each step of a sweep and each value of a target."""
    for source in _sources(spec, base):
        yield from kind_of_entry(dict(spec)).datasets(Source(*source), spec)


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
