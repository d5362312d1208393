"""What `rules` tells a person, and its rules, exceptions and checks as DataFrames."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from miners._base.arrays import Array
from miners._base.errors import some
from miners._base.notices import one_line
from miners._base.text import percent, plural
from miners._conditions.text import AND, pattern_text
from miners._subgroups.answers.answer import Contents
from miners._subgroups.answers.blocks import Block, Heading, NextCommand, Notes, PatternTable, Row, listed
from miners._subgroups.answers.densest import expected_text
from miners._subgroups.answers.exports import typed_column
from miners._subgroups.answers.wording import allowed_for, cause_of_ending, chance_of_a_list, plain_phrases, shortened
from miners._subgroups.rules.checking import Check, Checked
from miners._subgroups.rules.listing import Rules
from miners._subgroups.rules.rule import Rule
from miners._subgroups.written import reading_text
from miners._tables.arguments import row_index
from miners._tables.mixed import MixedTable, Variable
from miners._tables.raw import RawColumn, RawTable

# Rules, their exceptions and the outcome of a check, as DataFrames.

_COUNTS = {"premise": str, "conclusion": str, "support": int, "exceptions": int}
_RULES = _COUNTS | {"expected": float, "score": float, "p_value": float, "proved": bool, "best": float, "also": str}
_RULES |= {"converse_support": float, "converse_exceptions": float, "tested_share": float}
_CHECKED = _COUNTS | {"support_before": float, "exceptions_before": int, "p_value": float, "broken": bool}
_CHECKED |= {"tested": int, "collapsed": bool}


def _frame(rows: list[list[Any]], types: dict[str, type]) -> pd.DataFrame:
    columns = enumerate(types.items())
    return pd.DataFrame({name: typed_column([row[place] for row in rows], kind) for place, (name, kind) in columns})


def rules_frame(found: Rules) -> pd.DataFrame:
    rows = [
        [
            *(pattern_text(rule.premise), pattern_text([rule.conclusion]), rule.support, len(rule.broken)),
            *(rule.expected, rule.score, rule.p_value, rule.proved, rule.best),
            pattern_text(rule.also) if rule.also else "",
            *((rule.converse.support, len(rule.converse.broken)) if rule.converse else (None, None)),
            rule.tested / found.table.rows,
            reading_text(found.table, [*rule.premise, rule.conclusion, *rule.also]),
        ]
        for rule in found.rules
    ]
    frame = _frame(rows, _RULES | ({"reading": str} if any(row[-1] for row in rows) else {}))
    frame.attrs["interrupted"] = found.interrupted
    return frame


def checked_frame(checked: list[Checked]) -> pd.DataFrame:
    rows = [
        [
            *(result.rule.premise.text, result.rule.conclusion.text, result.support, len(result.broken)),
            *(result.rule.support, result.rule.exceptions, result.p_value, result.is_broken or result.has_collapsed),
            *(result.tested, result.has_collapsed),
        ]
        for result in checked
    ]
    return _frame(rows, _CHECKED)


def found_exceptions(raw: RawTable, found: Rules) -> pd.DataFrame:
    labels = found.table.labels
    rules = []
    for number, rule in enumerate(found.rules, 1):
        premise, conclusion = pattern_text(rule.premise), pattern_text([rule.conclusion])
        rules.append((number, premise, conclusion, [labels[row] for row in rule.broken]))
        if rule.converse:
            rules.append((number, conclusion, premise, [labels[row] for row in rule.converse.broken]))
    return _exceptions_frame(raw, rules)


def checked_exceptions(raw: RawTable, checked: list[Checked]) -> pd.DataFrame:
    rules = [
        (n, result.rule.premise.text, result.rule.conclusion.text, result.broken) for n, result in enumerate(checked, 1)
    ]
    return _exceptions_frame(raw, rules)


def _exceptions_frame(raw: RawTable, rules: Iterable[tuple[int, str, str, Array | list[Any]]]) -> pd.DataFrame:
    """Return a row for each rule and each of its exceptions, with that row's line and all its cells as they were."""
    rows = [[number, premise, conclusion, int(row)] for number, premise, conclusion, broken in rules for row in broken]
    frame = _frame(rows, {"rule": int, "premise": str, "conclusion": str, "line": int})
    places = frame["line"].tolist()
    frame["line"] = typed_column([place + 1 if raw.numbers is None else raw.numbers[place] for place in places], int)
    cells = {}
    for column in raw.columns:
        name = column.name
        while name in frame or name in cells:
            name += "_"
        cells[name] = pd.Series([raw_cell(column, place) for place in places], dtype=object).infer_objects()
    frame = pd.concat([frame, pd.DataFrame(cells)], axis=1)
    frame.index = row_index(range(raw.rows) if raw.labels is None else raw.labels)[places]
    return frame


def raw_cell(column: RawColumn, row: int) -> Any:
    if column.gaps is not None and column.gaps[row]:
        return None
    cell = column.cells[row]
    return cell.strip() if isinstance(cell, str) else cell


# What `rules` tells a person: the rules, the rows that break them, and what is proved.

_MAX_SHOWN = 3
_MAX_ALSO = 8
_LONGEST_CELL = 30
# A conclusion says less than it seems to if its column is missing in this share of the premise's rows.
_MANY_GAPS = 0.1


def _exception_lines(raw: RawTable, rows: Sequence[int], names: list[str]) -> Iterator[str]:
    columns = [column for name in dict.fromkeys(names) for column in raw.columns if column.name == name]
    for row in rows[:_MAX_SHOWN]:
        cells = (raw_cell(column, row) for column in columns)
        texts = ["" if cell is None or cell != cell else str(cell).removesuffix(".0") for cell in cells]
        told = (
            f"{column.name} = {shortened([text], _LONGEST_CELL)[0]}" if text else f"{column.name} is missing"
            for column, text in zip(columns, texts, strict=True)
        )
        rest = f" (and {len(rows) - _MAX_SHOWN:,} more)" if rows[_MAX_SHOWN:] and row == rows[_MAX_SHOWN - 1] else ""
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
        rest = ([f"and {len(further) - _MAX_ALSO:,} more"]) if len(further) > _MAX_ALSO else []
        yield "also " + listed([*further[:_MAX_ALSO], *rest])
    concluded = table[rule.conclusion.name]
    if rule.conclusion.values and (unknown := float((concluded.codes[rule.inside] == 0).mean())) >= _MANY_GAPS:
        yield f"{concluded.name} is missing in {percent(unknown)} of these rows, and a gap is no exception"
    conditions = [*rule.premise, rule.conclusion]
    broken = np.union1d(rule.broken, rule.converse.broken) if rule.converse else rule.broken
    if len(broken):
        strangeness = np.max([_strangeness(table[condition.name], broken) for condition in conditions], axis=0)
        rows = [cast(int, table.labels[row]) for row in broken[np.argsort(-strangeness, kind="stable")]]
        rows.sort(key=shown.__contains__)
        shown.update(rows[:_MAX_SHOWN])
        yield from _exception_lines(raw, rows, [condition.column for condition in conditions])


def _statement(mark: str, premise: list[str], conclusion: str, cells: dict[str, str], remarks: list[str]) -> Row:
    return Row(mark, [f"if {premise[0]}", *premise[1:]], cells, remarks, f"then {conclusion}")


def rules_contents(raw: RawTable, found: Rules) -> Contents:
    is_plain = found.rules and not found.timed_out
    remarks = ["" if is_plain else " ".join(_verdict(found)), allowed_for(found)]
    return Contents("Rules", raw.source, lambda: list(_blocks(raw, found)), partial(rules_frame, found), remarks)


def _blocks(raw: RawTable, found: Rules) -> Iterator[Block]:
    table = found.table
    yield Heading(f"Rules in {plural(table.rows, 'row')} and {plural(found.columns, 'column')}.")
    verdict = [" ".join(_verdict(found)), allowed_for(found)]
    if not found.rules:
        yield Notes(verdict)
        return
    titles = ("rows", "exceptions", "expected")
    rows = [Row("", ["rule"], {title: title for title in titles})]
    shown: set[int] = set()
    for rank, rule in enumerate(found.rules, 1):
        figures = (f"{rule.support:,}", f"{len(rule.broken):,}", expected_text(rule.expected))
        (conclusion,) = plain_phrases(table, [rule.conclusion])
        if rule.converse:
            others = len(rule.converse.broken)
            conclusion += f", and in only {plural(others, 'other row')}" if others else ", and only then"
        remarks = list(_remarks(raw, table, rule, shown))
        premise = plain_phrases(table, rule.premise)
        rows.append(_statement(str(rank), premise, conclusion, dict(zip(titles, figures, strict=True)), remarks))
    yield PatternTable(rows)
    legend = "expected: the exceptions that independent columns would give."
    if any(rule.also for rule in found.rules):
        legend += " also: holds for the same rows, with no exception."
    step = "-o FILE keeps the rules, to --check a new table with."
    if shown:
        step = f"--exceptions FILE writes the rows that break a rule, which may be errors. {step}"
    yield Notes([*verdict, legend], NextCommand("Next:", step))


def _verdict(found: Rules) -> Iterator[str]:
    """Yield what a reader has to know of the list as a whole."""
    settings, cause = found.settings, cause_of_ending(found.interrupted)
    if found.columns < 2:
        yield "Nothing to show: a rule needs two columns that vary."
        return
    unproved = [str(rank) for rank, rule in enumerate(found.rules, 1) if not rule.proved]
    if unproved:
        why = f", as {cause}" if found.timed_out else f"; name a {settings.spell('time_limit')} to go on"
        yield f"Best so far, and not proved: rule {some(unproved, 10)}{why}."
    elif found.rules:
        has_dodged = any(rule.score < rule.best - 1e-6 for rule in found.rules)
        but = ", but for bounds that would only hide a stray row" if has_dodged else ""
        yield f"Each is proved the best for its columns{but}."
        if found.timed_out:
            yield f"There may be stronger ones, as {cause}."
    yield from chance_of_a_list(found, "rule", [rule.p_value for rule in found.rules], settings.spell("top"))


def check_contents(raw: RawTable, check: Check, saved: pd.DataFrame | None = None) -> Contents:
    return Contents(
        "A check of rules",
        raw.source,
        lambda: list(_checked_blocks(raw, check)),
        partial(checked_frame, check.rules),
        [_collapses(check), check.allowed_for],
        queried=saved,
        names=[column.name for column in raw.columns],
    )


def _collapses(check: Check) -> str:
    numbers = [str(rank) for rank, checked in enumerate(check.rules, 1) if checked.has_collapsed]
    if not numbers:
        return ""
    return (
        f"Not checked, as hardly a row is left to test it on: rule {some(numbers, 20)}. "
        "See whether a column is empty, or its values are spelled in a new way."
    )


def _checked_blocks(raw: RawTable, check: Check) -> Iterator[Block]:
    yield Heading(f"{plural(len(check.rules), 'rule')} on {plural(raw.rows, 'row')}.")
    titles = ("rows", "exceptions", "before", "verdict")
    rows = [Row("", ["rule"], {title: title for title in titles})]
    for rank, checked in enumerate(check.rules, 1):
        rule = checked.rule
        before = "" if rule.support is None else f"{rule.exceptions:,} of {rule.support:,}"
        verdict = "holds" if checked.tested else "no rows"
        if checked.is_broken or checked.has_collapsed:
            verdict = "BROKEN" if checked.is_broken else "NOT CHECKED"
        cells = dict(zip(titles, (f"{checked.tested:,}", f"{len(checked.broken):,}", before, verdict), strict=True))
        remarks = list(_exception_lines(raw, checked.broken.tolist(), checked.columns))
        premise = one_line(rule.premise.text).split(AND)
        rows.append(_statement(str(rank), premise, one_line(rule.conclusion.text), cells, remarks))
    yield PatternTable(rows)
    closing = "" if check.has_failed else "No rule is broken clearly more often than before."
    broken = [str(rank) for rank, checked in enumerate(check.rules, 1) if checked.is_broken]
    if broken:
        closing = f"Broken clearly more often than before: rule {some(broken, 20)}."
    yield Notes([closing, _collapses(check), check.allowed_for])
