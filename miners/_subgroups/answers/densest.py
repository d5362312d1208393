"""The densest patterns as a DataFrame, and as text for a person."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from miners._base.errors import some
from miners._base.text import percent, plural
from miners._conditions.text import ALL_ROWS, pattern_text
from miners._mining.output.frames import with_gaps
from miners._subgroups.answers.answer import Contents
from miners._subgroups.answers.blocks import Block, Heading, NextCommand, Notes, PatternTable, Row, listed
from miners._subgroups.answers.exports import typed_column
from miners._subgroups.answers.wording import allowed_for, cause_of_ending, chance_of_a_list, plain_phrases
from miners._subgroups.densest.covering import MAX_EXTRA, DensePattern, Densest, Trait
from miners._tables.mixed import Variable

_MAX_TRAITS = 4


def _trait_text(trait: Trait) -> str:
    return f"{pattern_text(trait.conditions)}, {percent(trait.share)}"


def _bounds(variable: Variable, codes: list[int]) -> Any:
    return with_gaps(variable.values[np.array(codes, int) - 1], None if all(codes) else np.equal(codes, 0))


def densest_frame(found: Densest) -> pd.DataFrame:
    patterns = found.patterns
    columns = {
        f"{variable.name}_{side}": _bounds(
            variable, [pattern.codes[column, end] if pattern.codes[column, 0] else 0 for pattern in patterns]
        )
        for column, variable in enumerate(found.numeric)
        for end, side in enumerate(("min", "max"))
    }
    figures: dict[str, tuple[list[Any], type]] = {
        "support": ([pattern.support for pattern in patterns], int),
        "expected": ([pattern.expected for pattern in patterns], float),
        "score": ([pattern.score for pattern in patterns], float),
        "p_value": ([pattern.p_value for pattern in patterns], float),
        "pattern": ([pattern_text(pattern.description.conditions) for pattern in patterns], str),
        "pattern_support": ([pattern.description.rows.sum() for pattern in patterns], int),
        "pattern_expected": ([pattern.description.expected for pattern in patterns], float),
        "new_support": ([pattern.new_rows for pattern in patterns], int),
        "shared": (["; ".join(map(_trait_text, pattern.description.traits)) for pattern in patterns], str),
    }
    frame = pd.DataFrame(columns | {name: typed_column(*typed) for name, typed in figures.items()})
    frame.attrs["interrupted"] = found.interrupted
    return frame


def expected_text(rows: float) -> str:
    return f"{rows:,.0f}" if rows >= 9.95 else f"{rows:.1f}" if rows >= 0.1 else "<0.1"


def _row(found: Densest, rank: int, pattern: DensePattern) -> Row:
    traits = pattern.description.traits[:_MAX_TRAITS]
    texts = [_trait_text(trait) if _is_a_word(found, trait) else pattern_text(trait.conditions) for trait in traits]
    rows = pattern.description.rows
    earlier = np.any(
        [np.zeros_like(rows), *(pattern.description.rows for pattern in found.patterns[: rank - 1])], axis=0
    )
    cells = {
        "rows": f"{rows.sum():,}",
        "share": percent(rows.mean()),
        "expected": expected_text(pattern.description.expected),
        "new": f"{(rows & ~earlier).sum():,}",
    }
    phrases = plain_phrases(found.table, pattern.description.conditions) or [ALL_ROWS]
    return Row(str(rank), phrases, cells, ["also " + listed(texts)] if texts else [])


def _is_a_word(found: Densest, trait: Trait) -> bool:
    return found.table[trait.conditions[0].name].kind != "numbers"


def densest_contents(found: Densest, axes: tuple[str | None, str | None]) -> Contents:
    def draw(_: Any) -> Any:
        from miners._subgroups.plots.densest import draw_densest

        return draw_densest(found, *axes)

    is_plain = found.patterns and not found.timed_out and not found.copies
    return Contents(
        "The densest patterns",
        found.table.source,
        lambda: list(_blocks(found)),
        partial(densest_frame, found),
        ["" if is_plain else " ".join(_verdict(found)), allowed_for(found)],
        draw,
    )


def _blocks(found: Densest) -> Iterator[Block]:
    heading = (
        f"The densest patterns in {plural(found.table.rows, 'row')} and {plural(len(found.numeric), 'numeric column')}"
    )
    if found.numeric:
        heading += f" ({some((variable.name for variable in found.numeric), 8)})"
    yield Heading(heading + ".")
    verdict = [" ".join(_verdict(found)), allowed_for(found)]
    if not found.patterns:
        yield Notes(verdict, NextCommand("Next:", "'intervalbench rules' takes every kind of column."))
        return
    rows = [_row(found, rank, pattern) for rank, pattern in enumerate(found.patterns, 1)]
    titles = ["rows", "share", "expected"]
    legend = "expected: the rows that independent columns would put there."
    if any(row.cells["new"] != row.cells["rows"] for row in rows):
        titles.append("new")
        legend += " new: in no earlier pattern."
    yield PatternTable([Row("", ["pattern"], {title: title for title in titles}), *rows])
    legend += f" Each text is short for a closed pattern, and selects up to {MAX_EXTRA:.0%} more rows than that."
    step = "--densest --plot FILE draws them, and 'intervalbench rules' finds what always holds."
    yield Notes([*verdict, legend], NextCommand("Next:", f"{step} --min-support lists the frequent patterns."))


def _verdict(found: Densest) -> Iterator[str]:
    """Yield what a reader has to know of the list as a whole."""
    if len(found.numeric) < 2:
        yield "Nothing to show: a dense pattern needs two numeric columns that vary."
        return
    more = "--densest --top N" if found.settings.flags else "top"
    yield from chance_of_a_list(found, "pattern", [pattern.p_value for pattern in found.patterns], more)
    if found.patterns:
        cut_short = f", and {cause_of_ending(found.interrupted)}" if found.timed_out else ""
        yield f"The search is local and proves nothing{cut_short}."
    if found.copies:
        yield f"{plural(found.copies, 'row')} that only repeat a few records were passed over."
