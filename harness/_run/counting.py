"""One miner at one support, and for narrow patterns at one width."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from harness._adapters.base import ANY_PATTERNS, COUNTED_FAMILIES, ESTIMATED_FAMILIES
from harness._base.checksums import checksum
from harness._config.values import absolute_support
from harness._results.agreement import COUNTING
from harness._results.result import setting_text
from harness._run.cell import Cell
from harness._run.counting_run import CountingRun, EstimatingRun, WritingRun
from harness._run.job import Job
from miners._base.resources import all_cores
from miners._mining.narrow.widths import Narrowness
from miners._tables.table import Table

_FORECAST_PRECISION, _FORECAST_WORK = 0.15, 3.0


@lru_cache(maxsize=8)
def _forecast(table: Table, min_support: int, kind: str) -> str:
    from miners._mining.estimates.estimate import UntrustedError, rough_count
    from miners._mining.estimates.estimating import estimate_frequent

    try:
        found = estimate_frequent(
            table, min_support, kind, _FORECAST_PRECISION, threads=all_cores(), work=_FORECAST_WORK
        )
    except UntrustedError:
        return "no estimate"
    return f"{found.count:,}" if found.is_exact else f"≈ {rough_count(found.count)}"


@dataclass(frozen=True, kw_only=True)
class CountingCell(Cell):
    kind = COUNTING
    narrowness: Narrowness | None = None

    @property
    def _widths(self) -> dict[str, Any]:
        return (
            {"max_width": self.narrowness.text, "min_columns": self.narrowness.min_columns} if self.narrowness else {}
        )

    @property
    def _is_estimated(self) -> bool:
        return self.adapter.kind in ESTIMATED_FAMILIES

    @property
    def _is_seeded(self) -> bool:
        return self._is_estimated or (self.adapter.kind == ANY_PATTERNS and self.adapter.origin != "user")

    @property
    def unavailable(self) -> str:
        if self.adapter.is_timed_writing and not self.adapter.lists_patterns:
            return super().unavailable or f"{self.adapter.name} can only count, and the task is to list."
        return super().unavailable

    @property
    def group(self) -> Hashable:
        return self.min_support or self.support, self.narrowness

    @property
    def hardness(self) -> int:
        """Return a number that rises as the support falls. An unavailable dataset's cells sort the same way."""
        return -(self.min_support or absolute_support(self.support, 10**6, "down"))

    @property
    def setting(self) -> str:
        return setting_text(self.support, **self._widths) if self.narrowness else self.support

    @property
    def place(self) -> str:
        return f"{self.dataset.name} at {self.setting}"

    @property
    def series(self) -> tuple[object, ...]:
        return *super().series, self.narrowness

    def _basis(self) -> str:
        further = self._widths or ({"seed": self.experiment.seed} if self._is_seeded else {})
        return checksum(super()._basis(), further)[:20] if further else super()._basis()

    def record(self) -> dict[str, Any]:
        return super().record() | self._widths

    def job(self) -> Job[Table]:
        assert self.min_support is not None
        run = EstimatingRun if self._is_estimated else CountingRun
        return Job(
            WritingRun if self.adapter.is_timed_writing else run,
            self.adapter,
            self.dataset.data,
            self.min_support,
            self.limits,
            self.threads,
            self.experiment.loop,
            narrowness=self.narrowness,
            seed=self.experiment.seed,
        )

    def forecast(self) -> str:
        from miners._mining.estimates.estimate import ESTIMATORS

        assert self.min_support is not None
        family = self.adapter.family.removesuffix(" estimate")
        kind = next((kind for kind in ESTIMATORS.values() if COUNTED_FAMILIES[kind] == family), None)
        return _forecast(self.dataset.data, self.min_support, kind) if kind and not self.adapter.subset else ""
