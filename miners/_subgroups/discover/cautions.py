"""What might mislead the reader of an answer, such as a column that gives the target away."""

import re

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import rough_text
from miners._subgroups.boxes.problem import SETS
from miners._subgroups.boxes.search import QUICK_STARTS, on_a_worker
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.discover.findings import Explanation
from miners._subgroups.discover.search_table import has_sets
from miners._subgroups.discover.target_search import TargetSearch
from miners._subgroups.question.objective import Objective
from miners._subgroups.question.posing import Question
from miners._subgroups.settings import Settings
from miners._tables.mixed import CYCLES, MixedTable, Variable
from miners._tables.values.selection import is_serial

# Target leakage: columns that give the target away, as those do that were computed from it, or it from them.

_NEARLY = 0.99
_CLOSELY = 0.98
_MOSTLY = 0.9
_LARGELY = 0.75
_SOMEWHAT = 0.2
MIN_ROWS = 20
# More columns than this are not tried as the parts of a sum.
_MAX_PARTS = 50
_LARGEST = 1e100
_TOTAL = re.compile(r"(?i).*(total|(?<![a-z])(sum|gross)(?![a-z])).*")


def _leak_alone(table: MixedTable, target: Array) -> tuple[bool, list[str]]:
    """Tell whether some column gives the target away by itself, and name those that do so or come near.

    Where the table has any leak, those that come near are likely other measures of the same outcome.
    """
    ranks = np.unique(target, return_inverse=True)[1]
    variables = [variable for variable in table.variables if variable.kind not in CYCLES]
    if ranks.max() > 1:
        shares = {variable.name: _closeness(variable, ranks) for variable in variables}
        return max(shares.values()) >= _CLOSELY, [name for name, share in shares.items() if share >= _MOSTLY]
    shares = {variable.name: _separation(variable, ranks) for variable in variables}
    # A measurement may well part two classes. A yes or no that does so is the same question again.
    one_does = any(
        shares[variable.name] >= (_MOSTLY if len(variable.values) == 2 else _NEARLY) for variable in variables
    )
    return one_does, [name for name, share in shares.items() if share >= _LARGELY]


def identifiers(table: MixedTable, target: Array) -> list[str]:
    """Name the numbers that only identify something and yet go with the target, as when cases were entered last."""
    named = [v for v in table.variables if v.kind == "numbers" and len(v.values) >= MIN_ROWS and is_serial(v)]
    centred = (target - target.mean()) / np.abs(target).max()
    # By chance, the running sum of the target strays this far about once in ten thousand times (Kuiper's test).
    least = max(2.7 * float(np.linalg.norm(centred)), _SOMEWHAT * float(centred[centred > 0].sum()))
    return [variable.name for variable in named if np.ptp(np.cumsum(np.bincount(variable.codes, centred))) >= least]


def _separation(variable: Variable, target: Array) -> float:
    """Return 1 if some values, or an interval or its outside, hold all rows of one class and no other."""
    gains = target - target.mean()
    sums = np.bincount(variable.codes, gains)
    if variable.nominal:
        reached = sums[sums > 0].sum() if 5 * len(sums) <= len(target) else 0
    else:
        running = np.concatenate([[0], np.cumsum(sums[1:])])
        reached = max(np.ptp(running), abs(sums[0]))
    return float(reached / gains[gains > 0].sum())


def _closeness(variable: Variable, target: Array) -> float:
    """Return how closely the column orders the rows as the target does. Words count if they each have one target."""
    known = variable.codes > 0
    codes = variable.codes[known]
    ranks = target if known.all() else np.unique(target[known], return_inverse=True)[1]
    if 2 * known.sum() < len(known) or np.ptp(codes) == 0 or np.ptp(ranks) == 0:
        return 0.0
    if variable.nominal:
        one_rank = np.zeros(len(variable.values) + 1, ranks.dtype)
        one_rank[codes] = ranks
        return float(5 * len(variable.values) <= len(codes) and (one_rank[codes] == ranks).all())
    return _absolute_correlation(codes, ranks)


def _absolute_correlation(one: Array, other: Array) -> float:
    # np.corrcoef has a fixed cost that adds up to most of a second on 10,000 columns.
    x, y = one - one.mean(), other - other.mean()
    return float(abs(x @ y) / np.sqrt((x @ x) * (y @ y)))


def by_their_gaps(table: MixedTable, target: Array) -> list[str]:
    """Name the columns that are filled in only once the outcome is known, such as the date of a cancellation."""
    gaps = {
        v.name: v.codes == 0 for v in table.variables if v.kind not in CYCLES and not v.codes.all() and v.codes.any()
    }
    scaled = target / np.abs(target).max()
    return [name for name, missing in gaps.items() if _absolute_correlation(missing, scaled) >= _MOSTLY]


def _leak_together(table: MixedTable, target: Array) -> list[str]:
    """Name columns that add up to the target, or flags of which any one sets it."""
    flags = [v for v in table.variables if v.is_flag and (v.codes == 2).sum() >= MIN_ROWS]
    causes = [flag for flag in flags if (target[flag.codes == 2] == 1).all()]
    if len(causes) > 1 and np.any([flag.codes == 2 for flag in causes], axis=0).sum() >= _MOSTLY * (target != 0).sum():
        return [flag.name for flag in causes]
    factors, errors = _as_a_sum(table, target)
    return list(factors) if factors and np.abs(errors).max() <= 1e-3 * target.std() else []


def _containing_totals(table: MixedTable, target: Array) -> list[str]:
    """Name the columns that contain the target, as a bill does the tip. The table may lack their other parts."""
    if target.min() < 0 or target.max() > _LARGEST or len(np.unique(target)) <= 2:
        return []
    factors, errors = _as_a_sum(table, target)
    is_a_difference = sorted(factors.values())[-2:] == [-1, 1] and errors.std() < _LARGELY * target.std()
    numbers = (variable for variable in table.variables if variable.kind == "numbers")
    suspects = (v for v in numbers if _TOTAL.fullmatch(v.name) or (is_a_difference and factors.get(v.name) == 1))
    return [variable.name for variable in suspects if _could_contain(variable, target)]


def _could_contain(total: Variable, target: Array) -> bool:
    known = total.codes > 0
    sums, parts = total.numbers()[known], target[known]
    if known.sum() < MIN_ROWS or (sums >= parts).mean() < _NEARLY or np.abs(sums).max() > _LARGEST:
        return False
    # A sum rises by about one with each unit of a part, or by more if its other parts do too.
    return bool(np.cov(sums, parts)[0, 1] > max(_LARGELY * parts.var(), _SOMEWHAT * parts.std() * sums.std()))


def _as_a_sum(table: MixedTable, target: Array) -> tuple[dict[str, float], Array]:
    """Return the columns that are added or subtracted to come nearest to the target, and what is left of it."""
    parts = [v for v in table.variables if v.kind == "numbers" and v.codes.all()]
    if not 1 < len(parts) <= min(_MAX_PARTS, table.rows // 3):
        return {}, target
    columns = np.column_stack([part.numbers() for part in parts])
    if not max(np.abs(columns).max(), np.abs(target).max()) < _LARGEST:
        return {}, target
    factors = np.linalg.lstsq(columns, target)[0].round()
    if np.abs(factors).max() != 1:
        return {}, target
    by_name = {part.name: factor for part, factor in zip(parts, factors, strict=True) if factor}
    return by_name, target - columns @ factors


# What might mislead the reader of an answer, and what to do about it.

# Warnings look at no more cells than this, from rows at even steps.
_MAX_CELLS = 1_000_000
_MIN_SAMPLE = 200
# A mean is made by so many rows, if they are half of it and no more than a tenth of all.
_FEW_ROWS = 5
_CLEARLY_HIGHER = 1.05
_SHUFFLES_FOR_SETS = 39


def find_leaks(question: Question, settings: Settings, explanation: Explanation) -> None:
    """Set aside the columns that are filled in afterwards or that contain the target, and warn of those like it."""
    table, objective = question.table, explanation.objective
    step = max(1, min(table.rows * len(table.variables) // _MAX_CELLS, table.rows // _MIN_SAMPLE))
    values = objective.outcome.values[::step]
    sample = question.sample(step) if step > 1 else table
    if sample.rows < MIN_ROWS or np.ptp(values) == 0:
        return
    gaps = by_their_gaps(sample, values)
    one_leaks, near = _leak_alone(sample, values)
    together = [] if one_leaks else _leak_together(sample, values)
    contained = [values, *(numbers[::step] for numbers in question.inputs)]
    totals = list(dict.fromkeys(name for part in contained for name in _containing_totals(sample, part)))
    alone = [name for name in near if name not in (*gaps, *together, *totals)] if one_leaks or gaps or together else []
    serials = [name for name in identifiers(sample, values) if name not in alone]
    explanation.leaks = list(dict.fromkeys([*alone, *together, *totals, *gaps, *serials]))
    explanation.set_aside = [name for name in dict.fromkeys([*totals, *gaps]) if name not in question.named]
    for names, reason in ((totals, "a total that contains {}"), (gaps, "giving {} away by its gaps")):
        names = [name for name in names if name in explanation.set_aside]
        if names:
            explanation.cautions.append(
                f"Set aside, as {reason.format(objective.name)}: {some(map(repr, names))}. "
                f"To search one, name it in {settings.spell('columns')}."
            )
    claims = (
        (alone, "{} gives" if len(alone) == 1 else "{} each give", "If one was computed from the other"),
        (together, "Together, {} give", "If they are its parts"),
        (serials, "The numbering in {} gives", "If it is only an identifier"),
    )
    for names, subject, condition in claims:
        names = [name for name in names if name not in explanation.set_aside]
        if names:
            who = subject.format(some(map(repr, names)))
            cure = settings.spell("exclude", names[:8])
            explanation.cautions.append(f"{who} {objective.name} away. {condition}, use {cure}.")


def warn_of_a_low_level(target: TargetSearch, explanation: Explanation) -> None:
    objective = explanation.objective
    level = target.settings.fixed_level
    if level is not None and objective.excess(objective.worst, level) >= 0:
        cure = "Lower" if objective.low else "Raise"
        explanation.cautions.append(
            f"All rows are {objective.side} the level, or at it. {cure} {target.settings.spell('level')}."
        )


def warn_of_outliers(explanation: Explanation) -> None:
    objective = explanation.objective.outcome
    if objective.classes:
        return
    firsts = [*(finding.subgroup for finding in explanation.findings), *(rung.subgroup for rung in explanation.ladder)]
    places = {"the first pattern": firsts[0].inside} if firsts else {}
    places |= {
        f"pattern {n}": found.subgroup.inside
        for n, found in enumerate(explanation.findings[1:], 2)
        if not found.doubtful
    }
    places["the table"] = np.ones(len(objective.values), bool)
    for place, rows in places.items():
        share = _share_of_the_few(objective, rows)
        if share > 0.5:
            explanation.cautions.append(
                f"In {place}, {_FEW_ROWS} rows make {min(share, 1):.0%} of the mean, and the median is "
                f"{rough_text(float(np.median(objective.values[rows])))}. "
                f"A yes or no, such as whether {objective.name} is above some value, would be a steadier target."
            )
            return


def _share_of_the_few(objective: Objective, rows: Array) -> float:
    """Return the share of the rows' sum that a few of them make. With values of both signs, their sizes count."""
    sizes = np.abs(objective.values[rows]) * (1 if objective.weights is None else objective.weights[rows])
    if len(sizes) < 10 * _FEW_ROWS or not sizes.any():
        return 0
    return float(np.partition(sizes, -_FEW_ROWS)[-_FEW_ROWS:].sum() / sizes.sum())


def advise_sets(target: TargetSearch, explanation: Explanation) -> None:
    """Advise sets of values where they score clearly higher.

    Sets fit noise better too. So where the first pattern did not beat chance, they have to.
    """
    settings = target.settings
    table = target.table
    could = np.array([has_sets(variable) for variable in table.variables])
    if settings.sets or not could.any() or not explanation.findings or target.budget.is_spent:
        return
    space = table.space._replace(kinds=np.where(could, SETS, table.space.kinds))
    gains, unit = target.objective.gains(target.settings.fixed_level, for_proof=False)
    weights = target.objective.weights
    score, box = on_a_worker(target.budget, lambda worker: worker.climb(space, gains, 2 * QUICK_STARTS, weights))
    gain = score * unit / space.rows**settings.size_exponent / explanation.findings[0].best
    if gain < _CLEARLY_HIGHER or not (space.kinds[space.columns_of(box)] == SETS).any():
        return
    if explanation.findings[0].doubtful:
        test = MonteCarloTest(
            space=space,
            objective=target.objective,
            level=None,
            shuffles=_SHUFFLES_FOR_SETS,
            seed=(settings.seed,),
            budget=target.budget,
        )
        matches = test.matches(
            lambda n, worker: worker.climb(space, gains.shuffled(test.generator(n)), QUICK_STARTS)[0] >= score
        )
        if matches is None or any(matches):
            return
    names = [table.variables[column].name for column in space.columns_of(box) if could[column]]
    option = "--sets" if settings.flags else "sets=True"
    explanation.cautions.append(
        f"A set of values of {some(map(repr, names))} scores {gain - 1:.0%} higher. Try {option}."
    )
