"""The chance that the same search finds as much once the target is shuffled.

Any statistic gives a valid test, if the target and each shuffle get the same one. It is the optimum where that is quick
to tell, and otherwise the score of a climb. So the work is bounded, and the test ends.
"""

import threading
from functools import partial

from miners._boxes.climbing.ascent import ascended
from miners._boxes.problem import Gains
from miners._boxes.search import swept
from miners._boxes.state.shared import Board, new_board
from miners._boxes.state.workspace import new_work
from miners._discovery.findings import Chance
from miners._discovery.statistics.dependent_rows import chance_with_groups, chance_with_weights
from miners._discovery.statistics.monte_carlo import STARTS, Trial
from miners._discovery.statistics.tail_bound import tail_bound

# The exact test is used if a trial shuffle, which does not count, takes no more effort than this.
_PILOT_EFFORT = 500_000
# A shuffle that takes more than this counts as a match.
_MOST_EFFORT = 5_000_000


def chance_of(trial: Trial, gains: Gains, score: float) -> Chance:
    if trial.groups is not None:
        return chance_with_groups(trial, trial.groups)
    if trial.aim.weights is not None:
        return chance_with_weights(trial)
    if tail_bound(trial.space, gains, score) <= 1 / (trial.total + 1):
        return Chance(trial.searches / (trial.total + 1))
    return _Shuffling(trial, gains, score).chance()


class _Shuffling:
    def __init__(self, trial: Trial, gains: Gains, score: float) -> None:
        self._trial = trial
        self._gains = gains
        self._least = score - 2 * gains.tie
        self._climbs: dict[int, float] = {}
        self._own = threading.local()

    def chance(self) -> Chance:
        trial = self._trial
        board = new_board()
        ((is_quick, climbed),) = trial.clock.run([lambda: self._pilot(board)], [board], trial.deadline)
        # Climbing soon finds the shuffles that match. Where they rule the pattern out, they do so for either statistic.
        matches = trial.matches(lambda number, board: self._climb(number, board) > self._least)
        if matches is None:
            return trial.chance(None)
        if is_quick or sum(matches) >= trial.enough:
            exact = trial.matches(partial(self._matches_exactly, _MOST_EFFORT if is_quick else _PILOT_EFFORT))
            return trial.chance(matches if exact is None and sum(matches) >= trial.enough else exact)
        return trial.chance(trial.matches(lambda number, _: self._climbs[number] > climbed - 2 * self._gains.tie))

    def _pilot(self, board: Board) -> tuple[bool, float]:
        """Whether it is quick to show that a shuffle does not match; and the score of a climb on the target itself."""
        space = self._trial.space
        if board.stop[0]:
            return False, 0.0
        gains = self._shuffled(self._trial.total)
        bar = max(self._least, ascended(space, gains, board, STARTS)[0])
        is_quick = self._search(gains, bar, board, _PILOT_EFFORT)[0]
        return is_quick, 0.0 if is_quick or board.stop[0] else ascended(space, self._gains, board, STARTS)[0]

    def _shuffled(self, number: int) -> Gains:
        return self._gains.shuffled(self._trial.generator(number))

    def _climb(self, number: int, board: Board) -> float:
        if number not in self._climbs:
            score = ascended(self._trial.space, self._shuffled(number), board, STARTS, enough=self._least)[0]
            self._climbs[number] = score
        return self._climbs[number]

    def _search(self, gains: Gains, bar: float, board: Board, effort: int) -> tuple[bool, bool]:
        """Whether it came to an end, and whether a box beats the bar."""
        if not hasattr(self._own, "work"):
            self._own.work = new_work(self._trial.space)
        board.next_task[0] = board.best[0] = 0
        done, box = swept(self._trial.space, gains, self._own.work, board, bar, [0], first_only=True, budget=effort)
        return done, box is not None

    def _matches_exactly(self, effort: int, number: int, board: Board) -> bool:
        if self._climb(number, board) > self._least:
            return True
        done, found = self._search(self._shuffled(number), self._least, board, effort)
        return found or not done
