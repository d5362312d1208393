"""What an answer holds."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from miners._base.arrays import Array
from miners._conditions.condition import Condition
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import SIGNIFICANCE, Settings
from miners._tables.mixed import MixedTable

# A bound that is more than this many times the best says no more than that there is no proof.
TELLING_HEADROOM = 1.25


class Chance(NamedTuple):
    p_value: float  # NaN where the test did not end
    on_unseen_rows: bool = False  # whether it is that of a later pattern's mean on them
    cannot_be_told: bool = False  # whether dependence reaches too far for any test

    @property
    def is_significant(self) -> bool:
        return self.p_value <= SIGNIFICANCE

    @property
    def timed_out(self) -> bool:
        return math.isnan(self.p_value)


class Unseen(NamedTuple):
    """A pattern's mean on rows that the search did not see."""

    mean: float  # NaN where there is no such row, or time ran out
    is_uncertain: bool = False  # whether it says too little to be shown

    @property
    def stated(self) -> float:
        return math.nan if self.is_uncertain else self.mean


NOT_SEEN = Unseen(math.nan)


@dataclass(frozen=True, eq=False)
class Subgroup:
    """A pattern, with its figures on the whole table."""

    conditions: list[Condition]
    inside: Array
    support: int
    mean: float
    coverage: float
    holdout_support: int
    holdout_mean: float


@dataclass(frozen=True, eq=False)
class Finding:
    subgroup: Subgroup
    level: float  # in the target's units, as are the qualities
    quality: float
    best: float
    bound: float
    new_rows: int  # those that no earlier pattern covers
    new_mean: float
    chance: Chance | None
    unseen: Unseen = NOT_SEEN  # of a later pattern's new rows

    @property
    def proved(self) -> bool:
        return self.best == self.bound

    @property
    def doubtful(self) -> bool:
        return self.chance is not None and not self.chance.is_significant


@dataclass(frozen=True, eq=False)
class Point:
    """A pattern that is best at some level: a corner of the curve, or a rung of the ladder."""

    subgroup: Subgroup
    level: float
    headroom: float  # how many times its quality another pattern might have. 1 where it is proved
    unseen: Unseen
    totals: tuple[float, float]  # the weight and the sum of its rows before it was simplified
    rung: int = 0  # from 1, if it is one

    @property
    def proved(self) -> bool:
        return self.headroom == 1


class StandIn(NamedTuple):
    printed: list[Condition]
    other: list[Condition]
    different: int  # the rows that only one of the two selects


@dataclass(eq=False)
class Explanation:
    objective: Objective
    findings: list[Finding] = field(default_factory=list)
    # Why there are no more.
    ending: Literal["top", "chance", "nothing", "time"] = "top"
    ladder: list[Point] = field(default_factory=list)
    curve: list[Point] = field(default_factory=list)
    stand_ins: list[StandIn] = field(default_factory=list)
    failed_dates: tuple[int, Finding] | None = None  # from its rank on, the search went on without dates
    leaks: list[str] = field(default_factory=list)  # the columns that give the target away
    set_aside: list[str] = field(default_factory=list)  # those of them that were not searched
    allowed_for: str = ""  # a sentence on the rows that belong together
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Discovery:
    table: MixedTable
    settings: Settings
    held_out: Array
    explanations: list[Explanation]
    interrupted: bool
    timed_out: bool  # whether the limit cut any search short
    asked: dict[str, Any]  # as in the question
    is_curve: bool = False

    @property
    def gave_up(self) -> bool:
        """Tell whether the open proofs were left by the automatic limit's own choice, with time to spare."""
        return self.settings.seconds == "auto" and not self.interrupted and not self.timed_out
