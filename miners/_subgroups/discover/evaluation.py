"""Score saved findings on other rows. Nothing is searched, so these figures are not flattered."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.notices import held_notices, notice
from miners._conditions.applying import Written, rows_covered
from miners._conditions.calculation import NoSuchColumnError
from miners._subgroups.chance.errors import in_blocks, interval
from miners._subgroups.question.objective import Objective, Rate
from miners._subgroups.question.posing import pose
from miners._subgroups.question.targets import TIME_UNITS, Split, split_by
from miners._subgroups.settings import Settings
from miners._subgroups.written import question_of, unguarded
from miners._tables.options import ReadOptions
from miners._tables.raw import RawColumn, RawTable
from miners._tables.values.moments import SECOND
from miners._tables.values.selection import name_columns

_MAX_PERIODS = 200
_IN_UNITS = re.compile(rf"(.*) in ({'|'.join(TIME_UNITS)})", re.DOTALL)


class Estimated(NamedTuple):
    """A figure with its 95% interval."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


class Score(NamedTuple):
    pattern: Written
    objective: Objective | None  # None where there is no target
    period: str | None  # None for all rows
    rows: int
    support: int
    share: Estimated
    mean: Estimated
    coverage: Estimated
    overall: float
    parts: dict[str, float]

    def before(self, column: str) -> float:
        """Return one of the findings' own figures."""
        try:
            return float(self.pattern.row.get(column, math.nan))
        except (TypeError, ValueError):
            return math.nan


class _Posed(NamedTuple):
    objective: Objective | None
    kept: Array
    timelines: Mapping[str, Array] = {}


def score_patterns(
    raw: RawTable,
    options: ReadOptions,
    patterns: Sequence[Written],
    target: str | RawColumn | None,
    value: object,
    by: str | None,
) -> list[Score]:
    """Score each pattern on all rows, and then on those of each period."""
    name_columns(raw)
    split = None if by is None else split_by(raw, options, by)
    if split and len(split.values) > _MAX_PERIODS:
        raise InputError(
            f"{raw.source}: {by!r} has {len(split.values):,} values, too many for a line each. "
            f"Name a coarser column, or a part of a date such as 'month({split.column})'."
        )
    questions: dict[tuple[str, str], _Posed] = {}
    scores = []
    with held_notices() as notices:
        for pattern, inside in zip(patterns, rows_covered(raw, options, patterns), strict=True):
            key = str(pattern.row.get("target")), str(pattern.row.get("question"))
            if key not in questions:
                questions[key] = _posed(raw, options, pattern, target, value)
            objective, kept, timelines = questions[key]
            fires = Rate("", inside[kept] * 1.0, groups=objective.groups if objective else None, class_names=("", ""))
            fires = in_blocks(fires, timelines, fires.values)[0]
            scores += [_score(pattern, objective, fires, *period) for period in _periods(split, kept)]
    for message in dict.fromkeys(notices):
        notice(message)
    return scores


def _periods(split: Split | None, kept: Array) -> Iterator[tuple[str | None, Array]]:
    yield None, np.ones(int(kept.sum()), bool)
    if split:
        names = dict(enumerate(split.values, 1)) | {0: "(missing)"}
        yield from ((name, rows) for code, name in names.items() if (rows := split.codes[kept] == code).any())


def _posed(
    raw: RawTable, options: ReadOptions, pattern: Written, target: str | RawColumn | None, value: object
) -> _Posed:
    asked: dict[str, Any] = question_of(pattern.row)
    # The findings know how to read the columns of `where`, which the option alone would not.
    within = rows_covered(raw, options, [pattern.within])[0] if pattern.within else np.ones(raw.rows, bool)
    if not within.any():
        raise InputError(f"{raw.source}: no row has {asked['where']!r}, which the findings are about. Give other rows.")
    saved = unguarded(pattern.row["target"]) if "target" in pattern.row else None
    in_units = _IN_UNITS.fullmatch(saved or "") if all(column.name != saved for column in raw.columns) else None
    wanted = target if target is not None else in_units[1] if in_units else saved
    if wanted is None:
        return _Posed(None, within)
    kept = {name: asked[name] for name in ("given", "compare", "weights", "groups") if name in asked}
    settings = Settings(flags=options.caller == "command", **kept)
    try:
        question = pose(
            raw, options, wanted, value, settings, to_search=False, within=within, mixed_by=asked.get("mix", ())
        )
    except NoSuchColumnError as error:
        if target is not None:
            raise
        notice(
            f"{error} So the rows are only counted. If the target has another name, give {settings.spell('target')}."
        )
        return _Posed(None, within)
    objective = _meant(question.objectives, saved, in_units)
    residuals = objective.influences(np.ones(len(objective.values), bool))
    objective, timeline = in_blocks(objective, question.dependence.timelines, residuals)
    sentence = question.dependence.sentence(timeline)
    if sentence:
        notice(sentence)
    if objective.is_adrift:
        notice(f"{objective.name} drifts, like a random walk. So no interval can be told for its mean.")
    return _Posed(objective, question.kept, question.dependence.timelines)


def _meant(objectives: list[Objective], saved: str | None, in_units: re.Match[str] | None) -> Objective:
    """Choose among the values of a column the one that the findings are about, and give durations their units."""
    fitting = [
        objective for objective in objectives if f"{saved}".endswith(f" = {getattr(objective.outcome, 'value', None)}")
    ]
    objective, *others = fitting or objectives
    if others:
        raise InputError(f"The target has {len(objectives):,} values. Name one, as in {objective.typed!r}.")
    if in_units and objective.seconds_per_unit:
        return objective.rescaled(in_units[0], TIME_UNITS[in_units[2]] / SECOND)
    return objective


def _score(pattern: Written, objective: Objective | None, fires: Rate, period: str | None, rows: Array) -> Score:
    inside = (fires.values > 0) & rows
    counts = int(rows.sum()), int(inside.sum()), Estimated(fires.mean(rows), *interval(fires, rows))
    if objective is None:
        return Score(pattern, None, period, *counts, Estimated(), Estimated(), math.nan, {})
    mean = Estimated(objective.figure(inside), *interval(objective, inside))
    parts = {name: part.value for name, part in objective.parts(inside).items()}
    return Score(
        pattern, objective, period, *counts, mean, _coverage(objective, fires, rows), objective.figure(rows), parts
    )


def _coverage(objective: Objective, fires: Rate, rows: Array) -> Estimated:
    """Return the pattern's share of the target's sum, which is how often it fires if rows weigh as their target."""
    if math.isnan(objective.coverage(rows)):
        return Estimated()
    weighed = replace(fires, weights=objective.values * (1 if objective.weights is None else objective.weights))
    return Estimated(weighed.mean(rows), *interval(weighed, rows))
