"""A kind of cell: the one interface through which the planner, the runner and the report know what a cell asks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

from harness._adapters.base import Adapter
from harness._config.schema import DatasetSpec, Experiment
from harness._report.grid import Grid
from harness._report.plot import Plot
from harness._results.journal import Journal, Record
from harness._results.result import Result, Results
from harness._run.cell import Cell
from harness._run.cell_dataset import Dataset, Source
from harness._run.task import Task


class CellKind(ABC):
    name: ClassVar[str]  # each cell's record stores it
    keys: ClassVar[tuple[str, ...]]  # of a dataset entry, which go only with this kind. The first asks for it
    axes: ClassVar[tuple[str, ...]]  # what its cells record of their setting, as columns of the results
    hard_axes: ClassVar[tuple[str, ...]]  # those along which the cells of a series grow harder
    miner_kinds: ClassVar[tuple[str, ...]]
    answer_key: ClassVar[str]  # of a program's entry, which finds the answer in its output
    placeholders: ClassVar[tuple[str, ...]]  # that it fills in in a program's command
    setting_title: ClassVar[str]
    answer_title: ClassVar[str]
    # Completes "This miner cannot run on ...".
    cure_for_other_miners: ClassVar[str]

    # Planning.

    @abstractmethod
    def mistakes(self, entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
        """Yield each key of a dataset entry that is missing or out of place, with a message."""

    @abstractmethod
    def runs_per_miner(self, spec: DatasetSpec) -> int:
        """Estimate the size of an entry before its data are read."""

    @abstractmethod
    def datasets(self, source: Source, spec: DatasetSpec) -> Iterator[Dataset]:
        """Turn what was read into the data that miners get."""

    @abstractmethod
    def cells(self, spec: DatasetSpec, dataset: Dataset, adapter: Adapter, experiment: Experiment) -> Iterator[Cell]:
        """Yield a miner's cell for each setting that the entry asks for."""

    def suits(self, spec: DatasetSpec, adapter: Adapter) -> bool:
        """Tell whether a miner can answer what an entry asks."""
        return adapter.kind in self.miner_kinds

    def cure_for(self, spec: DatasetSpec, adapter: Adapter) -> str:
        """Complete "This miner cannot run on ...", for one that does not suit the entry."""
        return self.cure_for_other_miners

    # Running.

    @abstractmethod
    def follow_up(self, cells: list[Cell], journal: Journal) -> Task | None:
        """Return the next untimed task for those cells of a group whose measured runs are done and ok."""

    # Judging.

    @abstractmethod
    def describe(self, result: Result) -> None:
        """Fill in the result's `setting`, `place` and `difficulty` from its axes."""

    @abstractmethod
    def summarise(self, result: Result, planned: Record, journal: Journal) -> None:
        """Fill in the answer of a cell whose runs are all ok."""

    @abstractmethod
    def judge(self, results: Results, journal: Journal) -> None:
        """Check the answers of this kind's cells against each other."""

    @abstractmethod
    def change(self, old: Result, new: Result) -> tuple[str, bool]:
        """Describe a cell's answer in two folders, and tell whether they contradict each other."""

    # Reporting. Each of these gives nothing for results with no cell of this kind.

    @abstractmethod
    def summary(self, results: Results) -> list[str]: ...

    @abstractmethod
    def tables(self, results: Results) -> list[Grid]: ...

    @abstractmethod
    def plots(self, results: Results) -> list[Plot]: ...

    def advice(self, results: Results) -> list[str]:
        """Return the likely causes of what went wrong."""
        return []

    def details(self, results: Results) -> list[Grid]:
        """Return the tables that only the HTML report has."""
        return []
