"""Run a shuffle test: go through the shuffles on all threads, and stop once enough match (Besag and Clifford, 1991)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from miners._base.arrays import Array
from miners._boxes.clock import Clock
from miners._boxes.problem import Space
from miners._boxes.state.shared import Board, new_board
from miners._discovery.findings import Chance
from miners._discovery.question.objective import Aim
from miners._discovery.question.settings import SIGNIFICANCE

# Climbs for each shuffle. More would make it a little stronger and a lot slower.
STARTS = 2
_LEAST_MATCHES = 5


@dataclass(frozen=True, eq=False)
class Trial:
    """With several `searches`, one for each value of a target, the p-value allows for all (Bonferroni)."""

    space: Space
    aim: Aim
    level: float | None
    groups: Array | None
    shuffles: int
    searches: int
    seed: tuple[int, ...]
    clock: Clock
    deadline: float

    @property
    def total(self) -> int:
        return (self.shuffles + 1) * self.searches - 1

    @property
    def enough(self) -> int:
        """So many matches rule a pattern out."""
        return max(_LEAST_MATCHES, math.ceil(SIGNIFICANCE * (self.shuffles + 1)))

    def generator(self, number: int) -> np.random.Generator:
        return np.random.default_rng([*self.seed, number])

    def matches(self, method: Callable[[int, Board], bool]) -> list[bool] | None:
        """Whether each shuffle matches, up to the one that rules the pattern out. None if time runs out before."""
        outcomes: list[bool | None] = [None] * self.total
        numbers = iter(range(self.total))
        boards = [new_board() for _ in range(self.clock.threads)]

        def toil(board: Board) -> None:
            count = seen = 0
            for number in numbers:
                while (earlier := outcomes[seen]) is not None:
                    count += earlier
                    seen += 1
                if count >= self.enough or board.stop[0]:
                    return
                outcome = method(number, board)
                if board.stop[0]:
                    return
                outcomes[number] = outcome

        self.clock.run([partial(toil, board) for board in boards], boards, self.deadline)
        counted = []
        count = 0
        for outcome in outcomes:
            if outcome is None:
                return None
            counted.append(outcome)
            count += outcome
            if count == self.enough:
                break
        return counted

    def chance(self, matches: list[bool] | None) -> Chance:
        if matches is None:
            return Chance(math.nan)
        count = sum(matches)
        share = count / len(matches) if count >= self.enough else (count + 1) / (self.total + 1)
        return Chance(min(1.0, self.searches * share))
