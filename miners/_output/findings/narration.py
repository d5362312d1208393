"""What `discover` tells a person: the patterns, what is proved, what beats chance, and what to do next."""

from collections.abc import Iterator
from dataclasses import replace

from miners._base.errors import some
from miners._base.text import headroom, plural, shell_word
from miners._discovery.findings import TELLING_HEADROOM, Discovery, Explanation
from miners._discovery.question.objective import Objective
from miners._discovery.question.settings import MOST_SET_VALUES, SIGNIFICANCE
from miners._discovery.searches.search_table import too_many_for_sets
from miners._output.findings.labels import shown_phrases, worth_showing
from miners._output.findings.tables import RUNG, UNCERTAIN, curve_table, findings_table
from miners._output.text_table import paragraph, with_a_command
from miners._patterns.text import ALL_ROWS, AND

# Of a longer curve, the terminal shows about so many patterns.
_MOST_POINTS = 20


def _heading(discovery: Discovery, objective: Objective) -> str:
    level = discovery.settings.fixed_level
    return objective.heading() + ("" if level is None else f". Patterns {objective.side} {objective.amount(level)}")


def discovery_text(discovery: Discovery, width: int) -> str:
    blocks = []
    for explanation in discovery.explanations:
        blocks.append(_heading(discovery, explanation.objective))
        blocks += _answer(discovery, explanation, width)
        if other := explanation.without_leaks:
            blocks.append(f"Without {some(map(repr, explanation.leaks))}:")
            blocks += _answer(discovery, other, width)
    closing = paragraph([*limits_of(discovery), " ".join(_legend(discovery))], width)
    ending = "\n".join(filter(None, [closing, *_next_step(discovery, width)]))
    gap = "\n\n" if len(discovery.explanations) > 1 else "\n"
    return "\n\n".join(blocks) + (gap + ending if ending else "")


def _answer(discovery: Discovery, explanation: Explanation, width: int) -> Iterator[str]:
    """Yield the blocks of one answer.

    Where the answer without its leaks follows, only the first pattern is worth the room.
    """
    if explanation.without_leaks:
        explanation = replace(explanation, findings=explanation.findings[:1], ladder=[], ending="top")
    if worth_showing(explanation):
        yield "\n".join(findings_table(discovery, explanation, width))
    chance = " ".join(_chance(discovery, explanation))
    yield paragraph([*_proof(discovery, explanation), chance, *explanation.cautions], width)


def curve_text(discovery: Discovery, width: int) -> str:
    blocks = []
    for explanation in discovery.explanations:
        points = explanation.curve
        blocks.append(_heading(discovery, explanation.objective))
        if not points:
            blocks.append(paragraph(_chance(discovery, explanation), width))
            continue
        step = -(-len(points) // _MOST_POINTS)
        shown = [
            point for number, point in enumerate(points) if point.rung or number % step == 0 or point is points[-1]
        ]
        blocks.append("\n".join(curve_table(discovery, explanation.objective, shown, width)))
        proved = sum(point.proved for point in points)
        sentences = [f"These are {len(shown)} of {len(points)} patterns; -o FILE writes them all."] if step > 1 else []
        if proved < len(points):
            sentences.append(
                f"{proved} of {len(points)} are proved, as {_cause(discovery)}. The others are the best found."
            )
        else:
            price = ", but for the price of simplifying" if discovery.settings.tolerance else ""
            sentences.append(f"All are proved: no {_kind(discovery)} is better at any level{price}.")
        blocks.append(paragraph([*sentences, *explanation.cautions], width))
    closing = [
        *limits_of(discovery),
        f"{RUNG} marks the ladder. 'unseen' is the mean on rows that the search did not see, and the one to expect.",
        f"{UNCERTAIN} is too uncertain to state."
        * any(p.unseen.is_uncertain for own in discovery.explanations for p in own.curve),
        "Next: choose a pattern, and give its --level in place of --tradeoff. That also tests it against chance.",
    ]
    return "\n\n".join(blocks) + "\n" + paragraph(closing, width)


def _numbered(ranks: list[int]) -> str:
    if len(ranks) == 1:
        return f"Pattern {ranks[0]}"
    if len(ranks) > 2 and ranks[-1] - ranks[0] == len(ranks) - 1:
        return f"Patterns {ranks[0]} to {ranks[-1]}"
    return f"Patterns {', '.join(map(str, ranks[:-1]))} and {ranks[-1]}"


def _cause(discovery: Discovery) -> str:
    return "the search was interrupted" if discovery.interrupted else "time ran out"


def _kind(discovery: Discovery) -> str:
    settings = discovery.settings
    kind = "one-sided pattern" if settings.one_sided else "pattern"
    if settings.most_columns < len(discovery.table.variables):
        kind += f" on {'up to ' * (settings.most_columns > 1)}{plural(settings.most_columns, 'column')}"
    return kind if settings.min_support is None else f"{kind} with that support"


def _proof(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    shown = dict(enumerate(worth_showing(explanation), 1))
    kind = _kind(discovery)
    if proved := [rank for rank, finding in shown.items() if finding.proved]:
        loss = max(shown[rank].best / shown[rank].quality for rank in proved)
        margin = f"more than {headroom(1, loss)} higher" if loss > 1 + 1e-9 else "higher"
        yield f"{_numbered(proved)}: proved. No {kind} scores {margin}."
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
        groups = "" if settings.groups is None else f", with the rows of each {settings.groups} kept together"
        yield f"{_numbered(real)} {'beats' if len(real) == 1 else 'beat'} chance{groups}."
    elif findings and not settings.shuffles:
        yield f"Not tested against chance, so this may be noise. {settings.spell('shuffles')} tests it."
    if explanation.ending == "chance":
        yield _doubt(discovery, explanation, bool(real))
    elif explanation.ending == "time":
        yield f"No {'further ' * bool(findings)}pattern was sought to the end, as {_cause(discovery)}."
    elif explanation.ending == "nothing":
        beaten = "the table's mean" if settings.fixed_level is None else "that level"
        yield f"No {'further ' * bool(findings)}pattern is {explanation.objective.side} {beaten}."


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
    if after_others:
        return f"Nothing else {so_far}beats chance (p = {last.chance.p_value:.2g})."
    pattern = AND.join(shown_phrases(discovery.table, last.subgroup.conditions).values()) or ALL_ROWS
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
    explanations = [own.without_leaks or own for own in discovery.explanations]
    if any(len(explanation.ladder) > 1 for explanation in explanations):
        yield f"{RUNG}: narrower than pattern 1."
    if discovery.held_out.any():
        yield f"unseen: on the {discovery.held_out.sum():,} rows held out of the search."
    elif any(explanation.ladder for explanation in explanations):
        yield "unseen: on rows kept from the search."
    if any(len(worth_showing(explanation)) > 1 for explanation in explanations):
        yield "new: rows that no earlier pattern covers."
    figures = [rung.unseen for explanation in explanations for rung in explanation.ladder]
    figures += [finding.unseen for explanation in explanations for finding in worth_showing(explanation)]
    if not discovery.held_out.any() and any(unseen.is_uncertain for unseen in figures):
        yield f"{UNCERTAIN}: too uncertain to state."


def _next_step(discovery: Discovery, width: int) -> Iterator[str]:
    settings = discovery.settings
    has_curve = settings.level is None and settings.size_exponent == 1
    for explanation in discovery.explanations:
        objective = explanation.objective
        ladder = (explanation.without_leaks or explanation).ladder
        if len(ladder) > 1:
            options = [f"--target {shell_word(objective.typed)}"] if len(discovery.explanations) > 1 else []
            options += [replace(settings, flags=True).spell("exclude", explanation.leaks)] * bool(
                explanation.without_leaks
            )
            options += [f"--level {objective.level_text(ladder[-1].level)}"]
            curve = ", or --tradeoff for the whole curve" * has_curve
            yield with_a_command(
                f"Next: add {' '.join(options)}", f"to list patterns like the last {RUNG}{curve}.", width
            )
            return
    if any(explanation.ladder for explanation in discovery.explanations):
        curve = ", or --tradeoff for broader and narrower ones" * has_curve
        yield paragraph([f"Next: add -o FILE to keep the patterns for new rows{curve}."], width)
