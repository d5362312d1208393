"""The kinds of cell, as their results are worked out from the journal and checked against each other."""

import statistics
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from harness._adapters.base import ANY_PATTERNS, BEST_PATTERN, ESTIMATED_FAMILIES, impossible
from harness._base.numbers import goal_text, whole
from harness._results.agreement import COUNTING, judge
from harness._results.journal import Journal, Record
from harness._results.optimum import CLOSE, PROVED, judge_best_patterns
from harness._results.result import LIMIT_STATUSES, NEEDS_A_SEED, Result, Results, setting_text
from miners._mining.estimates.estimate import rough_count


class ResultKind(ABC):
    """The columns of a kind's setting, and its methods in the order of their calls."""

    axes: ClassVar[tuple[str, ...]]  # what its cells record of their setting, as columns of the results
    hard_axes: ClassVar[tuple[str, ...]]  # those along which the cells of a series grow harder
    setting_title: ClassVar[str]
    answer_title: ClassVar[str]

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


class CountingResults(ResultKind):
    hard_axes = ("support", "min_support")
    axes = (*hard_axes, "max_width", "min_columns")
    setting_title = "minSupp"
    answer_title = "count"

    def describe(self, result: Result) -> None:
        result.setting = setting_text(result.support, result.max_width, result.min_columns)
        result.place = f"{result.dataset} at {result.setting}"
        result.difficulty = f"at support {result.support}"

    def summarise(self, result: Result, planned: Record, journal: Journal) -> None:
        assert journal.plan is not None
        if result.family in ESTIMATED_FAMILIES.values():
            result.estimate, result.estimate_low, result.estimate_high = result.runs[0]["estimate"]
            result.count = result.estimate if result.estimate_low == result.estimate_high else None
            return
        if result.family == ANY_PATTERNS:
            # A sampler with no fixed seed gives another set each time.
            result.count = statistics.median_low(run["listed"] for run in result.runs)
            for name in dict.fromkeys(name for run in result.runs for name in run["scores"]):
                scores = [run["scores"][name] for run in result.runs if run["scores"].get(name) is not None]
                result.scores[name] = statistics.median(scores) if scores else None
            return
        result.count, result.support_sum = result.runs[0]["count"], result.runs[0].get("support_sum")
        rows = journal.plan["datasets"][result.dataset]["rows"]
        counts = sorted({run["count"] for run in result.runs})
        if len(counts) > 1:
            result.spoil(
                "mismatch",
                "its repeats counted "
                + " and ".join(f"{count:,}" for count in counts)
                + ((NEEDS_A_SEED) if result.subset else ""),
            )
        elif fault := impossible(counts[0], result.min_support or 0, rows, bool(result.subset or result.max_width)):
            # Runs of format 1 were not checked when they were made.
            result.spoil("failed", fault)

    def judge(self, results: Results, journal: Journal) -> None:
        judge(results, journal.checks)

    def change(self, old: Result, new: Result) -> tuple[str, bool]:
        if new.estimate is not None and new.count is None:
            return f"≈ {rough_count(new.estimate)}", False
        if None in (old.count, new.count) or old.count == new.count:
            return whole(new.count) or new.status, False
        return f"{whole(old.count)} → {whole(new.count)}", new.family != ANY_PATTERNS


class BestPatternResults(ResultKind):
    hard_axes = ("max_columns",)
    axes = ("target", "size_exponent", "level", "sets", "max_columns")
    setting_title = "Setting"
    answer_title = "quality"

    def describe(self, result: Result) -> None:
        result.setting = goal_text(result.target, result.max_columns, result.size_exponent, result.level, result.sets)
        result.place = f"{result.dataset}, {result.setting}"
        result.difficulty = f"with max_columns {result.max_columns}"

    def summarise(self, result: Result, planned: Record, journal: Journal) -> None:
        assert journal.plan is not None
        folds = journal.folds(result.key, planned["folds"], journal.plan["config"]["seed"])
        _summarise_answers(result, folds, planned["folds"])

    def judge(self, results: Results, journal: Journal) -> None:
        judge_best_patterns(results)

    def change(self, old: Result, new: Result) -> tuple[str, bool]:
        """Compare two qualities. A heuristic may change its answer, and a proved optimum may not."""
        if old.quality is None or new.quality is None:
            return new.status, False
        if abs(old.quality - new.quality) <= CLOSE * abs(old.quality):
            return f"{new.quality:.6g}", False
        are_proved = all(cell.optimum == PROVED and cell.share_of_optimum == 1 for cell in (old, new))
        return f"{old.quality:.6g} → {new.quality:.6g}", are_proved


def _summarise_answers(cell: Result, folds: list[Record], wanted: int) -> None:
    """Show a tool that answers differently each time by its middle answer."""
    middle = sorted(cell.runs, key=lambda run: run["quality"])[(len(cell.runs) - 1) // 2]
    cell.quality, cell.conditions, cell.pattern = middle["quality"], middle["conditions"], middle["pattern"]
    bad = next((fold for fold in folds if fold["status"] != "ok"), None)
    if bad:
        status = "ok" if bad["status"] in LIMIT_STATUSES else bad["status"]
        cell.spoil(status, f"on fold {bad['fold'] + 1} of {wanted}, {bad['detail']}")
        cell.output = bad.get("output", "")
    elif folds and len(folds) == wanted:
        cell.holdout_quality = statistics.mean(fold["holdout_quality"] for fold in folds)
        cell.holdout_conditions = statistics.mean(float(fold["conditions"]) for fold in folds)


RESULT_KINDS: dict[str, ResultKind] = {COUNTING: CountingResults(), BEST_PATTERN: BestPatternResults()}


def setting_title(kinds: Iterable[str]) -> str:
    titles = {RESULT_KINDS[kind].setting_title for kind in kinds}
    return titles.pop() if len(titles) == 1 else "Setting"
