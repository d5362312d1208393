"""A dataset's cells, in groups whose times are compared: one for each support, or for each limit on the columns."""

from functools import partial
from itertools import product

from harness._adapters.base import Adapter
from harness._config.schema import DatasetSpec, Experiment
from harness._config.values import absolute_support
from harness._planning.cell import BestPatternCell, Cell
from harness._planning.datasets import Dataset
from miners import _discovery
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
    for level, label in product(spec.level, spec.max_columns or []):
        most = available if label == "all" else min(int(label), available or int(label))
        value = _level_value(level, spec, dataset)
        group = groups.setdefault((dataset.name, dataset.target, most, spec.size_exponent, value, spec.sets), {})
        cell = partial(
            BestPatternCell,
            dataset,
            "",
            None,
            max_columns=most,
            size_exponent=spec.size_exponent,
            level="" if value is None else level,
            level_value=value,
            sets=spec.sets,
            folds=spec.folds or 0,
        )
        group |= {adapter.name: cell(adapter, experiment) for adapter in adapters}


def _level_value(level: str, spec: DatasetSpec, dataset: Dataset) -> float | None:
    settings = _discovery.Settings(level=level, low=spec.low)
    if (value := settings.fixed_level) is None:
        return None
    sign = -1 if spec.low else 1
    if dataset.explained:
        settings.check_level(dataset.target.removeprefix("low " * spec.low), sign * dataset.explained[1])
    return sign * value


def _objects(label: str, dataset: Dataset, rounding: str) -> int | None:
    if dataset.table is None:
        return int(label) if label.isdecimal() else None
    return absolute_support(label, dataset.table.rows, rounding)


def hardness(cell: Cell) -> int:
    """More columns, or a lower support. An unavailable dataset's cells sort the same way."""
    if isinstance(cell, BestPatternCell):
        return cell.max_columns or 10**9
    return -(cell.min_support or absolute_support(cell.support, 10**6, "down"))
