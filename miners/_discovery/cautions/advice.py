"""What might mislead the reader of an answer, and what to do about it."""

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import percent, rough_text
from miners._boxes.problem import SETS
from miners._boxes.search import QUICK_STARTS, on_a_worker
from miners._discovery.cautions import leakage
from miners._discovery.cautions.subjects import subject_of
from miners._discovery.findings import Explanation
from miners._discovery.question.derived import Comparison
from miners._discovery.question.objective import Objective
from miners._discovery.searches.search_table import has_sets
from miners._discovery.searches.target_search import TargetSearch
from miners._discovery.statistics.errors import deviations_above
from miners._discovery.statistics.monte_carlo import MonteCarloTest

# Warnings look at no more cells than this, from rows at even steps.
_MOST_CELLS = 1_000_000
_LEAST_SAMPLE = 200
# A mean is made by so many rows, if they are half of it and no more than a tenth of all.
_FEW_ROWS = 5
_CLEARLY_HIGHER = 1.05
_SHUFFLES_FOR_SETS = 39
# The mix of two groups matters if it differs by so many standard errors, and makes this share of a pattern's excess.
_BEYOND_CHANCE, _MUCH_OF_IT = 3, 0.2


def add_cautions(target: TargetSearch, explanation: Explanation) -> None:
    table = target.question.table
    objective = target.whole_objective
    spell = target.settings.spell
    step = min(table.rows * len(table.variables) // _MOST_CELLS, table.rows // _LEAST_SAMPLE)
    values = objective.outcome.values[:: max(1, step)]
    sample = target.question.sample(step) if step > 1 else table
    if sample.rows < leakage.LEAST_ROWS or np.ptp(values) == 0:
        return
    gaps = leakage.by_their_gaps(sample, values)
    one_leaks, near = leakage.alone(sample, values)
    together = [] if one_leaks else leakage.together(sample, values)
    alone = [name for name in near if name not in (*gaps, *together)] if one_leaks or gaps or together else []
    totals = [name for name in leakage.totals(sample, values) if name not in (*alone, *together)]
    serials = [name for name in leakage.identifiers(sample, values) if name not in alone]
    explanation.leaks = list(dict.fromkeys([*alone, *together, *totals, *gaps, *serials]))
    claims = (
        (alone, "{} gives" if len(alone) == 1 else "{} each give", "If one was computed from the other"),
        (together, "Together, {} give", "If they are its parts"),
        (totals, "As a total, {} may give", "If it contains the target"),
        (serials, "The numbering in {} gives", "If it is only an identifier"),
        (gaps, "The gaps in {} give", "If a cell is filled in only afterwards"),
    )
    for names, subject, condition in claims:
        if names:
            who = subject.format(some(map(repr, names)))
            explanation.cautions.append(f"{who} {objective.name} away. {condition}, use {spell('exclude', names[:8])}.")
    if target.objective.groups is None and (column := subject_of(sample, values)):
        explanation.has_subjects = True
        explanation.cautions.append(
            f"{column.name!r} looks like the subject of repeated rows, and {objective.name} hangs on it. "
            f"Such rows are no independent evidence: use {spell('groups', [column.name])}."
        )


def warn_of_a_low_level(target: TargetSearch, explanation: Explanation) -> None:
    objective = explanation.objective
    level = target.settings.fixed_level
    if level is not None and objective.excess(objective.worst, level) >= 0:
        cure = "Lower" if objective.low else "Raise"
        explanation.cautions.append(
            f"All rows are {objective.side} the level, or at it. {cure} {target.settings.spell('level')}."
        )


def warn_of_a_mix(explanation: Explanation) -> None:
    """Warn where the first pattern stands out because it is commoner in one of the groups that are compared."""
    objective = explanation.objective
    firsts = [own.subgroup for own in explanation.findings if not own.doubtful] or [
        r.subgroup for r in explanation.ladder
    ]
    if not isinstance(objective, Comparison) or not firsts:
        return
    inside = firsts[0].inside
    within, mix = objective.sources(inside)
    beyond_its_share = within + mix - objective.totals(inside)[0] / objective.totals()[0] * objective.overall
    membership = Objective(**objective.with_values(inside * 1.0))
    is_uneven = abs(deviations_above(membership, objective.is_b, ~objective.is_b)) > _BEYOND_CHANCE
    if is_uneven and abs(mix) > _MUCH_OF_IT * abs(beyond_its_share):
        a, b = (
            f"{percent(share)} of {name}"
            for share, name in zip(objective.shares_of_groups(inside), objective.sides, strict=True)
        )
        explanation.cautions.append(
            f"The groups differ in their mix: the first pattern holds {a}, and {b}. That is part of why it stands out, "
            "so judge it by its two means."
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
        if (share := _share_of_the_few(objective, rows)) > 0.5:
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
            lambda n, own: own.climb(space, gains.shuffled(test.generator(n)), QUICK_STARTS)[0] >= score
        )
        if matches is None or any(matches):
            return
    names = [table.variables[column].name for column in space.columns_of(box) if could[column]]
    option = "--sets" if settings.flags else "sets=True"
    explanation.cautions.append(
        f"A set of values of {some(map(repr, names))} scores {gain - 1:.0%} higher. Try {option}."
    )
