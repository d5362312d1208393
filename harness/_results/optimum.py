"""Set each best pattern against the optimum, or against the best known where none is proved."""

from collections import Counter, defaultdict

from harness._adapters.base import BEST_PATTERN
from harness._results.result import Result, Results

PROVED, BEST_KNOWN = "proved", "best known"
# Qualities that differ by a smaller part are equal.
CLOSE = 1e-7


def judge_best_patterns(results: Results) -> None:
    """Give each answer its share of the optimum.

    Only our own search is believed when it says that it has a proof, and the mismatch checks even that.
    """
    for group in results.groups(BEST_PATTERN).values():
        answered = {miner: cell.quality for miner, cell in group.items() if cell.quality is not None}
        proofs = [
            run["quality"]
            for miner in answered
            for run in group[miner].runs
            if run.get("proved") and results.plan["miners"][group[miner].miner]["origin"] == "native"
        ]
        best = max(proofs or answered.values(), default=0.0)
        for miner, quality in answered.items():
            cell = group[miner]
            cell.optimum = PROVED if proofs else BEST_KNOWN
            equal = abs(quality - best) <= CLOSE * abs(best) + 1e-15
            cell.share_of_optimum = 1.0 if equal else quality / best if best > 0 else None
            highest = max(run["quality"] for run in cell.runs)
            if proofs and highest > best + CLOSE * abs(best) + 1e-15:
                cell.spoil("mismatch", f"its quality is {highest:.9g}, above the proved optimum of {best:.9g}")


def contests(results: Results) -> list[dict[str, Result]]:
    """Return the groups with a target, without what could not run."""
    return list(results.available_groups(BEST_PATTERN).values())


def level_steps(groups: list[dict[str, Result]]) -> list[list[dict[str, Result]]]:
    """Return the groups at each task's first level, those at its second, and so on."""
    steps: dict[int, list[dict[str, Result]]] = defaultdict(list)
    seen: Counter[tuple[object, ...]] = Counter()
    for group in groups:
        cell = next(iter(group.values()))
        task = (cell.dataset, cell.target, cell.max_columns, cell.size_exponent, cell.sets)
        steps[seen[task]].append(group)
        seen[task] += 1
    return list(steps.values())


def optimum_of(group: dict[str, Result]) -> float | None:
    return next((cell.quality for cell in group.values() if cell.share_of_optimum == 1), None)


def relative_holdout(cell: Result, group: dict[str, Result]) -> float | None:
    """Return the held-out quality over the optimum on all rows, so that datasets can be compared."""
    best = optimum_of(group)
    return cell.holdout_quality / best if cell.holdout_quality is not None and best else None
