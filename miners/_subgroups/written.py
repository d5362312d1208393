"""Patterns as users hand them over: as text, or as findings, which also say how their columns were read."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from os import PathLike
from typing import Any

import pandas as pd

from miners._base.errors import InputError, some
from miners._base.files import user_path
from miners._base.notices import notice
from miners._conditions.applying import NO_BETTER_THAN_CHANCE, Written
from miners._conditions.condition import Condition
from miners._conditions.text import is_pattern_text
from miners._paper.pattern import Pattern
from miners._tables.files import raw_file
from miners._tables.mixed import MixedTable, ParseSpec, zone_of
from miners._tables.options import ReadOptions
from miners._tables.read_as import checked_kinds
from miners._tables.values.cells import read_quantity
from miners._tables.values.moments import read_moment

_ONLY_A_HEADER = re.compile(rb"(target[,\t](rank[,\t])?pattern|premise[,\t]conclusion)[^\r\n]*\s*")
_ASKED = {"where": str, "reading": str, "given": list, "compare": list, "weights": str, "groups": str, "mix": list}


def reading_text(table: MixedTable, conditions: Sequence[Condition]) -> str:
    """Write what a pattern's text does not say about its columns, as JSON for the column `reading` of findings."""
    parse_specs = {}
    for condition in conditions:
        variable = table[condition.name]
        misleads = variable.nominal and any(read_quantity(text).number or read_moment(text) for text in condition.texts)
        needs_kind = misleads or condition.sign in ("is missing", "is known") or variable.parse_spec.kind == "codes"
        parse_spec = variable.parse_spec if needs_kind or condition.part else replace(variable.parse_spec, kind="")
        parse_spec = replace(parse_spec, zone=zone_of(table[condition.column]))
        facts = {name: value for name, value in asdict(parse_spec).items() if value}
        if facts:
            parse_specs[condition.name] = facts
    return json.dumps(parse_specs, ensure_ascii=False) if parse_specs else ""


def parse_specs_of(reading: Any) -> dict[str, ParseSpec]:
    if not isinstance(reading, str) or not reading:
        return {}
    try:
        by_column = {name: ParseSpec(**facts) for name, facts in json.loads(reading).items()}
        checked_kinds({name: spec.read for name, spec in by_column.items() if spec.read})
        return {
            name: replace(m, order=tuple(m.order), keep=tuple(m.keep), gaps=tuple(m.gaps))
            for name, m in by_column.items()
        }
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"The findings' reading {reading[:60]!r} is damaged. Write them again, or empty it."
        ) from error


def written_patterns(found: Any) -> list[Written]:
    """Take patterns from a table with a column `pattern`, a file with one, or the patterns themselves."""
    found = found.table if hasattr(found, "findings") and not hasattr(found, "columns") else found
    if isinstance(found, Pattern) or (isinstance(found, str) and is_pattern_text(found) and not os.path.isfile(found)):  # noqa: PTH113
        return [Written(str(found))]
    if isinstance(found, pd.Series) and "pattern" in found.index:
        found = found.to_frame().T
    if not isinstance(found, str | PathLike) and not hasattr(found, "columns"):
        return [Written(str(pattern)) for pattern in found]
    content = stored_table(found) if isinstance(found, str | PathLike) else found
    names = getattr(content, "column_names", content.columns)
    if "pattern" not in names:
        raise InputError("These are no findings: they have no column 'pattern'. Pass what discover gave.")
    columns = ([cell.as_py() if hasattr(cell, "as_py") else cell for cell in content[name]] for name in names)
    return [_found(dict(zip(names, cells, strict=True))) for cells in zip(*columns, strict=True)]


def _found(row: dict[str, Any]) -> Written:
    asked = question_of(row)
    within = Written(asked["where"], parse_specs_of(asked.get("reading"))) if "where" in asked else None
    return Written(unguarded(row["pattern"]), parse_specs_of(row.get("reading")), False, within, row)


def question_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that a row of findings was asked with, from its column `question`."""
    text = row.get("question")
    if not isinstance(text, str) or not text:
        return {}
    with suppress(ValueError, RecursionError):
        asked = json.loads(text)
        if isinstance(asked, dict) and all(
            isinstance(value, _ASKED.get(name, object)) for name, value in asked.items()
        ):
            return asked
    raise InputError(f"The findings' question {text[:60]!r} is damaged. Write them again, or empty it.")


def worth_keeping(patterns: Sequence[Written]) -> list[Written]:
    """Leave out the patterns that failed the test against chance, with a notice."""
    failed = [pattern.text for pattern in patterns if pattern.has_failed]
    if failed:
        notice(f"Left out, as {NO_BETTER_THAN_CHANCE}: {some(map(repr, failed), 3)}.")
    return [pattern for pattern in patterns if not pattern.has_failed]


def unguarded(cell: object) -> str:
    """Drop the apostrophe that keeps a spreadsheet from running a text."""
    return re.sub(r"^'(?=\s*[-+=@])", "", str(cell))


def stored_table(path: "str | PathLike[str]") -> pd.DataFrame:
    """Read a file of findings or of rules. It may have no rows."""
    with suppress(OSError):
        header = _ONLY_A_HEADER.fullmatch(user_path(path).read_bytes()[:1000])
        if header:
            return pd.DataFrame(columns=re.split("[,\t]", header[0].decode(errors="replace").strip()))
    is_tsv = os.fsdecode(path).lower().endswith(".tsv")
    raw = raw_file(os.fsdecode(path), ReadOptions(header=True, separator="tab" if is_tsv else None))
    return pd.DataFrame({column.name.lower(): list(map(_as_saved, column.cells)) for column in raw.columns})


def _as_saved(cell: Any) -> Any:
    """Undo the decimal comma that a spreadsheet may have given a figure."""
    return cell.replace(",", ".") if isinstance(cell, str) and re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", cell) else cell
