"""A dataset's cells, in groups whose times are compared: one for each support, or for each limit on the columns."""

from functools import partial

from harness._adapters.base import Adapter
from harness._config.schema import DatasetSpec, Experiment
from harness._config.values import absolute_support
from harness._planning.cell import BestPatternCell, Cell
from harness._planning.datasets import Dataset
from miners._patterns import check_scalable

# Each group's cells, by miner.
CellGroups = dict[tuple[object, ...], dict[str, Cell]]


def add_supports(
    groups: CellGroups, spec: DatasetSpec, dataset: Dataset, adapters: list[Adapter], experiment: Experiment
) -> None:
    if dataset.table and any(adapter.reads == "fimi" and not adapter.unavailable for adapter in adapters):
        check_scalable(dataset.table)
    for label in spec.min_support or []:
        objects = _objects(label, dataset, experiment.rounding)
        # Two spellings of one support are one group, under the first.
        group = groups.setdefault((dataset.name, objects or label), {})
        shown = next((cell.support for cell in group.values()), label)
        group |= {adapter.name: Cell(dataset, shown, objects, adapter, experiment) for adapter in adapters}


def add_column_limits(
    groups: CellGroups, spec: DatasetSpec, dataset: Dataset, adapters: list[Adapter], experiment: Experiment
) -> None:
    available = dataset.facts.get("attributes")
    for label in spec.max_columns or []:
        most = available if label == "all" else min(int(label), available or int(label))
        cell = partial(
            BestPatternCell,
            dataset,
            "",
            None,
            max_columns=most,
            size_exponent=spec.size_exponent,
            folds=spec.folds or 0,
        )
        group = groups.setdefault((dataset.name, dataset.target, most, spec.size_exponent), {})
        group |= {adapter.name: cell(adapter, experiment) for adapter in adapters}


def _objects(label: str, dataset: Dataset, rounding: str) -> int | None:
    if dataset.table is None:
        return int(label) if label.isdecimal() else None
    return absolute_support(label, dataset.table.rows, rounding)


def hardness(cell: Cell) -> int:
    """More columns, or a lower support. An unavailable dataset's cells sort the same way."""
    if isinstance(cell, BestPatternCell):
        return cell.max_columns or 10**9
    return -(cell.min_support or absolute_support(cell.support, 10**6, "down"))
