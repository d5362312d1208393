"""What `rules` tells a person: the rules, the rows that break them, and what is proved."""

import math
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.text import percent, plural
from miners._output.densest.listing import expected_text
from miners._output.findings.labels import plain_phrases, shortened
from miners._output.rules.exports import raw_cell
from miners._output.text_table import Row, laid_out, listed, paragraph
from miners._patterns.conditions import satisfied
from miners._patterns.text import parse_pattern, pattern_text, phrases
from miners._rules.checking import Checked
from miners._rules.listing import Rules
from miners._rules.rule import Rule
from miners._tables.mixed import MixedTable, Variable
from miners._tables.raw import RawTable

_MOST_SHOWN = 3
_MOST_ALSO = 8
_LONGEST_CELL = 30
# A conclusion says less than it seems to if its column is missing in this share of the premise's rows.
_MANY_GAPS = 0.1


def _exception_lines(raw: RawTable, rows: Sequence[int], names: list[str]) -> Iterator[str]:
    columns = [column for name in dict.fromkeys(names) for column in raw.columns if column.name == name]
    for row in rows[:_MOST_SHOWN]:
        cells = (raw_cell(column, row) for column in columns)
        texts = ["" if cell is None or cell != cell else str(cell).removesuffix(".0") for cell in cells]
        told = (
            f"{column.name} = {shortened([text], _LONGEST_CELL)[0]}" if text else f"{column.name} is missing"
            for column, text in zip(columns, texts, strict=True)
        )
        rest = f" (and {len(rows) - _MOST_SHOWN:,} more)" if rows[_MOST_SHOWN:] and row == rows[_MOST_SHOWN - 1] else ""
        yield f"but {raw.place(row)}: {', '.join(told)}{rest}"


def _strangeness(variable: Variable, rows: Array) -> Array:
    """Return how far the rows' values lie from the column's median, in units of its spread."""
    if variable.nominal or variable.part:
        return np.zeros(len(rows))
    numbers = variable.numbers()
    low, middle, high = np.nanquantile(numbers, [0.05, 0.5, 0.95])
    return np.nan_to_num(np.abs(numbers[rows] - middle) / (high - low or 1))


def _remarks(raw: RawTable, table: MixedTable, rule: Rule, shown: set[int]) -> Iterator[str]:
    """Yield the lines below a rule. Its strangest exceptions come first, unless they were `shown` already."""
    if rule.also:
        further = plain_phrases(table, rule.also)
        rest = [f"and {len(further) - _MOST_ALSO:,} more"] * (len(further) > _MOST_ALSO)
        yield "also " + listed([*further[:_MOST_ALSO], *rest])
    concluded = table[rule.conclusion.name]
    if rule.conclusion.values and (unknown := float((concluded.codes[rule.inside] == 0).mean())) >= _MANY_GAPS:
        yield f"{concluded.name} is missing in {percent(unknown)} of these rows, and a gap is no exception"
    conditions = [*rule.premise, rule.conclusion]
    if len(rule.broken):
        strangeness = np.max([_strangeness(table[own.name], rule.broken) for own in conditions], axis=0)
        rows = [cast(int, table.labels[row]) for row in rule.broken[np.argsort(-strangeness, kind="stable")]]
        rows.sort(key=shown.__contains__)
        shown.update(rows[:_MOST_SHOWN])
        yield from _exception_lines(raw, rows, [condition.column for condition in conditions])


def _statement(mark: str, premise: list[str], conclusion: str, cells: dict[str, str], remarks: list[str]) -> Row:
    return Row(mark, [f"if {premise[0]}", *premise[1:]], cells, remarks, f"then {conclusion}")


def rules_text(raw: RawTable, found: Rules, width: int) -> str:
    table = found.table
    blocks = [f"Rules in {plural(table.rows, 'row')} and {plural(found.columns, 'column')}."]
    closing = [" ".join(rules_verdict(found))]
    if found.rules:
        titles = ("rows", "exceptions", "expected")
        rows = [Row("", ["rule"], {title: title for title in titles})]
        shown: set[int] = set()
        for rank, rule in enumerate(found.rules, 1):
            figures = (f"{rule.support:,}", f"{len(rule.broken):,}", expected_text(rule.expected))
            cells = dict(zip(titles, figures, strict=True))
            (conclusion,) = plain_phrases(table, [rule.conclusion])
            if (satisfied(table[rule.conclusion.name], rule.conclusion) == rule.inside).all():
                conclusion += ", and only then"
            rows.append(
                _statement(
                    str(rank),
                    plain_phrases(table, rule.premise),
                    conclusion,
                    cells,
                    [*_remarks(raw, table, rule, shown)],
                )
            )
        blocks.append("\n".join(laid_out(rows, width)))
        has_exceptions = any(len(rule.broken) for rule in found.rules)
        closing += [
            "expected: the exceptions that independent columns would give."
            + " also: holds for the same rows, with no exception." * any(rule.also for rule in found.rules),
            "Next: "
            + "--exceptions FILE writes the rows that break a rule, which may be errors. " * has_exceptions
            + "-o FILE keeps the rules, to --check a new table with.",
        ]
    return "\n\n".join([*blocks, paragraph(closing, width)])


def rules_verdict(found: Rules) -> Iterator[str]:
    """Yield what a reader has to know of the list as a whole."""
    settings = found.settings
    cause = "the search was interrupted" if found.interrupted else "time ran out"
    numbered = [(str(rank), rule) for rank, rule in enumerate(found.rules, 1)]
    if found.columns < 2:
        yield "Nothing to show: a rule needs two columns that vary."
    elif not found.rules and found.timed_out:
        yield f"Nothing was found before {cause}."
    elif not found.rules:
        yield "Nothing to show: no rule is stronger than shuffled columns give by chance."
    if not found.rules:
        return
    if unproved := [rank for rank, rule in numbered if not rule.proved]:
        why = f", as {cause}" if found.timed_out else f"; name a {settings.spell('time_limit')} to go on"
        yield f"Best so far, and not proved: rule {some(unproved, 10)}{why}."
    else:
        dodged = any(rule.score < rule.best - 1e-6 for rule in found.rules)
        yield (
            "Each is proved the best for its columns"
            + ", but for bounds that would only hide a stray row" * dodged
            + "."
        )
    if found.timed_out and not unproved:
        yield f"There may be stronger ones, as {cause}."
    if not settings.shuffles:
        yield "Not tested against chance, so this may be noise."
    elif untested := [rank for rank, rule in numbered if math.isnan(rule.p_value)]:
        yield f"Not shown to beat chance, as {cause}: rule {some(untested, 10)}."
    else:
        yield "Each beats chance" + f"; {settings.spell('top')} may give more" * (found.ending == "top") + "."


def checked_text(raw: RawTable, checked: list[Checked], width: int) -> str:
    titles = ("rows", "exceptions", "before", "verdict")
    rows = [Row("", ["rule"], {title: title for title in titles})]
    for rank, own in enumerate(checked, 1):
        rule = own.rule
        premise = parse_pattern(rule.premise.text, [column.name for column in raw.columns])
        before = "" if rule.support is None else f"{rule.exceptions:,} of {rule.support:,}"
        verdict = "BROKEN" if own.is_broken else "holds" if own.support else "no rows"
        cells = dict(zip(titles, (f"{own.support:,}", f"{len(own.broken):,}", before, verdict), strict=True))
        remarks = [*_exception_lines(raw, own.broken.tolist(), [c.column for c in (*premise, rule.conclusion)])]
        texts = list(phrases(premise).values()) or [rule.premise.text]
        rows.append(_statement(str(rank), texts, pattern_text([rule.conclusion]), cells, remarks))
    broken = [str(rank) for rank, own in enumerate(checked, 1) if own.is_broken]
    closing = (
        f"Broken clearly more often than before: rule {some(broken, 20)}."
        if broken
        else "No rule is broken clearly more often than before."
    )
    heading = f"{plural(len(checked), 'rule')} on {plural(raw.rows, 'row')}."
    return "\n\n".join([heading, *["\n".join(laid_out(rows, width))] * bool(checked), paragraph([closing], width)])
