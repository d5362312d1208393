"""Some rows of a table, ready to be searched, and the way back from a box to conditions on them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from miners._base.arrays import Array
from miners._conditions.condition import Condition, Sign, satisfied
from miners._conditions.rounding import roundest, roundest_between
from miners._subgroups.boxes.problem import (
    CYCLIC,
    EXCEPT,
    NOMINAL,
    NUMERIC,
    SETS,
    SUBSET,
    Gains,
    Space,
    admits,
    make_space,
)
from miners._subgroups.settings import MAX_SET_VALUES, Settings
from miners._tables.mixed import CYCLES, Variable
from miners._tables.values.moments import DAY, NO_ZONE, MomentKind, moment_text
from miners._tables.values.words import meaning

# From a box to conditions that a person can act on, with round thresholds.


def conditions_of(space: Space, variables: Sequence[Variable], box: Array) -> list[Condition]:
    """Describe a box by conditions that cover the same rows.

    Each is the plainest that parts those from the rows that only it keeps out.
    """
    conditions: list[Condition] = []
    failures = space.failures(box)
    inside = failures == 0
    for column in space.columns_of(box):
        variable = variables[column]
        low, high = box[column].tolist()
        failures -= ~admits(low, high, variable.codes)
        kept = _known_codes(variable, inside)
        excluded = _known_codes(variable, (failures == 0) & ~inside)
        if high == 0:
            on_column = [Condition.on(variable, "is missing")]
        elif variable.nominal:
            on_column = _on_words(variable, low, high, kept, excluded)
        elif variable.kind in CYCLES:
            on_column = _on_a_cycle(variable, low, kept, excluded)
        else:
            on_column = on_a_range(variable, kept[0], kept[-1], excluded)
        on_column = on_column or [Condition.on(variable, "is known")]
        # A plainer condition may let in rows that only a later column keeps out.
        failures += ~np.all([satisfied(variable, condition) for condition in on_column], axis=0)
        conditions += on_column
    return conditions


def _known_codes(variable: Variable, rows: Array) -> Array:
    return np.flatnonzero(np.bincount(variable.codes[rows], minlength=1)[1:]) + 1


def _on_words(variable: Variable, low: int, high: int, kept: Array, excluded: Array) -> list[Condition]:
    if high == EXCEPT or low == high:
        listed, negated = [low], high == EXCEPT
    elif low == SUBSET and len(excluded):
        negated = len(excluded) < len(kept)
        listed = (excluded if negated else kept).tolist()
    else:
        return []
    words = [variable.text_of(code) for code in listed]
    signs: tuple[Sign, Sign] = ("=", "≠") if len(words) == 1 else ("in", "not in")
    return [told_from_twins(variable, Condition.on(variable, signs[negated], *words))]


def told_from_twins(variable: Variable, condition: Condition) -> Condition:
    """Make a condition on words verbatim where the column has another spelling of one, as 007 is of 7."""
    if not variable.nominal or not condition.values:
        return condition
    meanings = set(map(meaning, condition.texts))
    has_twins = sum(meaning(word) in meanings for word in variable.values.tolist()) > len(condition.texts)
    return Condition.on(variable, condition.sign, *condition.texts, verbatim=True) if has_twins else condition


def _on_a_cycle(variable: Variable, low: int, kept: Array, excluded: Array) -> list[Condition]:
    if not len(excluded):
        return []
    from_start = np.roll(kept, -int((kept < low).sum()))
    return [Condition.on(variable, "during", variable.text_of(from_start[0]), variable.text_of(from_start[-1]))]


def on_a_range(variable: Variable, first: int, last: int, excluded: Array) -> list[Condition]:
    """Return the bounds that keep the codes from `first` to `last`, and none of the `excluded` ones."""
    below = excluded[excluded < first]
    above = excluded[excluded > last]
    conditions_here = [_bound(variable, first, below.max())] if len(below) else []
    conditions_here += [_bound(variable, last, above.min())] if len(above) else []
    if len(conditions_here) == 2 and conditions_here[0].values == conditions_here[1].values:
        return [Condition.on(variable, "=", *conditions_here[0].texts)]
    return conditions_here


def _bound(variable: Variable, kept: int, excluded: int) -> Condition:
    sign: Sign = "≥" if kept > excluded else "≤"
    inner = variable.values.item(kept - 1)
    outer = variable.values.item(excluded - 1)
    if variable.kind == "numbers":
        return Condition.on(variable, sign, roundest(inner, outer))
    if variable.labels:
        return Condition.on(variable, sign, variable.text_of(kept))
    kind = cast(MomentKind, variable.kind)
    offset = variable.offset_at(kept)
    # It should be round on the clock of the nearest row.
    shift = 0 if offset == NO_ZONE else offset
    if sign == "≥":
        threshold = roundest_between(outer + shift, inner + shift, kind == "dates")
    elif kind == "durations":
        threshold = roundest_between(inner - 1, outer - 1, False)
    elif kind == "dates" and offset == NO_ZONE and not (variable.values % DAY).any():
        threshold = roundest_between(inner, outer, True) - DAY
    else:
        sign = "<"
        threshold = roundest_between(inner + shift, outer + shift, kind == "dates")
    return Condition.on(variable, sign, moment_text(kind, threshold - shift, offset))


# The optimum spends bounds on trimming a row or two. Drop those that add next to nothing.


def _widenings(space: Space, column: int, low: int, high: int) -> Iterator[tuple[int, int]]:
    """Yield no condition at all, or this one with an end or its exception dropped."""
    size = space.sizes[column]
    yield 0, size
    wider = [(1, size)] if high == EXCEPT else []
    if space.kinds[column] == NUMERIC and high > 0:
        wider += [(1, high)] if low > 1 else []
        wider += [(low, size)] if high < size else []
    yield from (ends for ends in wider if ends != (1, size) or space.gaps[column])


def simplified(space: Space, gains: Gains, box: Array, tolerance: float) -> Array:
    """Drop the cheapest bound, for as long as the score stays within `tolerance` of what it was at first."""
    box = box.copy()
    failures = space.failures(box)
    least = space.score(gains, failures == 0) * (1 - tolerance)
    while True:
        inside = failures == 0
        gain = gains.each[inside].sum()
        rows = inside.sum()
        # Only a row that fails just one condition can come in.
        near = np.flatnonzero(failures == 1)
        options = []
        scores = []
        # Of equal losses, that on the later column is taken.
        for column in reversed(space.columns_of(box)):
            codes = space.codes[column, near]
            kept_out = ~admits(box[column, 0], box[column, 1], codes)
            for low, high in _widenings(space, column, box[column, 0], box[column, 1]):
                added = near[kept_out & admits(low, high, codes)]
                options.append((column, low, high))
                scores.append((gain + gains.each[added].sum()) / space.divisor[rows + len(added)])
        best = max(scores, default=0)
        if best < least - gains.tie or best <= gains.tie:
            return box
        scored = list(zip(options, scores, strict=True))
        # An exception that costs little only hides that the pattern is about the column's gaps, so it goes first.
        exceptions = (
            o for o, score in scored if box[o[0], 1] == EXCEPT and o[1] == 1 and score >= max(least, gains.tie)
        )
        column, low, high = next(exceptions, None) or next(o for o, score in scored if score >= best - gains.tie)
        failures -= admits(low, high, space.codes[column]) & ~admits(
            box[column, 0], box[column, 1], space.codes[column]
        )
        box[column] = low, high


# Some rows of a table, ready to be searched. Each column is sorted once, and fewer rows take their order from that.

# With no more values than this, every set is `=`, `≠` or `is known`.
_FEW_VALUES = 3


def has_sets(variable: Variable) -> bool:
    return variable.nominal and _FEW_VALUES < len(variable.values) <= MAX_SET_VALUES


def too_many_for_sets(variables: Sequence[Variable]) -> list[str]:
    return [variable.name for variable in variables if variable.nominal and len(variable.values) > MAX_SET_VALUES]


def _kind_of(variable: Variable, settings: Settings) -> int:
    if variable.nominal:
        return SETS if settings.sets and has_sets(variable) else NOMINAL
    return CYCLIC if variable.kind in CYCLES and not settings.one_sided else NUMERIC


@dataclass(frozen=True, eq=False)
class SearchTable:
    variables: list[Variable]  # those that vary in these rows
    space: Space
    settings: Settings

    @staticmethod
    def of(variables: Sequence[Variable], settings: Settings, least_rows: int) -> "SearchTable | None":
        """Prepare some columns for the search. The result is None where none of them varies."""
        varying = [variable for variable in variables if variable.varies]
        kinds = [_kind_of(variable, settings) for variable in varying]
        return _search_table(varying, kinds, settings, least_rows, None)

    def take(self, kept: Array) -> "SearchTable | None":
        """Return the table of the rows that are marked as `kept`."""
        if kept.all():
            return self
        taken = [variable.take(kept) for variable in self.variables]
        columns = [column for column, variable in enumerate(taken) if variable.varies]
        kinds = self.space.kinds[columns].tolist()
        order = self.space.order_of(kept, columns)
        return _search_table([taken[column] for column in columns], kinds, self.settings, self.space.min_support, order)

    def without(self, names: Collection[str]) -> "SearchTable | None":
        """Return the table without some columns and their cycles."""
        return self._of_columns(
            [number for number, variable in enumerate(self.variables) if variable.column not in names]
        )

    def only(self, column: int) -> "SearchTable":
        table = self._of_columns([column])
        assert table is not None
        return table

    def _of_columns(self, columns: list[int]) -> "SearchTable | None":
        variables = [self.variables[column] for column in columns]
        kinds = self.space.kinds[columns].tolist()
        return _search_table(variables, kinds, self.settings, self.space.min_support, self.space.order[columns])

    def simplified(self, gains: Gains, box: Array) -> Array:
        return simplified(self.space, gains, box, self.settings.tolerance)

    def conditions_of(self, box: Array) -> list[Condition]:
        return conditions_of(self.space, self.variables, box)


def _search_table(
    variables: list[Variable], kinds: list[int], settings: Settings, least_rows: int, order: Array | None
) -> SearchTable | None:
    if not variables:
        return None
    codes = [variable.codes for variable in variables]
    exponent = float(settings.size_exponent)
    space = make_space(codes, kinds, settings.most_columns, least_rows, exponent, bool(settings.one_sided), order)
    return SearchTable(variables, space, settings)
