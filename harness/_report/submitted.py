"""Tables to submit: a config's choice of columns from a table of the report, with its caption and its unit of time."""

from dataclasses import replace

from harness._base.numbers import rounded
from harness._config.schema import TableSpec
from harness._report.grid import Column, Entry, Grid, Note
from harness._results.result import Results
from miners import InputError
from miners._base.errors import suggest
from miners._base.notices import notice

_PER_MILLISECOND = {"min": 1 / 60_000, "s": 1 / 1000, "ms": 1, "us": 1000}


def submitted_tables(results: Results, tables: list[Grid]) -> list[Grid]:
    by_name = {table.name: table for table in tables}
    submitted = []
    for spec in map(TableSpec.model_validate, results.plan["config"].get("tables", [])):
        source = spec.of or spec.name
        try:
            if source not in by_name:
                raise InputError(f"these results have no table {source!r}. {suggest(source, by_name)}")
            submitted.append(_cut(by_name[source], spec))
        except InputError as error:
            notice(f"The table {spec.name!r} is not made: {error}")
    return submitted


def _chosen(grid: Grid, names: list[str] | None) -> list[int]:
    """Return the places of the columns that are named, or else of the first panel's. Miners narrow the choice."""
    places = range(grid.keys, len(grid.columns))
    miners = {grid.columns[place].miner for place in places} & set(names or [])
    groups = [name.lower() for name in names or [] if name not in miners]
    group_of = {place: grid.columns[place].group or grid.columns[place].title.lower() for place in places}
    for group in groups:
        if group not in group_of.values():
            raise InputError(f"{grid.name} has no column {group!r}. {suggest(group, dict.fromkeys(group_of.values()))}")
    chosen = [place for group in groups for place in places if group_of[place] == group]
    chosen = chosen or [place for place in places if grid.columns[place].panel == 0]
    return [place for place in dict.fromkeys(chosen) if not miners or grid.columns[place].miner in ("", *miners)]


def _cut(grid: Grid, spec: TableSpec) -> Grid:
    part = grid.only(_chosen(grid, spec.columns), grid.title)
    notes: list[str | Note] = []
    for note in grid.possible_notes:
        if isinstance(note, str) or part.needs(note):
            notes.append(note if isinstance(note, str) or note.mark else note.text)
    columns = [replace(column, panel=0, part="", unit=_unit_of(column, spec)) for column in part.columns]
    rows = [
        [_in_unit(entry, column, spec) for entry, column in zip(row, part.columns, strict=True)] for row in part.rows
    ]
    title = (spec.caption or grid.title).removesuffix(".")
    return replace(part, name=spec.name, title=title, columns=columns, rows=rows, possible_notes=notes)


def _unit_of(column: Column, spec: TableSpec) -> str:
    return spec.unit.replace("u", "µ") if column.unit == "ms" else column.unit


def _in_unit(entry: Entry, column: Column, spec: TableSpec) -> Entry:
    if column.unit != "ms" or not isinstance(entry.value, int | float):
        return entry
    time = entry.value * _PER_MILLISECOND[spec.unit]
    return replace(entry, text=rounded(time), value=float(f"{time:.6g}"))
