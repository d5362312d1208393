"""The list of the kinds of cell. Nothing else in the planner, the runner or the report names one."""

from collections.abc import Iterable, Mapping
from typing import Any

from harness._run.best_pattern_kind import BestPattern
from harness._run.counting_kind import Counting
from harness._run.kind import CellKind

KINDS: dict[str, CellKind] = {kind.name: kind for kind in (Counting(), BestPattern())}


def kind_of_entry(entry: Mapping[str, Any]) -> CellKind:
    """Return the kind that a config's dataset entry asks for. A later kind's key comes before an earlier one's."""
    asked = [kind for kind in KINDS.values() if entry.get(kind.keys[0]) is not None]
    return (asked or list(KINDS.values())[:1])[-1]


def kind_of_miner(miner_kind: object) -> CellKind:
    return next((kind for kind in KINDS.values() if miner_kind in kind.miner_kinds), KINDS[Counting.name])


def setting_title(kinds: Iterable[str]) -> str:
    titles = {KINDS[kind].setting_title for kind in kinds}
    return titles.pop() if len(titles) == 1 else "Setting"
