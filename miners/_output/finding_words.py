"""What `discover` shows a person: the patterns, then what is proved and what beats chance."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np
from rich.cells import cell_len

from miners._base.errors import InputError, some
from miners._base.text import plural
from miners._discovery.findings import Discovery, Explanation, Finding, headroom
from miners._discovery.question import names_rows
from miners._discovery.settings import SIGNIFICANCE
from miners._discovery.targets import Target
from miners._output.finding_frames import figures_of
from miners._patterns.text import phrases
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.selection import choose_columns
from miners._tables.values.variables import read_variables
from miners._tables.values.words import is_number

_NARROWEST = 30


def amount(target: Target, mean: float) -> str:
    """A share, or a mean with the digits that the target's spread calls for."""
    if math.isnan(mean):
        return "–"
    if target.value is not None:
        return f"{mean:.1%}" if 0 < mean < 0.1 or 0.99 < mean < 1 else f"{mean:.0%}"
    power = math.floor(math.log10(np.ptp(target.values)))
    return f"{mean:,.{max(0, 2 - power)}f}" if -6 < power < 12 else f"{mean:.4g}"


def short_name(target: Target) -> str:
    """What to call the rows that have the target's value, where a bare 1 would say nothing."""
    value = target.value or ""
    word = value if len(value) > 2 and not is_number(value) and value.lower() not in ("true", "false") else target.name
    return word if len(word) <= 16 else value[:15] + "…" if word == value else "share"


def heading(target: Target, low: bool) -> str:
    rows, mean = len(target.values), amount(target, float(target.values.mean()))
    if target.value is None:
        return f"{'Low' if low else 'High'} {target.name}: the mean of all {rows:,} rows is {mean}"
    return f"{'Where it is rare that ' * low}{target.name}: {int(target.values.sum()):,} of {rows:,} rows ({mean})"


def worth_showing(explanation: Explanation) -> list[Finding]:
    return [found for found in explanation.findings if not found.doubtful or (found.chance and found.chance.timed_out)]


def discovery_text(discovery: Discovery, width: int) -> str:
    blocks = []
    for explanation in discovery.explanations:
        blocks.append(heading(explanation.target, discovery.settings.low))
        if worth_showing(explanation):
            blocks.append("\n".join(_table(discovery, explanation, width)))
        sentences = [*_proof(discovery, explanation), *_chance(discovery, explanation), *warnings_of(explanation)]
        blocks.append("\n".join(textwrap.fill(sentence, width, break_on_hyphens=False) for sentence in sentences))
    return "\n\n".join([*blocks, *(textwrap.fill(line, width) for line in _legend(discovery))])


def _table(discovery: Discovery, explanation: Explanation, width: int) -> Iterator[str]:
    target, shown = explanation.target, worth_showing(explanation)
    figures = [figures_of(discovery, target, finding) for finding in shown]
    title, overall = "mean" if target.value is None else short_name(target), float(target.values.mean())
    columns = [["rows", *(f"{row['support']:,}" for row in figures)]]
    if len(shown) > 1:
        columns.append(["new", *(f"{row['new_support']:,}" for row in figures)])
    columns.append([title, *(amount(target, row["mean"]) for row in figures)])
    if target.values.min() >= 0:
        columns.append(["lift", *(f"{row['lift']:.2f}" for row in figures)])
    else:
        columns.append(
            ["change", *("+" * (row["mean"] > overall) + amount(target, row["mean"] - overall) for row in figures)]
        )
    if discovery.held_out.any():
        unseen = (f"{amount(target, row['holdout_mean'])} of {row['holdout_support']:,}" for row in figures)
        columns.append(["unseen", *unseen])
    if discovery.settings.shuffles:
        columns.append(
            ["p", *("?" if f.doubtful else f"{row['p_value']:.2g}" for f, row in zip(shown, figures, strict=True))]
        )
    widths = [max(map(cell_len, column)) for column in columns]
    numbers = [
        "".join(" " * (2 + w - cell_len(c)) + c for c, w in zip(row, widths, strict=True))
        for row in zip(*columns, strict=True)
    ]
    margin = len(str(len(shown))) + 2
    room = max(_NARROWEST, width - margin - cell_len(numbers[0]))
    patterns = [["pattern"], *(_wrapped(finding, room) for finding in shown)]
    longest = max(cell_len(line) for lines in patterns for line in lines)
    for rank, ((first, *rest), tail) in enumerate(zip(patterns, numbers, strict=True)):
        yield f"{rank or '':<{margin}}{first}{' ' * (longest - cell_len(first))}{tail}"
        yield from (" " * margin + line for line in rest)


def _wrapped(finding: Finding, room: int) -> list[str]:
    first, *others = phrases(finding.conditions).values()
    lines = [first]
    for phrase in others:
        if cell_len(joined := f"{lines[-1]} and {phrase}") <= room:
            lines[-1] = joined
        else:
            lines.append(f"  and {phrase}")
    return lines


def _numbered(ranks: list[int]) -> str:
    if len(ranks) > 2 and ranks[-1] - ranks[0] == len(ranks) - 1:
        return f"Patterns {ranks[0]} to {ranks[-1]}"
    return f"Pattern{'s' * (len(ranks) > 1)} " + " and ".join(
        filter(None, [", ".join(map(str, ranks[:-1])), str(ranks[-1])])
    )


def _cause(discovery: Discovery) -> str:
    return "the search was interrupted" if discovery.interrupted else "time ran out"


def _proof(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    shown, settings = worth_showing(explanation), discovery.settings
    kind = "one-sided pattern" if settings.one_sided else "pattern"
    if settings.most_columns < len(discovery.table.variables):
        kind += f" on {'up to ' * (settings.most_columns > 1)}{plural(settings.most_columns, 'column')}"
    if settings.min_support is not None:
        kind += " with that support"
    if proved := [rank for rank, finding in enumerate(shown, 1) if finding.proved]:
        loss = max(finding.best / finding.quality for finding in shown if finding.proved)
        margin = (
            f"more than {headroom(1, loss)} higher, which is the price of simplifying" if loss > 1 + 1e-9 else "higher"
        )
        yield f"{_numbered(proved)}: proved. No {kind} scores {margin}."
    for rank, finding in enumerate(shown, 1):
        if not finding.proved:
            yield (
                f"Pattern {rank}: best so far, as {_cause(discovery)}. "
                f"No {kind} scores more than {headroom(finding.quality, finding.bound)} higher."
            )


def _chance(discovery: Discovery, explanation: Explanation) -> Iterator[str]:
    findings, spell = explanation.findings, discovery.settings.spell
    if real := [rank for rank, finding in enumerate(findings, 1) if finding.chance and not finding.doubtful]:
        verb = "beats" if len(real) == 1 else "beat"
        yield f"{_numbered(real)} {verb} chance: the same search seldom finds as much in a shuffled target."
    elif findings and not discovery.settings.shuffles:
        yield f"Not tested against chance, so this may be noise. {spell('shuffles')} tests it."
    if explanation.ending == "chance":
        last = findings[-1]
        row, so_far = figures_of(discovery, explanation.target, last), "" if last.proved else "found so far "
        if last.chance and last.chance.timed_out:
            yield f"Pattern {len(findings)} is not shown to beat chance, for lack of time. Raise {spell('time_limit')}."
        elif 1 / (discovery.settings.shuffles + 1) > SIGNIFICANCE:
            yield f"Nothing can beat chance with so few shuffles. Raise {spell('shuffles')} to at least 19."
        elif real:
            yield f"Nothing else {so_far}beats chance (p = {row['p_value']:.2g})."
        else:
            yield (
                f"Nothing {so_far}beats chance. A shuffled target often gives "
                f"as much (p = {row['p_value']:.2g}) as the best pattern here, {row['pattern']}."
            )
    elif explanation.ending == "time":
        yield f"No {'further ' * bool(findings)}pattern was sought to the end, as {_cause(discovery)}."
    elif explanation.ending == "nothing":
        yield (
            "Nothing is left to explain." if findings else "No pattern differs from the whole table in that direction."
        )


def warnings_of(explanation: Explanation) -> list[str]:
    if not (names := explanation.giveaways):
        return []
    subject = f"{some(map(repr, names))} {'gives' if len(names) == 1 else 'each give'}"
    return [f"{subject} {explanation.target.name} away. Exclude a column that was computed from the target."]


def _legend(discovery: Discovery) -> Iterator[str]:
    if any(len(worth_showing(explanation)) > 1 for explanation in discovery.explanations):
        yield "A later pattern is the best on the rows that earlier ones leave, and covers 'new' of those."
    if discovery.held_out.any():
        yield f"'unseen' is the pattern on the {discovery.held_out.sum():,} rows that were held out of the search."


def possible_targets(raw: RawTable, options: ReadOptions) -> str:
    """The columns that could be explained, each with what it holds."""
    lines = []
    for column in choose_columns(raw, options)[0]:
        try:
            (variable,) = read_variables(raw, [column], options)
        except InputError:
            continue
        size = len(variable.values)
        if size > 1 and not names_rows(variable):
            few = variable.kind in ("words", "order") or size <= 6
            words = [variable.text_of(code) for code in (range(1, size + 1) if few else (1, size))]
            lines.append(
                (not few, variable.name, some(words, 6) if few else f"{variable.kind} from {words[0]} to {words[-1]}")
            )
    if not lines:
        raise InputError(f"{raw.source}: no column could be a target. Each is constant, or only names the rows.")
    width = max(len(name) for _, name, _ in lines)
    listed = "\n".join(f"  {name:<{width}}  {held}" for _, name, held in sorted(lines, key=lambda line: line[0]))
    return f"Name the column to explain with --target COLUMN or --target COLUMN=VALUE. These could be one:\n\n{listed}"
