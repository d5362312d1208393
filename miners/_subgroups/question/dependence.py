"""Which rows of a table belong together. Every test, fold and interval takes that from here.

Rows that belong together are less evidence than their number says. They may be *groups*: the rows of one subject, or
copies of one record. Or they may be neighbours on a *timeline*: a column of dates, or the order of the rows.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import held_notices
from miners._subgroups.settings import ROW_ORDER, Settings
from miners._tables.doubt import refuse_doubts
from miners._tables.mixed import MixedTable, Variable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.moments import read_moment
from miners._tables.values.readings import Readings
from miners._tables.values.selection import find_columns, names_rows
from miners._tables.values.variables import natural_variable, read_variables

# Columns that no pattern uses, since they say how much each row counts or which rows belong together.

# One for each fold, and one more. With fewer, no test could reach a p-value of 0.05 either.
MIN_GROUPS = 6


def _refuse(column: Readings, faulty: Array, what: str, cure: str) -> None:
    count = int(faulty.sum())
    if count:
        others = f", as in {count - 1:,} more" if count > 1 else ""
        raise InputError(f"{column.where(int(faulty.argmax()))}: {what}{others}. {cure}")


def weights_of(column: Readings, kept: Array) -> Array:
    weights = column.as_numbers(column.quantities, ()).numbers()
    refuse_doubts(column.table.source, column.doubts, column.options)
    _refuse(column, kept & ~np.isfinite(weights), "the weight is missing", "Fill it in; 0 leaves the row out.")
    _refuse(column, kept & (weights < 0), "the weight is negative", "Give each row a weight of 0 or more.")
    if not weights[kept].any():
        raise InputError(f"{column.table.source}: every weight in {column.name!r} is 0. Name another column.")
    return weights[kept]


def groups_of(column: Readings, kept: Array) -> Array:
    codes = column.as_words().codes
    _refuse(column, kept & (codes == 0), "the group is missing", "Fill it in, or remove the row.")
    count = len(np.unique(codes[kept]))
    if count < MIN_GROUPS:
        raise InputError(
            f"{column.table.source}: {column.name!r} has too few groups: {count}, where tests and folds need "
            f"{MIN_GROUPS}. Name the column of the subjects whose rows repeat, or leave the option out."
        )
    return codes[kept]


# The signs by which a table shows a subject, copies, a series, or that it was merely sorted.

_SUBJECT = re.compile(
    r"(?i:(.*[^a-z])?(subject|subj|patient|person|participant|user|customer|client|household|family|animal|student"
    r"|device|machine|site|id)([^a-z]*(no|nr|number|code|name))?[^a-z]*|.*#)|.*[a-z]I[Dd]"
)
# Many independent subjects share a place or a category, also where it has a number.
_CATEGORY = re.compile(
    r"(?i).*(zone|region|city|town|country|state|county|borough|district|area|location|place|category|type|class|brand).*"
)
# With no telling name, a column of fewer values, or of more rows for each, is more likely a class than a subject.
_MANY_VALUES, _FEW_ROWS_EACH = 15, 25
# Another column is a trait of the subjects if so much of its variance lies between them.
_TRAIT = 0.3
# Copies matter if a row has so many of them on average.
_MIN_COPIES = 0.2
# By chance, as many pairs of rows differ by one step in one column as are equal. Copies leave under this share.
_NEARLY_EQUAL = 0.3
# Neighbours are judged among so many rows, and have to be alike by so many standard errors.
_SERIES_ROWS, _MIN_DEVIATIONS = 20_000, 3.2


def is_named_as_subject(name: str) -> bool:
    return bool(_SUBJECT.fullmatch(name)) and not _CATEGORY.fullmatch(name)


def subject(variables: Sequence[Variable], target: Variable | None) -> Variable | None:
    """Find a column such as a patient's number, on which the target and other columns hang.

    A column on which only the target hangs is no subject, unless its name says so. It may be the very explanation.
    """
    for column in sorted(variables, key=lambda variable: not is_named_as_subject(variable.name)):
        count, rows = len(column.values), len(column.codes)
        is_named = is_named_as_subject(column.name)
        if not MIN_GROUPS <= count <= rows / 1.5 or _CATEGORY.fullmatch(column.name):
            continue
        is_whole = column.kind == "numbers" and not (column.values % 1).any()
        counts_up = is_whole and column.values[0] in (0, 1) and column.values[-1] <= count
        has_small_groups = count >= _MANY_VALUES and rows <= _FEW_ROWS_EACH * count
        if not ((column.nominal or is_whole) if is_named else has_small_groups and (column.nominal or counts_up)):
            continue
        if target and not _hangs_on(target, column):
            continue
        traits = sum(_share_between(other, column) >= _TRAIT for other in variables if other is not column)
        needed = 1 if target or is_named else 2
        if traits >= needed or (target and is_named and count >= _MANY_VALUES):
            return column
    return None


def _scores(variable: Variable) -> Array:
    """Return standardised numbers for a column: its ranks, or for words whether they are among the commonest."""
    counts = np.bincount(variable.codes)
    by_code = np.cumsum(counts) - counts / 2
    if variable.nominal:
        commonest = np.argsort(-counts, kind="stable")
        by_code[commonest] = np.arange(len(counts)) % 2
    scores = by_code[variable.codes]
    return (scores - scores.mean()) / (scores.std() or 1)


def _hangs_on(variable: Variable, groups: Variable) -> bool:
    """Tell whether the groups' means differ by two standard errors more than chance makes them."""
    counts = np.maximum(1, np.bincount(groups.codes))
    between = (np.bincount(groups.codes, _scores(variable)) ** 2 / counts).sum()
    count = len(groups.values)
    return bool(between > count + 2 * math.sqrt(2 * count * (1 - count / len(groups.codes))))


def _share_between(variable: Variable, groups: Variable) -> float:
    """Return the share of a column's variance between groups. Each is held against the next, so no trend counts."""
    scores = _scores(variable)
    counts = np.maximum(1, np.bincount(groups.codes))
    means = np.bincount(groups.codes, scores) / counts
    within = ((scores - means[groups.codes]) ** 2).sum() / max(1, len(scores) - len(counts))
    between = np.mean(np.diff(means[1:]) ** 2) / 2 - within * np.mean(1 / counts[1:])
    return float(min(between, 1 - within))


def copies(variables: Sequence[Variable]) -> Array | None:
    """Return a number for each distinct row, if rows repeat far more often than their few values could explain."""
    if not variables:
        return None
    rows = len(variables[0].codes)
    generator = np.random.default_rng(0)
    factors = generator.integers(0, 2**63, len(variables), np.uint64) * np.uint64(2) + np.uint64(1)
    hashes = np.zeros(rows, np.uint64)
    for factor, column in zip(factors, variables, strict=True):
        hashes += factor * column.codes.astype(np.uint64)
    distinct, groups, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    equal = float(counts @ (counts - 1.0)) / 2
    by_chance = rows**2 / 2 * math.prod(_equal_pairs_share(column) for column in variables)
    if 2 * equal < _MIN_COPIES * rows or by_chance > _NEARLY_EQUAL * equal:
        return None
    nearly_equal = 0.0
    for factor in factors:
        # Adding a column's factor gives the hash of the row that has the next value there.
        places = np.searchsorted(distinct, distinct + factor) % len(distinct)
        nearly_equal += float(counts @ (counts[places] * (distinct[places] == distinct + factor)))
    return groups if len(distinct) >= _MANY_VALUES and nearly_equal <= _NEARLY_EQUAL * equal else None


def _equal_pairs_share(variable: Variable) -> float:
    shares = np.bincount(variable.codes) / len(variable.codes)
    return float(shares @ shares)


def sort_keys(variables: Sequence[Variable]) -> list[Variable]:
    """Return the columns by which the rows were sorted, first by one and then within it by another."""
    keys: list[Variable] = []
    steps = {variable: np.diff(variable.codes[:_SERIES_ROWS]) for variable in variables}
    within = np.ones(len(steps[variables[0]]), bool)
    for _ in range(3):
        found = [column for column in variables if column not in keys and _is_sorted(column, steps[column][within])]
        keys += found
        for key in found:
            within &= steps[key] == 0
        if not found or within.mean() < 0.5:
            break
    return keys


def _is_sorted(variable: Variable, steps: Array) -> bool:
    """Tell whether a column nearly always moves one way, or has each of its values in one run."""
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    has_few_values = 2 * len(variable.values) < len(steps)
    return min(up, down) <= 0.05 * (up + down) or (has_few_values and up + down <= len(variable.values))


def alike_in_order(
    variables: Sequence[Variable], order: Array, keys: Sequence[Variable], groups: Array | None
) -> list[Variable]:
    """Return the columns in which neighbours are more alike than rows that are some way apart.

    Sorting by `keys` gives other columns a trend or steps, which hardly show over so short a way. Where groups or keys
    of few values come in runs, only rows of one run are compared.
    """
    order = order[:_SERIES_ROWS]
    if len(order) < 2 * _MANY_VALUES:
        return []
    changes = np.zeros(len(order), bool)
    for codes in [key.codes for key in keys if key.kind != "dates"] + ([] if groups is None else [groups]):
        changes_here = np.diff(codes[order], prepend=codes[order[0]]) != 0
        if changes_here.mean() <= 0.5:
            changes |= changes_here
    runs = np.cumsum(changes)
    apart = max(2, min(math.isqrt(len(order)), len(order) // (3 * (runs[-1] + 1))))
    near, far = runs[1:] == runs[:-1], runs[apart:] == runs[:-apart]
    if far.sum() < _MANY_VALUES:
        return []
    alike = []
    for variable in (variable for variable in variables if variable not in keys):
        scores = _scores(variable)[order]
        of_near = ((scores[1:] - scores[:-1]) ** 2)[near].mean()
        of_far = ((scores[apart:] - scores[:-apart]) ** 2)[far].mean()
        # For a rare value, a few neighbours that share it would seem a series.
        evidence = min(far.sum(), 4 * np.count_nonzero(scores[1:] != scores[:-1]))
        if of_near > 0 and math.log((of_far or of_near) / of_near) * math.sqrt(evidence / 2) > _MIN_DEVIATIONS:
            alike.append(variable)
    return alike


# Which rows of a table belong together. Every test, fold and interval takes that from here.

_CELLS_TRIED = 10
# So many columns are enough to show how rows belong together.
_MAX_COLUMNS = 30


@dataclass(frozen=True, eq=False)
class Dependence:
    groups: Array | None = None  # by row, a number for its group
    subject: str = ""  # the column that gives the groups, unless they are copies
    timelines: dict[str, Array] = field(default_factory=dict)  # by name, the rows' codes in time

    def sentence(self, timeline: str | None) -> str:
        """Say what was kept together, with the timeline that turned out to matter."""
        parts = []
        if self.groups is not None:
            parts.append(f"the rows of each {self.subject!r}" if self.subject else "the copies of a row")
        if timeline is not None:
            parts.append("neighbouring rows" if timeline == ROW_ORDER else f"rows that are near in {timeline!r}")
        return f"Allowed for, as they are alike: {', and '.join(parts)}." if parts else ""


def dependence_of(
    raw: RawTable,
    options: ReadOptions,
    settings: Settings,
    known: Sequence[Variable],
    kept: Array,
    target: Variable | None = None,
) -> Dependence:
    """Find what belongs together among the rows that are `kept`. The variables `known` were read already, on all rows.

    Columns that are kept out of the patterns count too, since leaving them out does not make the rows independent.
    """
    if not kept.any():
        return Dependence()
    variables = _telling_variables(raw, options, known, target)
    if not kept.all():
        variables = [variable.take(kept) for variable in variables]
        target = target and target.take(kept)
    variables = [variable for variable in variables if variable.varies]
    groups, name = None, ""
    if settings.groups is not None:
        name = str(settings.groups)
        groups = groups_of(Readings(raw, find_columns(raw, [name])[0], options), kept)
    elif column := subject(variables, target):
        # A row with no subject is a group by itself.
        groups = np.where(column.codes > 0, column.codes, len(column.values) + np.cumsum(column.codes == 0))
        name = column.name
    else:
        groups = copies([*variables, target] if target else variables)
    if settings.time is not None:
        return Dependence(groups, name, {str(settings.time): _named_timeline(raw, options, settings)[kept]})
    return Dependence(groups, name, _timelines(variables, groups, target))


def without_subject(table: MixedTable, dependence: Dependence, options: ReadOptions) -> MixedTable:
    """Keep a column such as `patient` out of the patterns, unless the user has chosen it."""
    if not is_named_as_subject(dependence.subject) or options.given["columns"] is not None:
        return table
    return replace(table, variables=tuple(column for column in table.variables if column.name != dependence.subject))


def _telling_variables(
    raw: RawTable, options: ReadOptions, known: Sequence[Variable], target: Variable | None
) -> list[Variable]:
    by_name = {variable.name: variable for variable in known}
    variables: list[Variable] = []
    for column in raw.columns:
        may_tell = len(variables) < _MAX_COLUMNS or is_named_as_subject(column.name) or _may_hold_dates(column)
        if not may_tell or (target and column.name == target.name):
            continue
        with held_notices(), suppress(InputError):
            variable = by_name.get(column.name) or natural_variable(Readings(raw, column, options), ())
            if not names_rows(variable, options):
                variables.append(variable)
    return variables


def _may_hold_dates(column: RawColumn) -> bool:
    if column.dates is not None or column.numeric or column.ready:
        return column.dates is not None
    moments = (read_moment(str(cell)) for cell in column.cells[:_CELLS_TRIED])
    return any(moment and moment.kind == "dates" for moment in moments)


def _timelines(variables: list[Variable], groups: Array | None, target: Variable | None) -> dict[str, Array]:
    """Return the columns of dates, and the order of the rows if that is a series and no mere sorting."""
    timelines = {}
    for dates in (variable for variable in variables if variable.kind == "dates"):
        # With a target, it is judged later whether they matter, by what a first pattern leaves unexplained.
        if target or alike_in_order(variables, np.argsort(dates.codes, kind="stable"), [dates], groups):
            timelines[dates.name] = dates.codes
    every = [*variables, target] if target else variables
    if not every or any((np.diff(codes) >= 0).all() or (np.diff(codes) <= 0).all() for codes in timelines.values()):
        return timelines
    order = np.arange(len(every[0].codes))
    keys = sort_keys(every)
    alike = alike_in_order(every, order, keys, groups)
    if target not in keys and (target in alike or len(alike) > 1):
        timelines[ROW_ORDER] = order + 1
    return timelines


def _named_timeline(raw: RawTable, options: ReadOptions, settings: Settings) -> Array:
    name, spelled = str(settings.time), settings.spell("time")
    columns = {column.name: column for column in raw.columns}
    if name not in columns:
        if name == ROW_ORDER:
            return np.arange(1, raw.rows + 1)
        raise InputError(f"{raw.source}: there is no column {name!r} for {spelled}. {suggest(name, columns)}")
    with held_notices():
        (variable,) = read_variables(raw, [columns[name]], options)
    if variable.nominal or len(variable.values) < 2:
        raise InputError(
            f"{raw.source}: {name!r} gives no order in time. For {spelled}, name a column of dates or numbers that "
            f"vary, or give {ROW_ORDER}."
        )
    return variable.codes
