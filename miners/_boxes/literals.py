"""Try the conditions on a set of columns that are no intervals: `= v`, `≠ v`, `is missing`, and a bound's one side.

The columns are nested loops, each over these *steps*:

    0           no literal. On numbers, the intervals; or only their lower bounds, if they are to be one-sided
    1           the upper bounds, if they are to be one-sided
    2           is missing
    3, 4, ...   = first value, ≠ first value, = second value, ...

What step 0 can reach, plus the negative gain that a literal removes, bounds what the literal can reach. That rules out
`≠ v` for most rare values.
"""

import numpy as np

from miners._boxes.board import Board
from miners._boxes.frames import Node
from miners._boxes.intervals import halted, search_intervals
from miners._boxes.merging import by_code
from miners._boxes.problem import EXCEPT, LITERALS, Gains, Space, admits
from miners._boxes.roots import LOWER, UPPER, root_node
from miners._boxes.ties import offer
from miners._boxes.workspace import ALL_ROWS, Work
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span

_NOT_BEGUN, _FREE, _OTHER_SIDE, _MISSING, _FIRST_VALUE = range(-1, 4)


@inlined
def _literal_at(step: int) -> tuple[int, int]:
    """The condition of a step from _MISSING on."""
    if step == _MISSING:
        return 0, 0
    value, negated = divmod(step - _FIRST_VALUE, 2)
    return value + 1, EXCEPT if negated else value + 1


@inlined
def _rows_before(work: Work, place: int) -> Span:
    """Those that the literals of the earlier columns keep."""
    choice = work.literals.choices[place]
    listed = work.rows.firsts if choice.source == ALL_ROWS else work.literals.kept[choice.source]
    return listed[: choice.count]


@inlined
def _best_interval(space: Space, work: Work, node: Node, rows: Span) -> float:
    """The highest sum of all the rows, or of any interval on the node's one column (Kadane's scan)."""
    kept_gain = work.literals.kept_gain
    for row in work.rows.firsts[: work.rows.state.count]:
        kept_gain[row] = 0.0
    for row in rows:
        kept_gain[row] = node.gain[row]
    bound = node.bounds[0]
    codes = space.codes[bound.column]
    best = run = total = 0.0
    code = 0
    for row in by_code(space, work.rows, bound.place, bound.column):
        if codes[row] != code:
            # No interval holds the missing cells.
            run = run if code else 0.0
            best = max(best, run)
            run = max(run, 0.0)
            code = codes[row]
        run += kept_gain[row]
        total += kept_gain[row]
    return max(best, run, total)


@inlined
def _search_rest(space: Space, gains: Gains, work: Work, board: Board) -> float:
    """With every literal chosen, search the intervals. Returns a sum that no box of these rows exceeds."""
    rows = _rows_before(work, len(work.columns))
    node = root_node(space, work)
    total = hope = 0.0
    support = 0
    for row in rows:
        total += node.gain[row]
        hope += max(node.gain[row], 0.0)
        support += node.weight[row]
    work.control.effort += len(rows)
    if len(node.bounds) == 0:
        offer(space, gains, work, total, support)
        return total
    reach = hope
    if len(node.bounds) == 2 and space.rules & LITERALS:
        reach = _best_interval(space, work, node, rows)
    if reach > work.bar.floor and support >= space.min_support:
        search_intervals(space, gains, work, board, node, rows, hope)
    return reach


@inlined
def _weigh(space: Space, work: Work, place: int) -> None:
    """The positive and the negative gain at each code. Of a numeric column, all known values count as code 1."""
    column = work.columns[place]
    codes = space.codes[column]
    last_code = space.sizes[column] if space.nominal[column] else 1
    good = work.literals.good[place]
    bad = work.literals.bad[place]
    good[: last_code + 1] = 0.0
    bad[: last_code + 1] = 0.0
    all_good = all_bad = 0.0
    for row in _rows_before(work, place):
        gain = work.rows.gain[row]
        sums = bad if gain < 0 else good
        sums[min(codes[row], last_code)] += abs(gain)
        all_good += max(gain, 0.0)
        all_bad += max(-gain, 0.0)
    work.literals.choices[place].good = all_good
    work.literals.choices[place].bad = all_bad


@inlined
def _reach_of(work: Work, place: int, low: int, high: int) -> float:
    """A sum that no box with this literal exceeds."""
    choice = work.literals.choices[place]
    good = work.literals.good[place]
    bad = work.literals.bad[place]
    if high == EXCEPT:
        good_kept = choice.good - good[low] - good[0]
        bad_removed = bad[low] + bad[0]
    else:
        good_kept = good[low]
        bad_removed = choice.bad - bad[low]
    return min(good_kept, max(choice.free_reach, 0.0) + bad_removed)


@inlined
def _take_next_step(space: Space, work: Work, place: int) -> bool:
    """Move a column's choice on to the next step that may be worth it. False if there is none."""
    choice = work.literals.choices[place]
    column = work.columns[place]
    size = space.sizes[column]
    nominal = space.nominal[column]
    choice.step += 1
    choice.low = 0
    choice.high = size
    choice.sides = 0
    if choice.step == _FREE:
        if not nominal:
            choice.sides = LOWER if space.one_sided else LOWER | UPPER
        return True
    if choice.step == _OTHER_SIDE:
        if space.one_sided and not nominal:
            choice.sides = UPPER
            return True
        choice.step = _MISSING
    if choice.step == _MISSING:
        if nominal or space.gaps[column]:
            _weigh(space, work, place)
        if not space.gaps[column]:
            choice.step = _FIRST_VALUE

    steps = _FIRST_VALUE + 2 * size if nominal else _FIRST_VALUE
    while choice.step < steps:
        choice.low, choice.high = _literal_at(choice.step)
        reach = _reach_of(work, place, choice.low, choice.high)
        repeats_another = choice.high == EXCEPT and size <= 2
        if not repeats_another and (reach > work.bar.floor or not space.rules & LITERALS):
            return True
        choice.reach = max(choice.reach, reach)
        choice.step += 1
    return False


@inlined
def _hand_on(space: Space, work: Work, place: int) -> None:
    """Start the next column's loop, on the rows that this one's literal keeps."""
    choice = work.literals.choices[place]
    following = work.literals.choices[place + 1]
    following.step = _NOT_BEGUN
    following.reach = -np.inf
    if choice.step < _MISSING:
        following.source = choice.source
        following.count = choice.count
        return
    codes = space.codes[work.columns[place]]
    kept = work.literals.kept[place]
    low = choice.low
    high = choice.high
    count = 0
    for row in _rows_before(work, place):
        kept[count] = row
        count += admits(low, high, codes[row])
    following.source = place
    following.count = count


@inlined
def search_literals(space: Space, gains: Gains, work: Work, board: Board) -> None:
    """Offer a box on the set's columns with the highest sum above the floor, if there is one."""
    choices = work.literals.choices
    choices[0].step = _NOT_BEGUN
    choices[0].reach = -np.inf
    choices[0].source = ALL_ROWS
    choices[0].count = work.rows.state.count
    place = 0
    while not halted(work, board):
        if place == len(work.columns):
            reach = _search_rest(space, gains, work, board)
        elif _take_next_step(space, work, place):
            _hand_on(space, work, place)
            place += 1
            continue
        else:
            reach = choices[place].reach
        if place == 0:
            return
        place -= 1
        choices[place].reach = max(choices[place].reach, reach)
        if choices[place].step == _FREE:
            choices[place].free_reach = reach
