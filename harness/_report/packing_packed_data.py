"""The part of a user's data file that an experiment used, as a bundle holds it."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness._config.schema import DatasetSpec
from harness._run.plan_datasets import load_datasets
from miners import InputError
from miners._base.notices import held_notices
from miners._base.paths import user_path
from miners._tables.files import raw_file
from miners._tables.gaps import gaps_of
from miners._tables.options import KIND_OPTIONS, READ_OPTIONS
from miners._tables.raw import RawTable
from miners._tables.table import Table
from miners._tables.values.selection import name_columns
from miners._tables.values.words import text_of

Entry = dict[str, Any]
_CHOOSING_KEYS = ("columns", "exclude", "label_column")
_KEYS_OF_FILES = tuple(name for name, option in READ_OPTIONS.items() if option.of_files)


@dataclass(frozen=True)
class UsedData:
    entry: Entry  # the config's entry that reads it, but for its path
    names: list[str]
    rows: int
    text: str | None  # as CSV, or None where the file holds nothing else and can go as it is
    digests: list[str]  # of the tables that the miners got


def used_data(entry: Entry, base: Path, scratch: Path) -> UsedData | None:
    """Cut a file down to what its entry uses. The result is None if the miners would not get the same from that."""
    spec = DatasetSpec.model_validate(entry)
    with held_notices():
        datasets = list(load_datasets(spec, base))
        raw = raw_file(base / user_path(entry["path"]), spec.reading)
        name_columns(raw)
    digests = [dataset.facts["sha256"] for dataset in datasets]
    if spec.target is None:
        kept, columns = _mined(entry, datasets[0].data)
    else:
        searched = {variable.column for dataset in datasets for variable in dataset.data[0].variables}
        kept, columns = _asked_about(entry, raw, searched)
    names = list(columns)
    rows = len(columns[names[0]])
    is_a_sheet = raw.numbers is not None and raw.separator is None
    hides_more = is_a_sheet or raw.labels is not None or spec.skip_rows or spec.ignore_rows
    if len(names) == len(raw.columns) and rows == raw.rows and not hides_more:
        return UsedData(entry, names, rows, None, digests)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *zip(*columns.values(), strict=True)])
    trial = scratch / "trial.csv"
    trial.write_text(text.getvalue(), encoding="utf-8")
    kept |= {"columns": names, "header_rows": 1, "separator": ","}
    try:
        with held_notices():
            again = list(load_datasets(DatasetSpec.model_validate(kept | {"path": str(trial)}), base))
    except InputError:
        return None
    is_the_same = [dataset.facts["sha256"] for dataset in again] == digests
    return UsedData(kept, names, rows, text.getvalue(), digests) if is_the_same else None


def _mined(entry: Entry, table: Table) -> tuple[Entry, dict[str, Sequence[str | None]]]:
    """Return the table that was mined, and an entry that reads it with nothing left to choose or to sample."""
    settled = (*READ_OPTIONS.keys() - {"keep"}, "sample")
    kept = {key: value for key, value in entry.items() if key not in settled}
    columns: dict[str, Sequence[str | None]] = {}
    for name, values, gaps in zip(table.names, table.columns, gaps_of(table), strict=True):
        columns[name] = ["NA" if gap else str(value) for value, gap in zip(values.tolist(), gaps, strict=True)]
    return kept | {"decimal": ".", "columns": list(table.names)}, columns


def _asked_about(entry: Entry, raw: RawTable, searched: set[str]) -> tuple[Entry, dict[str, Sequence[str | None]]]:
    """Return the columns that were searched or that the question names, and an entry that reads them alike."""
    question = str([entry.get(key) for key in ("target", "where", "given", "compare")])
    used = [column for column in raw.columns if column.name in searched or column.name in question]
    names = [column.name for column in used]
    kept = {key: value for key, value in entry.items() if key not in (*_CHOOSING_KEYS, *_KEYS_OF_FILES)}
    if "decimal" in entry or raw.separator == ";":
        kept["decimal"] = entry.get("decimal", ",")
    orders = {column.name: list(column.order) for column in used if column.order} | entry.get("order", {})
    for key, by_column in (("order", orders), ("read", entry.get("read", {}))):
        kept[key] = {name: value for name, value in by_column.items() if name in names}
    kept["nominal"] = [name for name in entry.get("nominal", []) if name in names]
    columns: dict[str, Sequence[str | None]] = {}
    for column in used:
        gaps = [False] * raw.rows if column.gaps is None else column.gaps
        columns[column.name] = [None if gap else text_of(cell) for cell, gap in zip(column.cells, gaps, strict=True)]
    return {key: value for key, value in kept.items() if value or key not in (*KIND_OPTIONS, "read")}, columns
