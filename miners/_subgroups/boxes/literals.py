"""Try the conditions on a set of columns that are no intervals: `= v`, `≠ v`, `is missing` and the like.

The columns are nested loops, each over these *steps*:

    step        NUMERIC          NOMINAL                  CYCLIC                        SETS
    0           the intervals    no literal               the intervals                 the sets, if it has no gaps
    1           one-sided, these are the lower bounds and this step has the upper ones
    2           is missing       is missing               is missing                    is missing
    3                            is known                                               is known, and the sets
    4, 5, ...                    = 1, ≠ 1, = 2, ...       wrap round to 1, to 2, ...

What the column's known rows can reach, plus the negative gain that `≠ v` removes, bounds what `≠ v` can reach. So on
a column of many values, those rows are searched with *leeway*: the floor is lowered by that gain. If nothing is found
there, one search has ruled out every rare value.
"""

import numpy as np

from miners._kernels.compiler import inlined
from miners._kernels.spans import Record, Span
from miners._subgroups.boxes.incumbent import offer
from miners._subgroups.boxes.intervals import halted, search_intervals
from miners._subgroups.boxes.merging import by_code
from miners._subgroups.boxes.nodes import Node
from miners._subgroups.boxes.problem import (
    CYCLIC,
    EXCEPT,
    EXCEPTIONS,
    LITERALS,
    NOMINAL,
    NUMERIC,
    SETS,
    Gains,
    Space,
    admits,
)
from miners._subgroups.boxes.roots import EACH_VALUE, LOWER, UPPER, WRAP, root_node
from miners._subgroups.boxes.shared import SharedState, begin_intervals, pruning_floor
from miners._subgroups.boxes.workspace import ALL_ROWS, Work

_NOT_BEGUN, _FREE, _OTHER_SIDE, _MISSING, _KNOWN, _FIRST_VALUE = range(-1, 5)
_NO_LITERAL = -2
# A unit of effort is one entry of a node, which takes as long as a row does in so many plain passes.
_PLAIN_PASSES = 5
# With fewer values, trying each costs less than leeway does. So it does with more leeway than this share of the floor.
_MIN_VALUES = 5
_MAX_LEEWAY = 0.15


@inlined
def _steps_of(kind: int, size: int) -> int:
    if kind == NOMINAL:
        return _FIRST_VALUE + 2 * size
    return _FIRST_VALUE + max(0, size - 2) if kind == CYCLIC else _FIRST_VALUE


@inlined
def _literal_at(space: Space, column: int, step: int) -> tuple[int, int, int]:
    """Return a step's condition, and the sides that it leaves open.

    `low` is _NO_LITERAL where the column skips the step.
    """
    kind = space.kinds[column]
    size = space.sizes[column]
    has_gaps = space.gaps[column] > 0
    if step == _FREE:
        if kind in (NOMINAL, SETS):
            return 0, size, EACH_VALUE if kind == SETS and not has_gaps else 0
        return 0, size, LOWER if space.one_sided and kind == NUMERIC else LOWER | UPPER
    if step == _OTHER_SIDE and space.one_sided and kind == NUMERIC:
        return 0, size, UPPER
    if step == _MISSING and has_gaps:
        return 0, 0, 0
    if step == _KNOWN and has_gaps and (kind == SETS or (kind == NOMINAL and size > 1)):
        return 1, size, EACH_VALUE if kind == SETS else 0
    if step >= _FIRST_VALUE and kind == CYCLIC:
        last = step - _FIRST_VALUE + 1
        return last + 2, last, WRAP
    if step >= _FIRST_VALUE:
        value, negated = divmod(step - _FIRST_VALUE, 2)
        if not negated:
            return value + 1, value + 1, 0
        # With two values, `≠` repeats `=`.
        if size > 2:
            return value + 1, EXCEPT, 0
    return _NO_LITERAL, 0, 0


@inlined
def _rows_before(work: Work, place: int) -> Span:
    """Return those that the literals of the earlier columns keep."""
    choice = work.literals.choices[place]
    listed = work.rows.firsts if choice.source == ALL_ROWS else work.literals.kept[choice.source]
    return listed[: choice.count]


@inlined
def _best_interval(space: Space, work: Work, node: Node, rows: Span) -> float:
    """Return the highest sum of all the rows, or of any interval on the node's one column (Kadane's scan)."""
    kept_gain = work.literals.kept_gain
    work.control.effort += 2 * work.rows.state.count // _PLAIN_PASSES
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
def _search_rest(space: Space, gains: Gains, work: Work, shared: SharedState) -> float:
    """Search the intervals once every literal is chosen, and return a sum that no box of these rows exceeds."""
    rows = _rows_before(work, len(work.columns))
    node = root_node(space, work, shared.stop)
    total = optimistic_estimate = 0.0
    support = 0
    for row in rows:
        total += node.gain[row]
        optimistic_estimate += max(node.gain[row], 0.0)
        support += node.weight[row]
    work.control.effort += len(rows) // _PLAIN_PASSES
    if len(node.bounds) == 0:
        offer(space, gains, work, total, support)
        return total
    if support < space.min_support:
        return -np.inf
    reach = optimistic_estimate
    leeway = work.literals.choices[len(work.columns)].leeway
    if len(node.bounds) == 2 and node.only_intervals and space.rules & LITERALS:
        reach = _best_interval(space, work, node, rows)
        leeway = 0.0
    begin_intervals(work, leeway)
    if reach <= pruning_floor(work):
        return reach
    search_intervals(space, gains, work, shared, node, rows, optimistic_estimate)
    if not space.rules & EXCEPTIONS:
        return reach
    return min(reach, max(pruning_floor(work), work.cutoff.highest) + work.cutoff.margin + 2 * gains.noise)


@inlined
def _weigh(space: Space, work: Work, place: int) -> None:
    """Add up the positive and the negative gain at each code. Of a numeric column, all known values count as code 1."""
    column = work.columns[place]
    codes = space.codes[column]
    last_code = 1 if space.kinds[column] == NUMERIC else space.sizes[column]
    good = work.literals.good[place]
    bad = work.literals.bad[place]
    good[: last_code + 1] = 0.0
    bad[: last_code + 1] = 0.0
    all_good = all_bad = 0.0
    work.control.effort += (work.literals.choices[place].count + 4 * last_code) // _PLAIN_PASSES
    for row in _rows_before(work, place):
        gain = work.rows.gain[row]
        sums = bad if gain < 0 else good
        sums[min(codes[row], last_code)] += abs(gain)
        all_good += max(gain, 0.0)
        all_bad += max(-gain, 0.0)
    work.literals.choices[place].good = all_good
    work.literals.choices[place].bad = all_bad


@inlined
def _reach_of(work: Work, place: int, kind: int) -> float:
    """Return a sum that no box with the column's literal exceeds."""
    choice = work.literals.choices[place]
    good = work.literals.good[place]
    bad = work.literals.bad[place]
    low = choice.low
    if kind != NOMINAL:
        # Its other steps leave sides open, so one says nothing of another.
        if choice.high == 0:
            return good[0]
        return choice.good - good[0] - (good[choice.high + 1] if choice.sides == WRAP else 0.0)
    # With nothing left to choose after it, a literal's sum is known.
    is_final = place == len(work.columns) - 1 and not choice.has_sides
    if low == choice.high:
        return good[low] - bad[low] if is_final else min(good[low], choice.free_reach + choice.bad - bad[low])
    if choice.high == EXCEPT:
        good_kept = choice.good - good[low] - good[0]
        bad_kept = choice.bad - bad[low] - bad[0]
        return good_kept - bad_kept if is_final else min(good_kept, choice.known_reach + bad[low])
    return min(choice.good - good[0], choice.free_reach + bad[0])


@inlined
def _leeway_for(space: Space, gains: Gains, work: Work, place: int) -> float:
    """Return what the column's step adds to the leeway: enough for the exceptions that are within _MAX_LEEWAY."""
    column = work.columns[place]
    size = space.sizes[column]
    has_known_rows = work.literals.choices[place].step == (_KNOWN if space.gaps[column] else _FREE)
    if not space.rules & EXCEPTIONS or space.kinds[column] != NOMINAL or size < _MIN_VALUES or not has_known_rows:
        return 0.0
    largest = 0.0
    for bad in work.literals.bad[place][1 : size + 1]:
        if largest < bad <= _MAX_LEEWAY * work.cutoff.floor:
            largest = bad
    return largest + 2 * work.cutoff.margin + 4 * gains.noise


@inlined
def _note_reach(choice: Record, reach: float) -> None:
    """Record a sum that no box of the choice's current step exceeds."""
    choice.reach = max(choice.reach, reach)
    if choice.step == _FREE:
        choice.free_reach = reach
    if choice.step in (_FREE, _KNOWN):
        choice.known_reach = reach


@inlined
def _take_next_step(space: Space, work: Work, place: int) -> bool:
    """Move a column's choice on to the next step that may be worth it. False if there is none."""
    choice = work.literals.choices[place]
    column = work.columns[place]
    kind = space.kinds[column]
    while choice.step + 1 < _steps_of(kind, space.sizes[column]):
        choice.step += 1
        if choice.step == _FREE and (kind in (NOMINAL, CYCLIC) or space.gaps[column]):
            _weigh(space, work, place)
        choice.low, choice.high, choice.sides = _literal_at(space, column, choice.step)
        if choice.low == _NO_LITERAL:
            continue
        if choice.step < _MISSING or not space.rules & LITERALS:
            return True
        reach = _reach_of(work, place, kind)
        if reach > work.cutoff.floor - choice.leeway:
            return True
        _note_reach(choice, reach)
    return False


@inlined
def _hand_on(space: Space, gains: Gains, work: Work, place: int) -> None:
    """Start the next column's loop, on the rows that this one's literal keeps."""
    choice = work.literals.choices[place]
    following = work.literals.choices[place + 1]
    following.step = _NOT_BEGUN
    following.reach = -np.inf
    following.leeway = choice.leeway + _leeway_for(space, gains, work, place)
    following.has_sides = choice.has_sides or choice.sides != 0
    if choice.step < _MISSING:
        following.source = choice.source
        following.count = choice.count
        return
    codes = space.codes[work.columns[place]]
    kept = work.literals.kept[place]
    low = choice.low
    high = choice.high
    count = 0
    work.control.effort += choice.count // _PLAIN_PASSES
    for row in _rows_before(work, place):
        kept[count] = row
        count += admits(low, high, codes[row])
    following.source = place
    following.count = count


@inlined
def search_literals(space: Space, gains: Gains, work: Work, shared: SharedState) -> None:
    """Offer a box on the set's columns with the highest sum above the floor, if there is one."""
    choices = work.literals.choices
    choices[0].step = _NOT_BEGUN
    choices[0].reach = -np.inf
    choices[0].leeway = 0.0
    choices[0].has_sides = False
    choices[0].source = ALL_ROWS
    choices[0].count = work.rows.state.count
    place = 0
    while not halted(work, shared):
        if place == len(work.columns):
            reach = _search_rest(space, gains, work, shared)
        elif _take_next_step(space, work, place):
            _hand_on(space, gains, work, place)
            place += 1
            continue
        else:
            reach = choices[place].reach
        if place == 0:
            return
        place -= 1
        _note_reach(choices[place], reach)
