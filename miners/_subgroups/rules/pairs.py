"""The best rule from each column to one other, by branch and bound on the conclusion's threshold.

For a fixed conclusion, a row gains the share of the table that meets the opposite, less the penalty if it does so
itself. The best premise is then the best box on one column. No threshold of a range does better than a conclusion with
the range's largest share and its fewest exceptions, so one such search can rule out the whole range.

Gains are multiplied by the number of rows. They are then whole numbers for a whole penalty, and add up exactly.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import called, inlined, kernel
from miners._kernels.spans import Record, Span, fields, peek, spans, unset
from miners._subgroups.boxes.climbing import Totals, best_of_totals
from miners._subgroups.boxes.problem import EXCEPT, NOMINAL, Space

# The premise and the conclusion's opposite are conditions `(low, high)`, as in a box.
_BEST = fields(score=float, low=int, high=int, opposite_low=int, opposite_high=int)
# So many thresholds are tried first, which gives a score to prune with.
_FIRST_TRIES = 8
# Each range on the stack is at most half of the one below.
_MAX_DEPTH = 64


class _State(NamedTuple):
    """What one thread needs for one conclusion's column. All but `best` is valid for one premise's column."""

    column: int
    penalty: float
    before: Array  # [code of the conclusion]: the rows with a lower code
    rows: Array  # [code of the premise]
    exceptions: Array  # [code of the premise]: its rows that meet the opposite at hand
    met: Array  # [place in the conclusion's order]: the row's code in the premise's column
    totals: Totals
    stack: Array  # [depth]: where the ranges of thresholds end that wait
    best: Array  # [column of the premise]: _BEST


def best_rules(
    space: Space, column: int, premises: Array, penalty: float, floor: float, stop: Array, exact: bool = True
) -> tuple[Array, bool]:
    """Return for each column the best rule that concludes on `column`, and whether the search came to its end.

    Only the columns `premises` are searched, and only rules that score more than `floor`. Any other has a score of 0.
    """
    codes = int(space.sizes.max()) + 1
    best = np.zeros(len(space.sizes), _BEST)
    best["score"] = floor * space.rows
    state = _State(
        column=column,
        penalty=float(penalty) * space.rows,
        before=np.concatenate([[0], np.cumsum(np.bincount(space.codes[column], minlength=space.sizes[column] + 1))]),
        rows=unset(np.int64, codes),
        exceptions=unset(np.int64, codes),
        met=unset(np.int32, space.rows),
        totals=Totals(unset(float, codes), unset(np.int64, codes)),
        stack=unset(np.int64, _MAX_DEPTH),
        best=best,
    )
    arguments = space, state, premises, exact, stop
    finished = _best_rules.load(*arguments, variant=True)(*arguments)
    best["score"] = np.where(best["score"] > floor * space.rows, best["score"] / space.rows, 0)
    return best, finished and exact


@inlined
def _count(state: _State, first: int, last: int, change: int) -> None:
    """Count the rows with the conclusion's codes from `first` to `last` as exceptions, or take them back."""
    for code in state.met[state.before[first] : state.before[last + 1]]:
        state.exceptions[code] += change


@called
def _try(space: Space, state: _State, premise: int, meeting: int, low: int, high: int, is_a_bound: bool) -> bool:
    """Tell whether a premise beats the best so far, with the exceptions at hand and so many rows `meeting` an opposite.

    Unless that `is_a_bound` for several opposites, the rule becomes the best.
    """
    best: Record = state.best[premise]
    # No premise does better than all the rows that do not meet the opposite.
    if meeting * (len(state.met) - meeting) <= best.score and not is_a_bound:
        return False
    for code in range(space.sizes[premise] + 1):
        state.totals.gain[code] = meeting * state.rows[code] - state.penalty * state.exceptions[code]
        state.totals.rows[code] = state.rows[code]
    choice = best_of_totals(space, premise, state.totals)
    if choice.score <= best.score:
        return False
    if not is_a_bound:
        best.score = choice.score
        best.low = choice.low
        best.high = choice.high
        best.opposite_low = low
        best.opposite_high = high
    return True


@inlined
def _try_codes(space: Space, state: _State, premise: int, first: int, last: int) -> None:
    _count(state, first, last, 1)
    _try(space, state, premise, state.before[last + 1] - state.before[first], first, last, False)


@inlined
def _try_values(space: Space, state: _State, premise: int, stop: Span) -> None:
    size = space.sizes[state.column]
    known = len(state.met) - state.before[1]
    for code in range(1, size + 1):
        _try_codes(space, state, premise, code, code)
        _count(state, code, code, -1)
        if peek(stop):
            return
    # With two values, `=` repeats `≠`.
    if size > 2:
        _count(state, 1, size, 1)
        for code in range(1, size + 1):
            _count(state, code, code, -1)
            _try(space, state, premise, known - (state.before[code + 1] - state.before[code]), code, EXCEPT, False)
            _count(state, code, code, 1)
            if peek(stop):
                return


@inlined
def _outermost(size: int, from_above: bool, first: int, last: int) -> tuple[int, int]:
    """Return the codes of the `first` to the `last` value, as counted from one end."""
    return (size + 1 - last, size + 1 - first) if from_above else (first, last)


@called
def _try_thresholds(space: Space, state: _State, premise: int, from_above: bool, exact: bool, stop: Span) -> None:
    """Try the opposites that take the outermost values of one end. Exceptions are only ever added, in one pass."""
    size = space.sizes[state.column]
    known = len(state.met) - state.before[1]
    state.exceptions[: space.sizes[premise] + 1] = 0
    counted = depth = 0
    state.stack[0] = size - 1
    first = 1
    tried_at = 0
    while depth >= 0 and first < size and not peek(stop):
        low, high = _outermost(size, from_above, counted + 1, first)
        _count(state, low, high, 1)
        counted = first
        last = state.stack[depth] if exact else first
        low, high = _outermost(size, from_above, 1, last)
        meeting = state.before[high + 1] - state.before[low]
        if not exact:
            if _FIRST_TRIES * (meeting - tried_at) >= known:
                _try(space, state, premise, meeting, low, high, False)
                tried_at = meeting
            first += 1
        elif _try(space, state, premise, meeting, low, high, first < last) and first < last:
            depth += 1
            state.stack[depth] = (first + last) // 2
        else:
            first = last + 1
            depth -= 1


@kernel
def _best_rules(given_space: Space, given_state: _State, given_premises: Array, exact: bool, given_stop: Array) -> bool:
    space = spans(given_space)
    state = spans(given_state)
    stop = spans(given_stop)
    order = space.order[state.column]
    size = space.sizes[state.column]
    for premise in spans(given_premises):
        codes = space.codes[premise]
        state.rows[: space.sizes[premise] + 1] = 0
        state.exceptions[: space.sizes[premise] + 1] = 0
        for place in range(len(order)):
            state.met[place] = codes[order[place]]
            state.rows[codes[place]] += 1
        # These come first, and so win a tie with a bound that only missing cells satisfy.
        if space.gaps[state.column]:
            for first, last in ((1, size), (0, 0)):
                _try_codes(space, state, premise, first, last)
                _count(state, first, last, -1)
        if space.kinds[state.column] == NOMINAL:
            _try_values(space, state, premise, stop)
        else:
            for turn in range(0 if size > _FIRST_TRIES or not exact else 2, 4 if exact else 2):
                _try_thresholds(space, state, premise, turn % 2 == 1, turn >= 2, stop)
        if peek(stop):
            return False
    return True
