"""What `discover` tells a person: the patterns, what is proved, what beats chance, and what to do next."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from miners._base.errors import some
from miners._base.text import headroom, plural
from miners._conditions.text import ALL_ROWS, AND
from miners._subgroups.answers.answer import Contents
from miners._subgroups.answers.blocks import Block, Heading, Notes, Step, Table
from miners._subgroups.answers.exports import curve_frame, findings_frame, shown_frame
from miners._subgroups.answers.findings_tables import RUNG, UNCERTAIN, curve_table, findings_tables
from miners._subgroups.answers.wording import shown_phrases, worth_showing
from miners._subgroups.answers.wording_verdicts import TOO_FAR, cause_of_ending
from miners._subgroups.chance.errors import interval
from miners._subgroups.discover.findings import TELLING_HEADROOM, Discovery, Explanation, Finding
from miners._subgroups.discover.search_table import too_many_for_sets
from miners._subgroups.question.derived import Comparison
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import MOST_SET_VALUES, SIGNIFICANCE

# Of a longer curve, the terminal shows about so many patterns.
_MOST_POINTS = 20


def _heading(discovery: Discovery, objective: Objective) -> Heading:
    level, where = discovery.settings.fixed_level, discovery.asked.get("where")
    text = objective.heading()
    if isinstance(objective, Comparison):
        low, high = interval(objective, np.ones(len(objective.values), bool))
        if not math.isnan(low):
            text += f" (95% interval: {objective.amount(low)} to {objective.amount(high)})"
        if objective.low:
            text += ". Where that is lower"
    if level is not None:
        text += f". Patterns {objective.side} {objective.amount(level)}"
    return Heading(text if where is None else f"Among rows with {where}. {text}")


def discovery_contents(discovery: Discovery) -> Contents:
    from miners._subgroups.plots.findings import draw_findings
    from miners._subgroups.plots.findings_curve_plot import draw_curves

    is_curve = discovery.is_curve
    remarks = [remark for explanation in discovery.explanations for remark in _remarks(discovery, explanation)]
    return Contents(
        discovery.explanations[0].objective.name,
        discovery.table.source,
        lambda: list(_curves(discovery) if is_curve else _findings(discovery)),
        partial(curve_frame if is_curve else findings_frame, discovery),
        [*remarks, *limits_of(discovery)],
        lambda only: draw_curves(discovery) if is_curve else draw_findings(discovery, only),
        partial(shown_frame, discovery),
    )


def _remarks(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    rank, failed = explanation.failed_dates or (0, None)
    if failed and rank <= max(1, len(worth_showing(discovery, explanation))):
        verdict = "cannot be told from" if failed.chance and failed.chance.cannot_be_told else "is no better than"
        yield f"From pattern {rank} on, dates were left out, since {_text_of(discovery, failed)} {verdict} chance."
    yield explanation.allowed_for
    yield from explanation.cautions


def _text_of(discovery: Discovery, finding: Finding) -> str:
    return AND.join(shown_phrases(discovery.table, finding.subgroup.conditions).values()) or ALL_ROWS


def _findings(discovery: Discovery) -> Iterator[Block]:
    for explanation in discovery.explanations:
        yield _heading(discovery, explanation.objective)
        yield from _answer(discovery, explanation)
    yield Notes(
        [*limits_of(discovery), " ".join(_legend(discovery))], _next_step(discovery), len(discovery.explanations) == 1
    )


def _answer(discovery: Discovery, explanation: Explanation) -> Iterator[Block]:
    if worth_showing(discovery, explanation):
        yield from map(Table, findings_tables(discovery, explanation))
    chance = " ".join((_chance_of_columns if discovery.settings.each_column else _chance)(discovery, explanation))
    stand_ins = _stand_ins(discovery, explanation)
    yield Notes([*_proof(discovery, explanation), chance, *stand_ins, *_remarks(discovery, explanation)])


def _curves(discovery: Discovery) -> Iterator[Block]:
    for explanation in discovery.explanations:
        points = explanation.curve
        yield _heading(discovery, explanation.objective)
        if not points:
            yield Notes(list(_chance(discovery, explanation)))
            continue
        step = -(-len(points) // _MOST_POINTS)
        shown = [
            point for number, point in enumerate(points) if point.rung or number % step == 0 or point is points[-1]
        ]
        yield Table(curve_table(discovery, explanation.objective, shown))
        proved = sum(point.proved for point in points)
        sentences = [f"These are {len(shown)} of {len(points)} patterns; -o FILE writes them all."] if step > 1 else []
        if proved < len(points):
            sentences.append(
                f"{proved} of {len(points)} are proved, as {_cause(discovery)}. The others are the best found."
            )
        else:
            price = ", but for the price of simplifying" if discovery.settings.tolerance else ""
            sentences.append(f"All are proved: no {_kind(discovery)} is better at any level{price}.")
        yield Notes([*sentences, *_remarks(discovery, explanation)])
    is_uncertain = any(point.unseen.is_uncertain for own in discovery.explanations for point in own.curve)
    closing = [
        *limits_of(discovery),
        f"{RUNG} marks the ladder. 'unseen' is the mean on rows that the search did not see, and the one to expect.",
        f"{UNCERTAIN} is too uncertain to state." * is_uncertain,
    ]
    step_after = "choose a pattern, and give its --level in place of --tradeoff. That also tests it against chance."
    yield Notes(closing, Step("Next:", step_after), continues=True)


def _stand_ins(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    for printed, other, different in explanation.stand_ins:
        one, two = (AND.join(shown_phrases(discovery.table, own).values()) for own in (printed, other))
        yield f"Stand-in: {two} selects the same rows as {one}" + f", but for {different:,}" * bool(different) + "."


def _numbered(ranks: list[int]) -> str:
    if len(ranks) == 1:
        return f"Pattern {ranks[0]}"
    if len(ranks) > 2 and ranks[-1] - ranks[0] == len(ranks) - 1:
        return f"Patterns {ranks[0]} to {ranks[-1]}"
    return f"Patterns {', '.join(map(str, ranks[:-1]))} and {ranks[-1]}"


def _cause(discovery: Discovery) -> str:
    return cause_of_ending(discovery.interrupted)


def _kind(discovery: Discovery) -> str:
    settings = discovery.settings
    kind = "one-sided pattern" if settings.one_sided else "pattern"
    if settings.each_column:
        kind = "other condition on its column"
    elif settings.most_columns < len(discovery.table.variables):
        kind += f" on {'up to ' * (settings.most_columns > 1)}{plural(settings.most_columns, 'column')}"
    return kind if settings.min_support is None else f"{kind} with that support"


def _proof(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    shown = dict(enumerate(worth_showing(discovery, explanation), 1))
    kind = _kind(discovery)
    if proved := [rank for rank, finding in shown.items() if finding.proved]:
        loss = max(shown[rank].best / shown[rank].quality for rank in proved)
        if loss > 1 + 1e-9:
            cost = f"at most {headroom(1, loss)} of its score"
            yield f"{_numbered(proved)}: the proved best {kind}, simplified for {cost}."
        else:
            yield f"{_numbered(proved)}: proved. No {kind} scores higher."
    open_rungs = [rung for rung in explanation.ladder[1:] if not rung.proved]
    if still_open := [rank for rank in shown if rank not in proved]:
        cause = "" if discovery.gave_up else f", as {_cause(discovery)}"
        widest = max(shown[rank].bound / shown[rank].quality for rank in still_open)
        yield f"{_numbered(still_open)}: best so far{cause}, and not proved.{_limit(f'No {kind}', widest)}"
    if open_rungs:
        count = "one is" if len(open_rungs) == 1 else f"the last {len(open_rungs)} are"
        which = count if open_rungs == explanation.ladder[-len(open_rungs) :] else "some are"
        widest = max(rung.headroom for rung in open_rungs)
        yield f"Of the narrower ones, {which} best so far, and not proved.{_limit('Nothing', widest)}"


def _limit(nothing: str, factor: float) -> str:
    return f" {nothing} scores more than {headroom(1, factor)} higher." if factor <= TELLING_HEADROOM else ""


def _chance(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    findings = explanation.findings
    settings = discovery.settings
    if real := [rank for rank, finding in enumerate(findings, 1) if finding.chance and not finding.doubtful]:
        yield f"{_numbered(real)} {'beats' if len(real) == 1 else 'beat'} chance."
    elif findings and not settings.shuffles:
        yield f"Not tested against chance, so this may be noise. {settings.spell('shuffles')} tests it."
    if explanation.ending == "chance":
        yield _doubt(discovery, explanation, bool(real))
    elif explanation.ending == "time":
        yield f"No {'further ' * bool(findings)}pattern was sought to the end, as {_cause(discovery)}."
    elif explanation.ending == "nothing":
        beaten = "the table's mean" if settings.fixed_level is None else "that level"
        yield f"No {'further ' * bool(findings)}pattern is {explanation.objective.side} {beaten}."


def _chance_of_columns(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    findings = explanation.findings
    real = sum(not finding.doubtful for finding in findings)
    if not discovery.settings.shuffles:
        yield "Not tested against chance, so these may be noise."
    elif findings:
        yield f"Of {plural(len(discovery.table.variables), 'column')}, {real:,} beat{'s' * (real == 1)} chance."
    else:
        yield f"No condition is {explanation.objective.side} the level."
    if real > len(worth_showing(discovery, explanation)):
        yield f"{discovery.settings.spell('top')} shows more of them."
    if explanation.ending == "time":
        yield f"Not all were searched, as {_cause(discovery)}."


def _doubt(discovery: Discovery, explanation: Explanation, after_others: bool) -> str:
    spell = discovery.settings.spell
    last = explanation.findings[-1]
    assert last.chance
    if last.chance.timed_out:
        rank = len(explanation.findings)
        cause = (
            f"as {_cause(discovery)}." if discovery.interrupted else f"for lack of time. Raise {spell('time_limit')}."
        )
        return f"Pattern {rank} is not shown to beat chance, {cause}"
    if not after_others and not last.subgroup.conditions:
        return "No pattern does better than all rows."
    if 1 / (discovery.settings.shuffles + 1) > SIGNIFICANCE:
        return f"Nothing can beat chance with so few shuffles. Raise {spell('shuffles')} to at least 19."
    so_far = "" if last.proved else "found so far "
    if last.chance.on_unseen_rows:
        return f"The next best does not hold up on unseen rows (p = {last.chance.p_value:.2g})."
    pattern = _text_of(discovery, last)
    if last.chance.cannot_be_told:
        return f"Whether {pattern} beats chance cannot be told: {TOO_FAR}."
    if after_others:
        return f"Nothing else {so_far}beats chance (p = {last.chance.p_value:.2g})."
    if isinstance(explanation.objective, Comparison) and discovery.settings.fixed_level is None:
        return f"No subgroup {so_far}differs from that beyond chance (p = {last.chance.p_value:.2g})."
    return (
        f"Nothing {so_far}beats chance. Chance alone often gives as much (p = {last.chance.p_value:.2g}) "
        f"as the best pattern here, {pattern}."
    )


def limits_of(discovery: Discovery) -> Iterator[str]:
    if discovery.settings.sets and (names := too_many_for_sets(discovery.table.variables)):
        yield (
            f"Sets were searched on columns of up to {MOST_SET_VALUES} values. "
            f"On {some(map(repr, names))}, only = and ≠ were."
        )


def _legend(discovery: Discovery) -> Iterator[str]:
    explanations = discovery.explanations
    if any(len(explanation.ladder) > 1 for explanation in explanations):
        yield f"{RUNG}: narrower than pattern 1."
    if discovery.held_out.any():
        yield f"unseen: on the {discovery.held_out.sum():,} rows held out of the search."
    elif any(explanation.ladder for explanation in explanations):
        yield "unseen: on rows kept from the search."
    has_later = any(len(worth_showing(discovery, explanation)) > 1 for explanation in explanations)
    if has_later and not discovery.settings.each_column:
        yield "new: rows that no earlier pattern covers."
    figures = [rung.unseen for explanation in explanations for rung in explanation.ladder]
    figures += [finding.unseen for explanation in explanations for finding in worth_showing(discovery, explanation)]
    if not discovery.held_out.any() and any(unseen.is_uncertain for unseen in figures):
        yield f"{UNCERTAIN}: too uncertain to state."


def _next_step(discovery: Discovery) -> Step | None:
    settings = discovery.settings
    has_curve = settings.level is None and settings.size_exponent == 1
    curve = "--tradeoff" if settings.flags else "miners.tradeoff"
    for explanation in discovery.explanations:
        ladder = explanation.ladder
        if len(ladder) > 1:
            objective = explanation.objective
            options = [settings.spell_text("target", objective.typed)] if len(discovery.explanations) > 1 else []
            options += [settings.spell_text("level", objective.level_text(ladder[-1].level))]
            purpose = f"to list patterns like the last {RUNG}" + f", or {curve} for the whole curve" * has_curve
            return Step(f"Next: add {(' ' if settings.flags else ', ').join(options)}", f"{purpose}.")
    if any(explanation.ladder for explanation in discovery.explanations):
        purpose = "to keep the patterns for new rows" + f", or {curve} for broader and narrower ones" * has_curve
        return Step("Next: add -o FILE" if settings.flags else "Next: use .save(FILE)", f"{purpose}.")
    return None
