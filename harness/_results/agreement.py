"""Judge whether the miners agree with each other, and with the paper."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

from harness._adapters.base import ANY_PATTERNS, CURVE_FAMILIES
from harness._results.journal import Record
from harness._results.published import expected_count, printed_count
from harness._results.result import NEEDS_A_SEED, Result, Results

COUNTING = "counting"
# Of a subset, so many patterns are checked, unless `agreement.max_patterns` is higher.
MAX_CHECKED = 1_000_000
_PAPERS = ("FCIP", "FIPG", "FISG")
_Answer = TypeVar("_Answer", bound=Hashable)


def dissenters(answers: Mapping[str, _Answer], voter: Callable[[str], str] = str) -> list[str]:
    """Return those who differ from a clear majority. With no such majority, nobody can be trusted.

    The variants of one miner are one `voter`, or a sweep could outvote the miner that is right.

    >>> dissenters({"a": 1, "b": 1, "c": 2}), dissenters({"a": 1, "b": 2}), dissenters({"a": 1})
    (['c'], ['a', 'b'], [])
    >>> dissenters({"a1": 1, "a2": 1, "b": 2}, voter=lambda key: key[0])
    ['a1', 'a2', 'b']
    """
    ballots = dict.fromkeys((voter(key), answer) for key, answer in answers.items())
    for answer, votes in Counter(answer for _, answer in ballots).most_common(1):
        if 2 * votes > len(ballots):
            return [key for key in answers if answers[key] != answer]
    return list(answers)


def judge(results: Results, compared: dict[frozenset[str], Record]) -> None:
    checks = {key: check for keys, check in compared.items() for key in keys}
    for group in results.groups(COUNTING).values():
        alike: dict[tuple[str, ...], dict[str, Result]] = defaultdict(dict)
        for cell in group.values():
            if cell.status == "ok" and cell.subset:
                _check_subset(cell, checks[cell.key]["cells"][cell.key] if cell.key in checks else None)
            if cell.status == "ok" and cell.estimate is None and cell.family != ANY_PATTERNS:
                alike[cell.family, *cell.sought][cell.key] = cell
        for members in alike.values():
            _compare_counts(members)
            _compare_sets(members, checks)
        for cell in (cell for cell in group.values() if cell.subset and cell.status == "ok"):
            _compare_with_family(cell, agreed_count(group, cell.family))
    for curve in curves_of(results):
        _compare_with_curve(results, curve)
    if results.plan["paper"]:
        for cell in (
            cell for cell in results.cells if cell.kind == COUNTING and cell.family in _PAPERS and not cell.subset
        ):
            _compare_with_paper(cell, results.plan)


def curves_of(results: Results) -> list[Result]:
    """Return the cells that have counted a family at every support from their own."""
    return [cell for cell in results.cells if cell.family in CURVE_FAMILIES.values() and cell.count is not None]


def counted_by(curve: Result, results: Results) -> list[Result]:
    """Return the miners' cells whose counts this curve has too."""
    family = curve.family.split()[0]
    return [
        cell
        for cell in results.cells
        if (cell.dataset, cell.family, cell.subset) == (curve.dataset, family, "")
        and cell.count is not None
        and (cell.min_support or 0) >= (curve.min_support or 0)
    ]


def _compare_with_curve(results: Results, curve: Result) -> None:
    """Hold the miners to a count by support. It confirms them only if it did not visit the patterns as they do."""
    run = curve.runs[0]
    for cell in counted_by(curve, results):
        place = (cell.min_support or 0) - (curve.min_support or 0)
        count = sum(run["at_least"][place : place + 1])
        if count != cell.count:
            if cell.agreement in ("counts", "patterns"):
                _differs(
                    curve, f"at support {cell.support} it counts {count:,}, against {cell.count:,} from {cell.variant}"
                )
            elif cell.status == "ok":
                _differs(cell, f"it counts {cell.count:,}, against {count:,} from {curve.variant}")
        elif not run["visited"]:
            for confirmed in (cell, curve):
                confirmed.agreement = "counts" if confirmed.agreement == "alone" else confirmed.agreement


def _differs(cell: Result, detail: str) -> None:
    cell.spoil("mismatch", detail)
    cell.agreement = "differs"


def _check_subset(cell: Result, listing: Record | None) -> None:
    if listing and listing.get("fault"):
        _differs(cell, listing["fault"])
    elif listing and listing["status"] == "ok" and not listing.get("cut_off"):
        cell.agreement = "definitions"
        cell.scores = listing.get("scores", {})


def _compare_with_family(cell: Result, whole: int | None) -> None:
    if whole is not None and (cell.count or 0) > whole:
        _differs(cell, f"it counts {cell.count:,} patterns, and the whole family has {whole:,}")


def _has_several_miners(cells: Iterable[Result]) -> bool:
    return len({cell.miner for cell in cells}) > 1


def _compare_counts(members: dict[str, Result]) -> None:
    for cell in members.values():
        cell.agreement = cell.agreement or ("counts" if _has_several_miners(members.values()) else "alone")
    for what, name in (("count", "count"), ("sum of supports", "support_sum")):
        answers = {key: getattr(cell, name) for key, cell in members.items() if getattr(cell, name) is not None}
        for key in dissenters(answers, lambda key: members[key].miner):
            others = ", ".join(
                f"{answer:,} from {members[k].variant}" for k, answer in answers.items() if answer != answers[key]
            )
            _differs(members[key], f"its {what} is {answers[key]:,}, against {others}")


def _compare_sets(members: dict[str, Result], checks: dict[str, Record]) -> None:
    """Spoil the cells whose sets of patterns differ.

    Digests from different checks can be compared, so a miner that was added later needs no special care.
    """
    listed: dict[str, Any] = {key: checks[key]["cells"][key] for key in members if key in checks}
    for key, listing in listed.items():
        if listing["status"] == "failed":
            members[key].spoil("failed", f"while listing its patterns, {listing['detail']}")
            members[key].output = listing.get("output", "")
    digests = {
        key: listing["digest"]
        for key, listing in listed.items()
        if listing["status"] == "ok" and not listing.get("cut_off")
    }
    wrong = dissenters(digests, lambda key: members[key].miner)
    for key in digests:
        cell, listing = members[key], listed[key]
        if key in wrong:
            cell.spoil("mismatch", listing.get("difference", "its patterns differ from those of the others"))
        elif listing["size"] != cell.count and cell.status == "ok":
            cell.spoil(
                "mismatch",
                f"it counts {cell.count:,} patterns, but lists {listing['size']:,}"
                + ((NEEDS_A_SEED) if cell.subset else ""),
            )
        if cell.status == "mismatch":
            cell.agreement = "differs"
        elif _has_several_miners(members[other] for other in digests):
            cell.agreement = "patterns"


def _compare_with_paper(cell: Result, plan: Record) -> None:
    facts = plan["datasets"][cell.dataset]
    if not (facts.get("as_published") or "unavailable" in facts) or plan["config"]["rounding"] != "down":
        return
    row = (plan["paper"], cell.dataset, cell.support, cell.family)
    cell.published, expected = printed_count(*row), expected_count(*row)
    if cell.count is not None and expected is not None and cell.count != expected:
        corrected = "" if expected == cell.published else " once its misprint is corrected"
        _differs(cell, f"it counts {cell.count:,}, and the paper {expected:,}{corrected}")


def agreed_count(group: dict[str, Result], family: str) -> int | None:
    """Return the family's count in a group of cells, unless its miners are at odds about it."""
    cells = [cell for cell in group.values() if cell.family == family and cell.count is not None and not cell.subset]
    counts = {cell.count for cell in cells if cell.status == "ok"} or {cell.count for cell in cells}
    return counts.pop() if len(counts) == 1 else None
