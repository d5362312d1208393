"""The tables that one dataset entry sweeps through: fewer rows, other seeds, fewer columns and fewer decimals."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from harness._config.schema import DatasetSpec
from harness._run.cell import Facts
from miners import InputError
from miners._base.arrays import Array
from miners._tables.mixed import Variable
from miners._tables.table import Table, TableWithGaps


class Variation(NamedTuple):
    """One step of a sweep. None leaves the table as it is."""

    rows: int | None = None
    seed: int | None = None
    columns: int | None = None
    decimals: int | None = None

    def _parts(self, spec: DatasetSpec) -> dict[str, str]:
        """Return what tells this step from the others, by its column of the results. The first is the plots' axis."""
        parts = {}
        if spec.sample and len(spec.sample.rows) > 1:
            parts["rows"] = f"rows={self.rows}"
        if spec.first_columns:
            parts["attributes"] = f"first {self.columns}"
        if len(spec.decimals or []) > 1:
            parts["decimals"] = f"decimals={self.decimals}"
        if spec.sample and len(spec.sample.seed) > 1:
            parts["seed"] = f"seed={self.seed}"
        return parts

    def name(self, name: str, spec: DatasetSpec) -> str:
        parts = self._parts(spec)
        return f"{name} ({', '.join(parts.values())})" if parts else name

    def facts(self, name: str, spec: DatasetSpec) -> Facts:
        data = {key: value for key, value in (("seed", self.seed), ("decimals", self.decimals)) if value is not None}
        facts: Facts = {"data": data} if data else {}
        parts = self._parts(spec)
        parts.pop("seed", None)
        if len(spec.first_columns or []) == 1:
            del parts["attributes"]
        if parts:
            over = next(iter(parts))
            del parts[over]
            at = {"rows": self.rows, "attributes": self.columns, "decimals": self.decimals}[over]
            facts["sweep"] = {"name": ", ".join([name, *parts.values()]), "over": over, "at": at}
        return facts

    def kept_rows(self, name: str, rows: int) -> Array:
        """Draw rows without replacement. With one seed, each sample holds the smaller ones."""
        if self.rows is None:
            return np.arange(rows)
        if self.rows > rows:
            raise InputError(f"cannot sample {self.rows:,} rows: {name!r} has {rows:,}. Ask for fewer.")
        return np.sort(np.argsort(np.random.default_rng(self.seed).random(rows))[: self.rows])

    def of_table(self, name: str, table: Table) -> Table:
        if self.rows is not None:
            table = table.take(self.kept_rows(name, table.rows))
        if self.columns is not None:
            if self.columns > len(table.names):
                raise InputError(f"{name!r} has {len(table.names)} columns to use. Ask for no more first_columns.")
            table = replace(table, names=table.names[: self.columns], columns=table.columns[: self.columns])
            if isinstance(table, TableWithGaps):
                table = replace(table, gaps=table.gaps[: self.columns])
        if self.decimals is not None:
            table = replace(table, columns=tuple(map(self._rounded, table.columns)))
        return table

    def of_variable(self, variable: Variable) -> Variable:
        if self.decimals is None or variable.kind != "numbers":
            return variable
        values, places = np.unique(self._rounded(variable.values), return_inverse=True)
        codes = np.concatenate([[0], places + 1]).astype(variable.codes.dtype)[variable.codes]
        return replace(variable, values=values, codes=codes)

    def _rounded(self, numbers: Array) -> Array:
        """Round as NumPy does. Adding 0 turns -0.0 into 0.0."""
        return np.round(numbers.astype(float) if numbers.dtype == object else numbers, self.decimals or 0) + 0


def variations(spec: DatasetSpec) -> list[Variation]:
    samples = (spec.sample.rows, spec.sample.seed) if spec.sample else (None, None)
    swept = [values or [None] for values in (*samples, spec.first_columns, spec.decimals)]
    return [Variation(*step) for step in product(*swept)]
