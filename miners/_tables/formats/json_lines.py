"""JSON Lines: one object on each line, whose keys name the columns.

Each line goes to `json.loads`. PyArrow's reader would round long integers, and refuse a word among numbers.
"""

import json
from typing import Any

from miners._base.errors import InputError
from miners._tables.options import ReadOptions, check_size
from miners._tables.raw import RawTable


def _record(line: str) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def is_json_lines(text: str) -> bool:
    """Tell it from other JSON. One line of lists or records is a whole table, as pandas writes one."""
    lines = [line.strip() for line in text[:1_000_000].split("\n", 20)[:20] if line.strip()]
    # A note above the first record is a mistake in such a file, and no other format.
    records = [record for line in lines[:3] if line.startswith("{") and (record := _record(line))]
    if len(lines) == len(records) == 1:
        return not any(isinstance(cell, list | dict) for cell in records[0].values())
    return bool(records) and not lines[0].startswith("[") and lines[0] != "{"


def read_json_lines(text: str, source: str, options: ReadOptions) -> RawTable:
    from miners._tables.formats.series import columns_of

    records, numbers = [], []
    names: dict[str, None] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or number <= options.given["skip_rows"] or options.ignores(number):
            continue
        if (record := _record(line)) is None:
            raise InputError(
                f"{source}, line {number}: this is no whole JSON object, as other lines are. "
                f"Correct it, or leave it out with {options.also_ignoring(number)}."
            )
        records.append(record)
        numbers.append(number)
        names |= dict.fromkeys(record)
        check_size(source, len(records), len(names))
    columns = columns_of({name: [record.get(name) for record in records] for name in names})
    return RawTable(source, columns, lambda row: f"line {numbers[row]}")
