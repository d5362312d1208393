"""Written patterns and new rows, made ready for each other."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._base.paths import user_path
from miners._patterns.conditions import Condition, covered, is_number
from miners._patterns.pattern import Pattern
from miners._patterns.text import is_pattern_text, parse_pattern
from miners._tables.files import raw_file
from miners._tables.mixed import MixedTable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.selection import find_columns, name_columns
from miners._tables.values.variables import read_variables


def pattern_texts(found: Any) -> list[str]:
    """From a table with a column `pattern`, a file with one, or the patterns themselves."""
    if isinstance(found, Pattern) or (isinstance(found, str) and is_pattern_text(found) and not os.path.isfile(found)):  # noqa: PTH113
        return [str(found)]
    if isinstance(found, pd.Series) and "pattern" in found.index:
        found = [found["pattern"]]
    elif isinstance(found, str | PathLike) or hasattr(found, "columns"):
        content = _stored(found) if isinstance(found, str | PathLike) else found
        if "pattern" not in getattr(content, "column_names", content.columns):
            raise InputError("These are no findings: they have no column 'pattern'. Pass what discover gave.")
        found = [re.sub(r"^'(?=\s*[-+=@])", "", str(text)) for text in content["pattern"]]
    return list(map(str, found))


def _stored(path: "str | PathLike[str]") -> pd.DataFrame:
    with suppress(OSError):
        if re.fullmatch(rb"target[,\t](rank[,\t])?pattern[^\n]*\n?", user_path(path).read_bytes()[:1000]):
            return pd.DataFrame({"pattern": []})
    raw = raw_file(os.fsdecode(path), ReadOptions(header=True))
    return pd.DataFrame({column.name: column.cells for column in raw.columns})


def _table_to_cover(raw: RawTable, options: ReadOptions, conditions: Sequence[Condition]) -> MixedTable:
    """Only the columns that the conditions name are read, and no row is dropped."""
    chosen = find_columns(raw, dict.fromkeys(condition.column for condition in conditions))
    # What is compared with a word is nominal, even where these rows happen to hold mostly numbers.
    nominal = {c.column for c in conditions if c.sign in "=≠" and not is_number(c.value)} | set(
        map(str, options.given["nominal"])
    )
    return MixedTable(raw.source, tuple(read_variables(raw, chosen, options, nominal)), range(raw.rows))


def rows_covered(raw: RawTable, options: ReadOptions, texts: Sequence[str]) -> Array:
    """A truth table `[pattern, row]`."""
    if raw.rows:
        name_columns(raw)
    patterns = [parse_pattern(text, [column.name for column in raw.columns]) for text in texts]
    table = _table_to_cover(raw, options, [condition for pattern in patterns for condition in pattern])
    return np.array([covered(table, pattern) for pattern in patterns], bool).reshape(len(patterns), raw.rows)
