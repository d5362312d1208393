"""The columns that could be explained, for someone who has named none."""

from miners._base.errors import InputError, some
from miners._base.notices import held_notices, one_line
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.selection import choose_columns, names_rows
from miners._tables.values.variables import prepared_columns, variable_of


def possible_targets(raw: RawTable, options: ReadOptions) -> str:
    """Return the columns that could be explained, each with what it holds."""
    lines = []
    columns, marks = prepared_columns(raw, choose_columns(raw, options)[0], options)
    for column in columns:
        try:
            with held_notices():
                variable = variable_of(column, marks)
        except InputError:
            continue
        size = len(variable.values)
        if size > 1 and not names_rows(variable, options):
            few = variable.kind in ("words", "order") or size <= 6
            words = [one_line(variable.text_of(code)) for code in (range(1, size + 1) if few else (1, size))]
            lines.append(
                (
                    not few,
                    one_line(variable.name),
                    some(words, 6) if few else f"{variable.kind} from {words[0]} to {words[-1]}",
                )
            )
    if not lines:
        raise InputError(f"{raw.source}: no column could be a target. Each is constant, or only names the rows.")
    width = max(len(name) for _, name, _ in lines)
    listed = "\n".join(f"  {name:<{width}}  {held}" for _, name, held in sorted(lines, key=lambda line: line[0]))
    return f"Name the column to explain with --target COLUMN or --target COLUMN=VALUE. These could be one:\n\n{listed}"
