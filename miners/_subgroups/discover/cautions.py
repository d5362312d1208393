"""What might mislead the reader of an answer, and what to do about it."""

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import rough_text
from miners._subgroups.boxes.problem import SETS
from miners._subgroups.boxes.search import QUICK_STARTS, on_a_worker
from miners._subgroups.chance.monte_carlo import MonteCarloTest
from miners._subgroups.discover import cautions_leakage as leakage
from miners._subgroups.discover.findings import Explanation
from miners._subgroups.discover.search_table import has_sets
from miners._subgroups.discover.target_search import TargetSearch
from miners._subgroups.question.objective import Objective
from miners._subgroups.question.posing import Question
from miners._subgroups.settings import Settings

# Warnings look at no more cells than this, from rows at even steps.
_MOST_CELLS = 1_000_000
_LEAST_SAMPLE = 200
# A mean is made by so many rows, if they are half of it and no more than a tenth of all.
_FEW_ROWS = 5
_CLEARLY_HIGHER = 1.05
_SHUFFLES_FOR_SETS = 39


def find_leaks(question: Question, settings: Settings, explanation: Explanation) -> None:
    """Set aside the columns that are filled in afterwards or that contain the target, and warn of those like it."""
    table, objective = question.table, explanation.objective
    step = max(1, min(table.rows * len(table.variables) // _MOST_CELLS, table.rows // _LEAST_SAMPLE))
    values = objective.outcome.values[::step]
    sample = question.sample(step) if step > 1 else table
    if sample.rows < leakage.LEAST_ROWS or np.ptp(values) == 0:
        return
    gaps = leakage.by_their_gaps(sample, values)
    one_leaks, near = leakage.alone(sample, values)
    together = [] if one_leaks else leakage.together(sample, values)
    contained = [values, *(numbers[::step] for numbers in question.inputs)]
    totals = list(dict.fromkeys(name for part in contained for name in leakage.totals(sample, part)))
    alone = [name for name in near if name not in (*gaps, *together, *totals)] if one_leaks or gaps or together else []
    serials = [name for name in leakage.identifiers(sample, values) if name not in alone]
    explanation.leaks = list(dict.fromkeys([*alone, *together, *totals, *gaps, *serials]))
    explanation.set_aside = [name for name in dict.fromkeys([*totals, *gaps]) if name not in question.named]
    for names, reason in ((totals, "a total that contains {}"), (gaps, "giving {} away by its gaps")):
        if names := [name for name in names if name in explanation.set_aside]:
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
        if names := [name for name in names if name not in explanation.set_aside]:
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
