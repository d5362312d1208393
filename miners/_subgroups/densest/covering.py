"""The list of densest patterns: the best one, then the best on the rows that it leaves, and so on."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.resources import all_cores
from miners._conditions.condition import Condition, covered
from miners._conditions.text import by_column
from miners._subgroups.boxes.budget import Budget, open_budget
from miners._subgroups.boxes.problem import NUMERIC, make_space
from miners._subgroups.boxes.search import Worker, on_workers
from miners._subgroups.chance.discounting import Marked, discounted
from miners._subgroups.chance.monte_carlo import ShuffledColumns
from miners._subgroups.densest.climbing import DensestBox, SortedColumns, climb, density_score, sorted_columns
from miners._subgroups.discover.search_table import conditions_of, on_a_range
from miners._subgroups.question.dependence import Dependence
from miners._subgroups.settings import SIGNIFICANCE, Settings
from miners._tables.mixed import MixedTable, Variable

# A closed pattern in a few words: the bounds that nearly pick its rows out, and what else those rows share.

# The short text selects all of the pattern's rows, and at most this share more.
MAX_EXTRA = 0.15
# A value is shared if this share of the rows have it, which must be so much more than in the table.
_MIN_SHARE, _MIN_EXCESS = 0.7, 0.15
# A range is worth telling if at most this share of the table lies in it.
_WIDEST_RANGE = 0.7
# An end of it is not, if at most this share lies beyond.
_STRAY_SHARE = 0.01
# The text has up to so many columns, where fewer would leave it less than this share of the pattern's score.
_MAX_COLUMNS, _MAX_OF_THE_SCORE = 3, 0.5


class Trait(NamedTuple):
    conditions: list[Condition]
    share: float  # of the pattern's rows
    usual: float  # of the table's


class Description(NamedTuple):
    conditions: list[Condition]
    rows: Array  # marks those that the conditions cover
    expected: float  # their number, if the columns were independent
    traits: list[Trait]  # words first, and the most telling first


def describe(table: MixedTable, numeric: list[Variable], codes: Array, inside: Array, score: float) -> Description:
    box = _short_box(numeric, codes, inside)
    used = [column for column, variable in enumerate(numeric) if tuple(box[column]) != (0, len(variable.values))]
    variables = [numeric[column] for column in used]
    conditions = []
    if used:
        space = make_space([variable.codes for variable in variables], [NUMERIC] * len(used), len(used), 1, 1, False)
        conditions = conditions_of(space, variables, box[used])
    words = [_shared_value(variable, inside) for variable in table.variables if variable.kind in ("words", "order")]
    ranges = [
        _shared_range(variable, low, high)
        for variable, (low, high) in zip(numeric, codes.tolist(), strict=True)
        if low and variable not in variables
    ]
    shared_words, shared_ranges = (sorted(filter(None, group), key=_telling_first) for group in (words, ranges))
    # The bounds that pick the rows out may not show why they are dense. Ranges that they share are added until they do.
    while shared_ranges and len(by_column(conditions)) < _MAX_COLUMNS:
        rows, expected = _figures(table, conditions)
        if density_score(rows.sum(), math.log(expected)) >= _MAX_OF_THE_SCORE * score:
            break
        conditions += shared_ranges.pop(0).conditions
    return Description(conditions, *_figures(table, conditions), shared_words + shared_ranges)


def _telling_first(trait: Trait) -> float:
    return trait.usual - trait.share


def _figures(table: MixedTable, conditions: list[Condition]) -> tuple[Array, float]:
    shares = (float(covered(table, on_column).mean()) for on_column in by_column(conditions).values())
    return covered(table, conditions), table.rows * math.prod(shares)


def _short_box(numeric: list[Variable], codes: Array, inside: Array) -> Array:
    """Return a box with few of the pattern's bounds.

    It takes the column that keeps most other rows out until few are left, and then drops the bounds that it can spare.
    """
    allowed = int(MAX_EXTRA * inside.sum())
    others = np.array([variable.codes[~inside] for variable in numeric])
    low, high = codes[:, :1], codes[:, 1:]
    # [column, side, row]: whether that bound keeps the row out.
    keeps_out = np.stack([others < low, ((others > high) | (others == 0)) & (low > 0)], axis=1)
    chosen = np.zeros(codes.shape, bool)
    left = np.ones(others.shape[1], bool)
    while left.sum() > allowed:
        column = keeps_out[:, :, left].any(axis=1).sum(axis=1).argmax()
        chosen[column] = True
        left &= ~keeps_out[column].any(axis=0)
    failures = keeps_out[chosen].sum(axis=0)
    while chosen.any():
        costs = keeps_out[chosen][:, failures == 1].sum(axis=1)
        if (failures == 0).sum() + costs.min() > allowed:
            break
        cheapest = tuple(np.argwhere(chosen)[costs.argmin()])
        chosen[cheapest] = False
        failures -= keeps_out[cheapest]
    open_ends = np.column_stack([chosen[:, 1], [len(variable.values) for variable in numeric]])
    return np.where(chosen, codes, open_ends)


def _shared_value(variable: Variable, inside: Array) -> Trait | None:
    shares = np.bincount(variable.codes[inside], minlength=len(variable.values) + 1) / inside.sum()
    usual = np.bincount(variable.codes) / len(inside)
    code = int(shares.argmax())
    if shares[code] < max(_MIN_SHARE, usual[code] + _MIN_EXCESS):
        return None
    condition = Condition.on(variable, "=", variable.text_of(code)) if code else Condition.on(variable, "is missing")
    return Trait([condition], float(shares[code]), float(usual[code]))


def _shared_range(variable: Variable, low: int, high: int) -> Trait | None:
    usual = float(((low <= variable.codes) & (variable.codes <= high)).mean())
    if usual > _WIDEST_RANGE:
        return None
    if low == high:
        return Trait([Condition.on(variable, "=", variable.text_of(low))], 1.0, usual)
    below, above = ((variable.codes > 0) & (variable.codes < low)).mean(), (variable.codes > high).mean()
    excluded = (([low - 1]) if below > _STRAY_SHARE else []) + (([high + 1]) if above > _STRAY_SHARE else [])
    conditions = on_a_range(variable, low, high, np.array(excluded, int))
    return Trait(conditions or [Condition.on(variable, "is known")], 1.0, usual)


# The list of densest patterns: the best one, then the best on the rows that it leaves, and so on.

# The starts are dealt out to so many streams that share nothing, so the number of threads changes no result.
_STREAMS = 4
# A stream has about so many cells to spend on its starts, within these limits on their number.
_CELLS_PER_STREAM = 1_500_000
_MIN_STARTS, _MAX_STARTS = 3, 40
# One or two rows are always dense in a table of many columns, and say nothing about it.
_MIN_ROWS = 3
# Copies of fewer records than this are repeated entries and no pattern, unless they are this share of the table.
_MIN_DISTINCT, _MIN_SHARE_OF_COPIES = 5, 0.05
_MAX_PASSED_OVER = 10
# Where rows belong together, so many of a pattern's intervals are weighed.
_MAX_WEIGHED = 5
# Shares of the table's rows, and of the first pattern's score.
_SPLINTER_ROWS, _SPLINTER_SCORE = 0.03, 0.25


@dataclass(frozen=True, eq=False)
class DensePattern:
    codes: Array  # [column, 2]: its lowest and highest code. The lowest is 0 where one of its rows has a gap
    inside: Array
    new_rows: int  # those that no earlier pattern covers
    expected: float
    score: float
    p_value: float  # NaN where it was not tested
    description: Description

    @property
    def support(self) -> int:
        return int(self.inside.sum())


@dataclass(eq=False)
class Densest:
    table: MixedTable
    numeric: list[Variable]  # the columns that are searched
    settings: Settings
    dependence: Dependence
    patterns: list[DensePattern] = field(default_factory=list)
    ending: Literal["top", "chance", "untold", "nothing", "time"] = "nothing"  # why there are no more
    copies: int = 0  # the rows that were passed over as repeated entries
    interrupted: bool = False
    timed_out: bool = False


def find_densest(table: MixedTable, dependence: Dependence, settings: Settings) -> Densest:
    numeric = [variable for variable in table.variables if variable.kind == "numbers"]
    found = Densest(table, numeric, settings, dependence)
    least = _MIN_ROWS if settings.min_support is None else settings.least_rows(table.rows)
    if settings.min_support is not None and least > table.rows:
        raise InputError(
            f"{settings.spell('min_support')} asks for {least:,} rows, and the table has {table.rows:,}. Lower it."
        )
    if len(numeric) < 2:
        return found
    # Compiling does not count against the limit.
    climb(sorted_columns([np.array([1, 2])]), np.ones(2, bool), 1, 1, np.random.default_rng(0), np.zeros(1, np.int64))
    columns = sorted_columns([variable.codes for variable in numeric])
    with open_budget(settings.seconds, settings.threads or all_cores()) as budget:
        _Covering(found, columns, least, budget).fill()
    found.interrupted, found.timed_out = budget.was_interrupted, budget.has_cut_short
    return found


class _Covering:
    def __init__(self, found: Densest, columns: SortedColumns, least_rows: int, budget: Budget) -> None:
        self._found = found
        self._columns = columns
        self._least_rows = least_rows
        self._budget = budget
        self._starts = int(np.clip(_CELLS_PER_STREAM // columns.order.size, _MIN_STARTS, _MAX_STARTS))
        self._test = ShuffledColumns(found.settings, budget, self._best_shuffled_score)
        # By Chernoff's bound, any one box reaches a score with a chance of at most e to minus that score.
        self._log_boxes = sum(math.log1p(math.comb(len(variable.values) + 1, 2)) for variable in found.numeric)

    def fill(self) -> None:
        found = self._found
        uncovered = np.ones(found.table.rows, bool)
        for attempt in range(found.settings.top + _MAX_PASSED_OVER):
            if attempt and self._budget.is_spent:
                found.ending = "time"
                return
            if uncovered.sum() < self._least_rows or (best := self._search(uncovered, attempt)).score <= 1e-9:
                return
            codes, inside, log_expected = _closure(found.numeric, best.inside)
            new = inside & uncovered
            uncovered = uncovered & ~inside
            score = density_score(int(new.sum()), log_expected)
            worth, is_untold = discounted(found.dependence, _narrowest(found.numeric, codes), score, len(codes))
            p_value = self._test.p_value(worth, self._log_boxes - worth)
            if p_value > SIGNIFICANCE:
                found.ending = "untold" if is_untold else "chance"
                return
            if found.settings.min_support is None and _are_copies(found.numeric, new):
                found.copies += int(new.sum())
                continue
            if found.settings.min_support is None and self._is_a_splinter(new, score):
                return
            description = describe(found.table, found.numeric, codes, inside, score)
            found.patterns.append(
                DensePattern(codes, inside, int(new.sum()), math.exp(log_expected), score, p_value, description)
            )
            if len(found.patterns) == found.settings.top:
                found.ending = "top"
                return

    def _is_a_splinter(self, new: Array, score: float) -> bool:
        """Tell whether a later pattern is both small and weak, as the fringes are that a strong one leaves."""
        patterns = self._found.patterns
        return bool(patterns) and new.mean() < _SPLINTER_ROWS and score < _SPLINTER_SCORE * patterns[0].score

    def _search(self, uncovered: Array, attempt: int) -> DensestBox:
        def stream(number: int, worker: Worker) -> DensestBox:
            generator = np.random.default_rng([self._found.settings.seed, 0, attempt, number])
            return climb(self._columns, uncovered, self._least_rows, self._starts, generator, worker.stop)

        self._budget.report(partial(str, f"Looking for pattern {len(self._found.patterns) + 1}"))
        climbs = on_workers(self._budget, [partial(stream, number) for number in range(_STREAMS)])
        return max(climbs, key=lambda climbed: climbed.score)

    def _best_shuffled_score(self, generator: np.random.Generator, worker: Worker) -> float:
        columns = self._columns.shuffled(generator)
        rows = np.ones(self._found.table.rows, bool)
        climbs = (climb(columns, rows, self._least_rows, self._starts, generator, worker.stop) for _ in range(_STREAMS))
        return max(climbed.score for climbed in climbs)


def _closure(numeric: list[Variable], rows: Array) -> tuple[Array, Array, float]:
    """Return the narrowest pattern around some rows, its image, and the logarithm of the rows to be expected in it."""
    codes = np.array([(variable.codes[rows].min(), variable.codes[rows].max()) for variable in numeric])
    inside = np.ones(len(rows), bool)
    log_expected = math.log(len(rows))
    for variable, (low, high) in zip(numeric, codes, strict=True):
        if low:
            admitted = (low <= variable.codes) & (variable.codes <= high)
            inside &= admitted
            log_expected += math.log(admitted.mean())
    return codes, inside, log_expected


def _narrowest(numeric: list[Variable], codes: Array) -> list[Marked]:
    """Return those of a pattern's intervals that keep most rows out."""
    conditions = [
        Marked((low <= variable.codes) & (variable.codes <= high), variable)
        for variable, (low, high) in zip(numeric, codes, strict=True)
    ]
    return sorted(conditions, key=lambda condition: condition.rows.sum())[:_MAX_WEIGHED]


def _are_copies(numeric: list[Variable], rows: Array) -> bool:
    """Tell whether some rows are dense only because they repeat a few records."""
    if rows.mean() >= _MIN_SHARE_OF_COPIES and rows.sum() > _MIN_DISTINCT:
        return False
    distinct = len(np.unique(np.column_stack([variable.codes[rows] for variable in numeric]), axis=0))
    return bool(distinct < min(_MIN_DISTINCT, rows.sum()))
