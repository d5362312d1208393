"""Judge whether the miners agree with each other, and with the paper."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, TypeVar

from harness._cells.journal import Record
from harness._cells.result import Result, Results
from harness._data.paper import expected_count, printed_count

COUNTING = "counting"
_Answer = TypeVar("_Answer", bound=Hashable)


def dissenters(answers: Mapping[str, _Answer]) -> list[str]:
    """Return those who differ from a clear majority. With no such majority, nobody can be trusted.

    >>> dissenters({"a": 1, "b": 1, "c": 2}), dissenters({"a": 1, "b": 2}), dissenters({"a": 1})
    (['c'], ['a', 'b'], [])
    """
    for answer, votes in Counter(answers.values()).most_common(1):
        if 2 * votes > len(answers):
            return [key for key in answers if answers[key] != answer]
    return list(answers)


def judge(results: Results, compared: dict[frozenset[str], Record]) -> None:
    checks = {key: check for keys, check in compared.items() for key in keys}
    for group in results.groups(COUNTING).values():
        for family in {cell.family for cell in group.values()}:
            members = {cell.key: cell for cell in group.values() if cell.family == family and cell.status == "ok"}
            _compare_counts(members)
            _compare_sets(members, checks)
    if results.plan["paper"]:
        for cell in (cell for cell in results.cells if cell.kind == COUNTING):
            _compare_with_paper(cell, results.plan)


def _compare_counts(members: dict[str, Result]) -> None:
    for cell in members.values():
        cell.agreement = "counts" if len(members) > 1 else "alone"
    for what, name in (("count", "count"), ("sum of supports", "support_sum")):
        answers = {key: getattr(cell, name) for key, cell in members.items() if getattr(cell, name) is not None}
        for key in dissenters(answers):
            others = ", ".join(
                f"{answer:,} from {members[k].miner}" for k, answer in answers.items() if answer != answers[key]
            )
            members[key].spoil("mismatch", f"its {what} is {answers[key]:,}, against {others}")
            members[key].agreement = "differs"


def _compare_sets(members: dict[str, Result], checks: dict[str, Record]) -> None:
    """Spoil the cells whose sets of patterns differ.

    Digests from different checks can be compared, so a miner that was added later needs no special care.
    """
    listed: dict[str, Any] = {key: checks[key]["cells"][key] for key in members if key in checks}
    for key, listing in listed.items():
        if listing["status"] == "failed":
            members[key].spoil("failed", f"while listing its patterns, {listing['detail']}")
            members[key].output = listing.get("output", "")
    digests = {key: listing["digest"] for key, listing in listed.items() if listing["status"] == "ok"}
    wrong = dissenters(digests)
    for key in digests:
        cell, listing = members[key], listed[key]
        if key in wrong:
            cell.spoil("mismatch", listing.get("difference", "its patterns differ from those of the others"))
        elif listing["size"] != cell.count and cell.status == "ok":
            cell.spoil("mismatch", f"it counts {cell.count:,} patterns, but lists {listing['size']:,}")
        if cell.status == "mismatch":
            cell.agreement = "differs"
        elif len(digests) > 1:
            cell.agreement = "patterns"


def _compare_with_paper(cell: Result, plan: Record) -> None:
    facts = plan["datasets"][cell.dataset]
    if not (facts.get("as_published") or "unavailable" in facts) or plan["config"]["rounding"] != "down":
        return
    row = (plan["paper"], cell.dataset, cell.support, cell.family)
    cell.published, expected = printed_count(*row), expected_count(*row)
    if cell.count is not None and expected is not None and cell.count != expected:
        corrected = "" if expected == cell.published else " once its misprint is corrected"
        cell.spoil("mismatch", f"it counts {cell.count:,}, and the paper {expected:,}{corrected}")
        cell.agreement = "differs"


def agreed_count(group: dict[str, Result], family: str) -> int | None:
    """Return the family's count in a group of cells, unless its miners are at odds about it."""
    cells = [cell for cell in group.values() if cell.family == family and cell.count is not None]
    counts = {cell.count for cell in cells if cell.status == "ok"} or {cell.count for cell in cells}
    return counts.pop() if len(counts) == 1 else None
