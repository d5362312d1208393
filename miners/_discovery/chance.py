"""The chance that the same search finds as much once the target is shuffled."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._boxes.board import Board, new_board
from miners._boxes.climbing import climbed
from miners._boxes.clock import Clock
from miners._boxes.optimum import NO_BUDGET, swept
from miners._boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Gains, Space
from miners._boxes.workspace import Work, new_work
from miners._discovery.settings import SIGNIFICANCE

_STARTS = 2
_LEAST_MATCHES = 5
# Rows to look at for a shuffle, once the pattern is known not to beat chance.
_SMALL_BUDGET = 5_000_000


class Chance(NamedTuple):
    p_value: float
    timed_out: bool  # whether it might have beaten chance with more time


def chance_of(
    space: Space,
    gains: Gains,
    score: float,
    shuffles: int,
    searches: int,
    seed: tuple[int, ...],
    clock: Clock,
    deadline: float,
) -> Chance:
    """With several `searches`, one for each value of a target, the p-value allows for all (Bonferroni).

    The test ends once enough shuffles match the pattern to rule it out (Besag and Clifford, 1991). A shuffle that is
    left open counts as a match.
    """
    total = (shuffles + 1) * searches - 1
    if tail_bound(space, gains, score) <= 1 / (total + 1):
        return Chance(searches / (total + 1), False)
    enough = max(_LEAST_MATCHES, math.ceil(SIGNIFICANCE * (shuffles + 1)))
    least = score - 2 * gains.tie
    boards = [new_board() for _ in range(clock.threads)]
    works = [new_work(space) for _ in range(clock.threads)]
    matches: list[bool | None] = [None] * total

    def shuffled(number: int) -> Gains:
        return gains.shuffled(np.random.default_rng([*seed, number]))

    def by_climbing(number: int, board: Board, _: Work) -> bool | None:
        return climbed(space, shuffled(number), board, _STARTS, least)[0] > least or None

    def exactly(budget: int, number: int, board: Board, work: Work) -> bool | None:
        board.next_task[0] = board.best[0] = 0
        done, box = swept(space, shuffled(number), work, board, least, [0], first_only=True, budget=budget)
        return box is not None if done else None

    def decide(method: Callable[[int, Board, Work], bool | None], counted: tuple[bool | None, ...]) -> None:
        """Go through the shuffles in order, until enough of those before are as `counted`."""
        numbers = iter(range(total))
        tried = [False] * total

        def toil(board: Board, work: Work) -> None:
            count = seen = 0
            for number in numbers:
                while tried[seen]:
                    count = count + (matches[seen] in counted)
                    seen = seen + 1
                if count >= enough or board.stop[0]:
                    return
                matches[number] = matches[number] or method(number, board, work)
                tried[number] = True

        clock.run([partial(toil, *own) for own in zip(boards, works, strict=True)], boards, deadline)

    decide(by_climbing, (True,))
    ruled_out = matches.count(True) >= enough
    decide(partial(exactly, _SMALL_BUDGET if ruled_out else NO_BUDGET), (True, None))
    against = [number for number, match in enumerate(matches, 1) if match is not False]
    p_value = searches * (enough / against[enough - 1] if len(against) >= enough else (len(against) + 1) / (total + 1))
    return Chance(min(1.0, p_value), p_value > SIGNIFICANCE and None in matches and matches.count(True) < enough)


def tail_bound(space: Space, gains: Gains, score: float) -> float:
    """The number of boxes, times a bound on the chance that any given one scores as much.

    Chernoff's bound holds for drawing without replacement too (Hoeffding, 1963). A box's sum is also minus that of
    the other rows, which is the better view of a large box.
    """
    rows = space.rows
    sizes = space.sizes.astype(float)
    intervals = 2 * sizes if space.one_sided else sizes * (sizes + 1) / 2
    by_kind = {NUMERIC: intervals, NOMINAL: 2 * sizes + 1, CYCLIC: sizes**2, SETS: 2 ** np.minimum(sizes, 62)}
    per_column = np.select([space.kinds == kind for kind in by_kind], list(by_kind.values())) + 1
    log_boxes = np.zeros(space.most_columns + 1) - np.inf
    log_boxes[0] = 0
    for count in np.log(per_column):
        log_boxes[1:] = np.logaddexp(log_boxes[1:], log_boxes[:-1] + count)
    sizes = np.flatnonzero(gains.top >= score * space.curve - 2 * gains.tie * space.curve)
    values, counts = np.unique(gains.each, return_counts=True)
    rates = np.geomspace(1e-3, 30, 60) / np.sqrt((gains.each**2).mean())

    def exponents(sign: int, drawn: Array) -> Array:
        bound = np.zeros(len(sizes))
        for rate in rates:
            log_mean = np.logaddexp.reduce(sign * rate * values + np.log(counts / rows))
            bound = np.minimum(bound, drawn * log_mean - rate * score * space.curve[sizes])
        return bound

    worst = np.minimum(exponents(1, sizes), exponents(-1, rows - sizes)).max(initial=-np.inf)
    return math.exp(min(0.0, np.logaddexp.reduce(log_boxes) + worst))
