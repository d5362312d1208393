"""What `discover` tells a person: the patterns, what is proved, what beats chance, and what to do next."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, some
from miners._base.notices import held_notices, one_line
from miners._base.terminal import aligned
from miners._base.text import headroom, percent, plural
from miners._conditions.text import ALL_ROWS, AND
from miners._subgroups.answers.answer import Contents
from miners._subgroups.answers.blocks import Block, Heading, NextCommand, Notes, PatternTable, Row
from miners._subgroups.answers.exports import curve_frame, findings_frame, shown_frame
from miners._subgroups.answers.wording import TOO_FAR, cause_of_ending, shortened, shown_phrases, worth_showing
from miners._subgroups.chance.errors import interval
from miners._subgroups.discover.findings import (
    NOT_SEEN,
    TELLING_HEADROOM,
    Discovery,
    Explanation,
    Finding,
    Point,
    Subgroup,
    Unseen,
)
from miners._subgroups.discover.search_table import too_many_for_sets
from miners._subgroups.question.derived import Comparison, Derived
from miners._subgroups.question.objective import Objective
from miners._subgroups.settings import MAX_SET_VALUES, SIGNIFICANCE
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.selection import choose_columns, names_rows
from miners._tables.values.variables import prepared_columns, variable_of

# Of a longer curve, the terminal shows about so many patterns.
_MAX_POINTS = 20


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
    def draw(only: Any) -> Any:
        from miners._subgroups.plots.findings import draw_curves, draw_findings

        return draw_curves(discovery) if is_curve else draw_findings(discovery, only)

    is_curve = discovery.is_curve
    remarks = [remark for explanation in discovery.explanations for remark in _remarks(discovery, explanation)]
    return Contents(
        discovery.explanations[0].objective.name,
        discovery.table.source,
        lambda: list(_curves(discovery) if is_curve else _findings(discovery)),
        partial(curve_frame if is_curve else findings_frame, discovery),
        [*remarks, *limits_of(discovery)],
        draw,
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
        yield from map(PatternTable, findings_tables(discovery, explanation))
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
        step = -(-len(points) // _MAX_POINTS)
        shown = [
            point for number, point in enumerate(points) if point.rung or number % step == 0 or point is points[-1]
        ]
        yield PatternTable(curve_table(discovery, explanation.objective, shown))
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
    is_uncertain = any(
        point.unseen.is_uncertain for explanation in discovery.explanations for point in explanation.curve
    )
    closing = [
        *limits_of(discovery),
        f"{RUNG} marks the ladder. 'unseen' is the mean on rows that the search did not see, and the one to expect.",
        ((f"{UNCERTAIN} is too uncertain to state.") if is_uncertain else ""),
    ]
    step_after = "choose a pattern, and give its --level in place of --tradeoff. That also tests it against chance."
    yield Notes(closing, NextCommand("Next:", step_after), continues=True)


def _stand_ins(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    for printed, other, different in explanation.stand_ins:
        one, two = (AND.join(shown_phrases(discovery.table, conditions).values()) for conditions in (printed, other))
        yield (
            f"Stand-in: {two} selects the same rows as {one}"
            + ((f", but for {different:,}") if different else "")
            + "."
        )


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
        kind += f" on up to {settings.most_columns:,} columns" if settings.most_columns > 1 else " on 1 column"
    return kind if settings.min_support is None else f"{kind} with that support"


def _proof(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    shown = dict(enumerate(worth_showing(discovery, explanation), 1))
    kind = _kind(discovery)
    proved = [rank for rank, finding in shown.items() if finding.proved]
    if proved:
        loss = max(shown[rank].best / shown[rank].quality for rank in proved)
        if loss > 1 + 1e-9:
            cost = f"at most {headroom(1, loss)} of its score"
            yield f"{_numbered(proved)}: the proved best {kind}, simplified for {cost}."
        else:
            yield f"{_numbered(proved)}: proved. No {kind} scores higher."
    open_rungs = [rung for rung in explanation.ladder[1:] if not rung.proved]
    still_open = [rank for rank in shown if rank not in proved]
    if still_open:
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
    real = [rank for rank, finding in enumerate(findings, 1) if finding.chance and not finding.doubtful]
    if real:
        yield f"{_numbered(real)} {'beats' if len(real) == 1 else 'beat'} chance."
    elif findings and not settings.shuffles:
        yield f"Not tested against chance, so this may be noise. {settings.spell('shuffles')} tests it."
    if explanation.ending == "chance":
        yield _doubt(discovery, explanation, bool(real))
    elif explanation.ending == "time":
        yield f"No {'further pattern' if findings else 'pattern'} was sought to the end, as {_cause(discovery)}."
    elif explanation.ending == "nothing":
        beaten = "the table's mean" if settings.fixed_level is None else "that level"
        yield f"No {'further pattern' if findings else 'pattern'} is {explanation.objective.side} {beaten}."


def _chance_of_columns(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    findings = explanation.findings
    real = sum(not finding.doubtful for finding in findings)
    if not discovery.settings.shuffles:
        yield "Not tested against chance, so these may be noise."
    elif findings:
        verb = "beats" if real == 1 else "beat"
        yield f"Of {plural(len(discovery.table.variables), 'column')}, {real:,} {verb} chance."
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
            f"Sets were searched on columns of up to {MAX_SET_VALUES} values. "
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


def _next_step(discovery: Discovery) -> NextCommand | None:
    settings = discovery.settings
    has_curve = settings.level is None and settings.size_exponent == 1
    curve = "--tradeoff" if settings.flags else "miners.tradeoff"
    for explanation in discovery.explanations:
        ladder = explanation.ladder
        if len(ladder) > 1:
            objective = explanation.objective
            options = [settings.spell_text("target", objective.typed)] if len(discovery.explanations) > 1 else []
            options += [settings.spell_text("level", objective.level_text(ladder[-1].level))]
            purpose = f"to list patterns like the last {RUNG}"
            if has_curve:
                purpose += f", or {curve} for the whole curve"
            return NextCommand(f"Next: add {(' ' if settings.flags else ', ').join(options)}", f"{purpose}.")
    if any(explanation.ladder for explanation in discovery.explanations):
        purpose = "to keep the patterns for new rows"
        if has_curve:
            purpose += f", or {curve} for broader and narrower ones"
        return NextCommand("Next: add -o FILE" if settings.flags else "Next: use .save(FILE)", f"{purpose}.")
    return None


# Patterns and their figures as the rows of a table, for the terminal and for a page.

RUNG = "↳"
UNCERTAIN = "?"
_LONGEST_TITLE = 14


def _unseen_text(objective: Objective, unseen: Unseen) -> str:
    return "" if unseen is NOT_SEEN else UNCERTAIN if unseen.is_uncertain else objective.amount(unseen.mean)


def _cells(objective: Objective, inside: Array) -> dict[str, str]:
    mean = objective.figure(inside)
    lift = objective.lift(mean)
    change = mean - objective.overall
    share = objective.caught(inside)
    cells = {name: part.text for name, part in objective.parts(inside).items()}
    if isinstance(objective, Comparison):
        low, high = interval(objective, inside)
        cells["95%"] = "" if math.isnan(low) else f"±{objective.size_text((high - low) / 2).removesuffix(' pt')}"
    is_plain_difference = math.isnan(lift) and not isinstance(objective, Derived)
    return cells | {
        "rows": f"{inside.sum():,}",
        "mean": objective.amount(mean),
        "lift": "" if math.isnan(lift) else f"{lift:.2f}",
        "change": (("+") if change > 0 else "") + objective.amount(change) if is_plain_difference else "",
        "catches": "" if math.isnan(share) else percent(share),
    }


def _row(discovery: Discovery, objective: Objective, mark: str, subgroup: Subgroup, **more: str) -> Row:
    texts = list(shown_phrases(discovery.table, subgroup.conditions).values()) or [ALL_ROWS]
    if discovery.held_out.any():
        more["unseen"] = f"{objective.amount(subgroup.holdout_mean)} of {subgroup.holdout_support:,}"
    return Row(mark, texts, _cells(objective, subgroup.inside) | more)


def _p_value(finding: Finding) -> str:
    return "" if finding.chance is None else "–" if finding.doubtful else f"{finding.chance.p_value:.2g}"


def findings_tables(discovery: Discovery, explanation: Explanation) -> Iterator[list[Row]]:
    """Yield the table of the first pattern with its ladder, and that of the later ones."""
    objective = explanation.objective
    figures = ["lift", "change", "catches", "unseen", "p"]
    first, *later = shown = worth_showing(discovery, explanation)
    if discovery.settings.each_column:
        rows = [
            _row(discovery, objective, str(n), point.subgroup, p=_p_value(point)) for n, point in enumerate(shown, 1)
        ]
        yield _with_header(rows, objective, figures, "best condition of each column")
        return
    unseen = [_unseen_text(objective, rung.unseen) for rung in explanation.ladder] or [""]
    rows = [_row(discovery, objective, "1", first.subgroup, unseen=unseen[0], p=_p_value(first))]
    for rung, on_unseen in zip(explanation.ladder[1:], unseen[1:], strict=True):
        rows.append(_row(discovery, objective, RUNG, rung.subgroup, unseen=on_unseen))
    if isinstance(objective, Comparison) and not first.subgroup.inside.all():
        rows.append(Row("", ["the rows outside pattern 1"], _cells(objective, ~first.subgroup.inside)))
    yield _with_header(rows, objective, figures)
    rows = []
    for rank, finding in enumerate(later, 2):
        new = f"{finding.new_rows:,} at {objective.amount(finding.new_mean)}"
        on_unseen = _unseen_text(objective, finding.unseen)
        rows.append(
            _row(discovery, objective, str(rank), finding.subgroup, new=new, unseen=on_unseen, p=_p_value(finding))
        )
    if rows:
        # A holdout is of all of a pattern's rows, and the folds are of its new ones.
        figures = ["unseen", "new"] if discovery.held_out.any() else ["new", "unseen"]
        yield _with_header(rows, objective, [*figures, "p"], "best on the rows left", with_parts=False)


def curve_table(discovery: Discovery, objective: Objective, points: list[Point]) -> list[Row]:
    rows = [
        _row(
            discovery,
            objective,
            RUNG if point.rung else "",
            point.subgroup,
            unseen=_unseen_text(objective, point.unseen) or "–",
            level=objective.level_text(point.level),
            proved="yes" if point.proved else "no",
        )
        for point in points
    ]
    return _with_header(rows, objective, ["catches", "unseen", "level", "proved"], with_parts=False)


def _with_header(
    rows: list[Row], objective: Objective, figures: list[str], heading: str = "pattern", with_parts: bool = True
) -> list[Row]:
    """Put a header above the rows. Columns with nothing in them are left out."""
    parts = {name: part.title for name, part in objective.parts().items() if part.title and with_parts}
    titles = {"rows": "rows"} | dict(zip(parts, shortened(list(parts.values()), _LONGEST_TITLE), strict=True))
    titles |= {"mean": objective.column_title} | {name: name for name in ("95%", *figures)}
    return [
        Row("", [heading], {name: title for name, title in titles.items() if any(r.cells.get(name) for r in rows)}),
        *rows,
    ]


# The columns that could be explained, for someone who has named none.


def possible_targets(raw: RawTable, options: ReadOptions) -> str:
    """Return the columns that could be explained, each with what it holds."""
    lines = []
    columns, marks = prepared_columns(raw, choose_columns(raw, options)[0], options)
    for column in columns:
        try:
            with held_notices():
                variable = variable_of(column, marks)
        except InputError:
            continue
        size = len(variable.values)
        if size > 1 and not names_rows(variable, options):
            few = variable.kind in ("words", "order") or size <= 6
            words = [one_line(variable.text_of(code)) for code in (range(1, size + 1) if few else (1, size))]
            lines.append(
                (
                    not few,
                    one_line(variable.name),
                    some(words, 6) if few else f"{variable.kind} from {words[0]} to {words[-1]}",
                )
            )
    if not lines:
        raise InputError(f"{raw.source}: no column could be a target. Each is constant, or only names the rows.")
    listed = aligned([(name, held) for _, name, held in sorted(lines, key=lambda line: line[0])], indent=2)
    return f"Name the column to explain with --target COLUMN or --target COLUMN=VALUE. These could be one:\n\n{listed}"
