"""What an answer holds."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from miners._base.arrays import Array
from miners._discovery.question.objective import Objective
from miners._discovery.question.settings import SIGNIFICANCE, Settings
from miners._patterns.conditions import Condition
from miners._tables.mixed import MixedTable


class Chance(NamedTuple):
    p_value: float  # NaN where the test did not end

    @property
    def timed_out(self) -> bool:
        return math.isnan(self.p_value)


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

    @property
    def proved(self) -> bool:
        return self.best == self.bound

    @property
    def doubtful(self) -> bool:
        return self.chance is not None and not self.chance.p_value <= SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class Point:
    """A pattern that is best at some level: a corner of the curve, or a rung of the ladder."""

    subgroup: Subgroup
    level: float
    headroom: float  # how many times its quality another pattern might have. 1 where it is proved
    unseen: float  # the mean on rows that the search did not see
    totals: tuple[float, float]  # the weight and the sum of its rows before it was simplified
    rung: int = 0  # from 1, if it is one

    @property
    def proved(self) -> bool:
        return self.headroom == 1


@dataclass(eq=False)
class Explanation:
    objective: Objective
    findings: list[Finding] = field(default_factory=list)
    # Why there are no more.
    ending: Literal["top", "chance", "nothing", "time"] = "top"
    ladder: list[Point] = field(default_factory=list)
    curve: list[Point] = field(default_factory=list)
    leaks: list[str] = field(default_factory=list)
    without_leaks: "Explanation | None" = None  # the first pattern and its ladder on the other columns
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Discovery:
    table: MixedTable
    settings: Settings
    held_out: Array
    explanations: list[Explanation]
    interrupted: bool
    timed_out: bool  # whether the limit cut any search short

    @property
    def gave_up(self) -> bool:
        """Tell whether the open proofs were left by the automatic limit's own choice, with time to spare."""
        return self.settings.seconds == "auto" and not self.interrupted and not self.timed_out
