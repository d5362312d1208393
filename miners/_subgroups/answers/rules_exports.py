"""Rules, their exceptions and the outcome of a check, as DataFrames."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from miners._base.arrays import Array
from miners._conditions.text import pattern_text
from miners._subgroups.answers.exports import typed_column
from miners._subgroups.rules.checking import Checked
from miners._subgroups.rules.listing import Rules
from miners._subgroups.written import reading_text
from miners._tables.arguments import row_index
from miners._tables.raw import RawColumn, RawTable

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
            *(own.rule.premise.text, own.rule.conclusion.text, own.support, len(own.broken)),
            *(own.rule.support, own.rule.exceptions, own.p_value, own.is_broken or own.has_collapsed),
            *(own.tested, own.has_collapsed),
        ]
        for own in checked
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
    rules = [(n, own.rule.premise.text, own.rule.conclusion.text, own.broken) for n, own in enumerate(checked, 1)]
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
