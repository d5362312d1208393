"""What might mislead the reader of an answer, and what to do about it."""

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import rough_text
from miners._boxes.climbing.ascent import ascended
from miners._boxes.problem import SETS
from miners._boxes.state.shared import new_board
from miners._discovery.cautions import leakage
from miners._discovery.cautions.subjects import subject_of
from miners._discovery.findings import Explanation
from miners._discovery.question.targets import Target
from miners._discovery.searches.search_table import has_sets
from miners._discovery.searches.target_search import Study
from miners._discovery.statistics.monte_carlo import STARTS, Trial

# Warnings look at no more cells than this, from rows at even steps.
_MOST_CELLS = 1_000_000
_LEAST_SAMPLE = 200
# A mean is made by so many rows, if they are half of it and no more than a tenth of all.
_FEW_ROWS = 5
_CLEARLY_HIGHER = 1.05


def add_cautions(study: Study, explanation: Explanation) -> None:
    table = study.question.table
    target = study.target
    spell = study.settings.spell
    step = min(table.rows * len(table.variables) // _MOST_CELLS, table.rows // _LEAST_SAMPLE)
    values = target.values[:: max(1, step)]
    sample = study.question.sample(step) if step > 1 else table
    if sample.rows < leakage.LEAST_ROWS or np.ptp(values) == 0:
        return
    gaps = leakage.by_their_gaps(sample, values)
    alone = [name for name in leakage.alone(sample, values) if name not in gaps]
    together = [] if alone else leakage.together(sample, values)
    explanation.giveaways = [*alone, *together, *gaps]
    claims = (
        (alone, "{} gives" if len(alone) == 1 else "{} each give", "If one was computed from the other"),
        (together, "Together, {} give", "If they are its parts"),
        (gaps, "The gaps in {} give", "If a cell is filled in only afterwards"),
    )
    for names, subject, condition in claims:
        if names:
            who = subject.format(some(map(repr, names)))
            explanation.cautions.append(f"{who} {target.name} away. {condition}, use {spell('exclude', names[:8])}.")
    if study.groups is None and (column := subject_of(sample, values)):
        explanation.cautions.append(
            f"{column.name!r} looks like the subject of repeated rows, and {target.name} hangs on it. "
            f"Such rows are no independent evidence: use {spell('groups', [column.name])}."
        )


def warn_of_outliers(explanation: Explanation) -> None:
    target = explanation.target
    if target.classes:
        return
    firsts = [*(finding.subgroup for finding in explanation.findings), *(rung.subgroup for rung in explanation.ladder)]
    places = {"the first pattern": firsts[0].inside} if firsts else {}
    places |= {
        f"pattern {n}": found.subgroup.inside
        for n, found in enumerate(explanation.findings[1:], 2)
        if not found.doubtful
    }
    places["the table"] = np.ones(len(target.values), bool)
    for place, rows in places.items():
        if (share := _share_of_the_few(target, rows)) > 0.5:
            explanation.cautions.append(
                f"In {place}, {_FEW_ROWS} rows make {min(share, 1):.0%} of the mean, and the median is "
                f"{rough_text(float(np.median(target.values[rows])))}. "
                f"A yes or no, such as whether {target.name} is above some value, would be a steadier target."
            )
            return


def _share_of_the_few(target: Target, rows: Array) -> float:
    """Of the sum, or with values of both signs of the sum of their sizes."""
    sizes = np.abs(target.values[rows]) * (1 if target.weights is None else target.weights[rows])
    if len(sizes) < 10 * _FEW_ROWS or not sizes.any():
        return 0
    return float(np.partition(sizes, -_FEW_ROWS)[-_FEW_ROWS:].sum() / sizes.sum())


def advise_sets(study: Study, explanation: Explanation) -> None:
    """Sets fit noise better too. So where the first pattern did not beat chance, they have to."""
    settings = study.settings
    ground = study.ground
    could = np.array([has_sets(variable) for variable in ground.variables])
    if settings.sets or not could.any() or not explanation.findings or study.clock.passed(study.deadline):
        return
    space = ground.space._replace(kinds=np.where(could, SETS, ground.space.kinds))
    gains, unit = study.aim.gains(study.first_level, for_proof=False)
    board = new_board()
    climb = [lambda: ascended(space, gains, board, 2 * STARTS, study.aim.weights)]
    ((score, box),) = study.clock.run(climb, [board], study.deadline)
    gain = score * unit / space.rows**settings.size_exponent / explanation.findings[0].best
    if gain < _CLEARLY_HIGHER or not (space.kinds[space.columns_of(box)] == SETS).any():
        return
    if explanation.findings[0].doubtful:
        trial = Trial(space, study.aim, None, None, 39, 1, (settings.seed,), study.clock, study.deadline)
        matches = trial.matches(
            lambda n, own: ascended(space, gains.shuffled(trial.generator(n)), own, STARTS)[0] >= score
        )
        if matches is None or any(matches):
            return
    names = [ground.variables[column].name for column in space.columns_of(box) if could[column]]
    option = "--sets" if settings.flags else "sets=True"
    explanation.cautions.append(
        f"A set of values of {some(map(repr, names))} scores {gain - 1:.0%} higher. Try {option}."
    )
