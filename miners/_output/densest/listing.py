"""The densest patterns as a DataFrame, and as text for a person."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from miners._base.errors import some
from miners._base.text import percent, plural
from miners._densest.covering import DensePattern, Densest
from miners._densest.describing import MOST_EXTRA, Trait
from miners._output.findings.exports import typed_column
from miners._output.findings.labels import plain_phrases
from miners._output.pattern_frames import with_gaps
from miners._output.text_table import Row, laid_out, listed, paragraph
from miners._patterns.text import ALL_ROWS, pattern_text
from miners._tables.mixed import Variable

_MOST_TRAITS = 4


def _trait_text(trait: Trait) -> str:
    return f"{pattern_text(trait.conditions)}, {percent(trait.share)}"


def _bounds(variable: Variable, codes: list[int]) -> Any:
    return with_gaps(variable.values[np.array(codes, int) - 1], None if all(codes) else np.equal(codes, 0))


def densest_frame(found: Densest) -> pd.DataFrame:
    patterns = found.patterns
    columns = {
        f"{variable.name}_{side}": _bounds(
            variable, [own.codes[column, end] if own.codes[column, 0] else 0 for own in patterns]
        )
        for column, variable in enumerate(found.numeric)
        for end, side in enumerate(("min", "max"))
    }
    figures: dict[str, tuple[list[Any], type]] = {
        "support": ([own.support for own in patterns], int),
        "expected": ([own.expected for own in patterns], float),
        "score": ([own.score for own in patterns], float),
        "p_value": ([own.p_value for own in patterns], float),
        "pattern": ([pattern_text(own.description.conditions) for own in patterns], str),
        "pattern_support": ([own.description.selected for own in patterns], int),
        "new_support": ([own.new_rows for own in patterns], int),
        "shared": (["; ".join(map(_trait_text, own.description.traits)) for own in patterns], str),
    }
    frame = pd.DataFrame(columns | {name: typed_column(*own) for name, own in figures.items()})
    frame.attrs["interrupted"] = found.interrupted
    return frame


def expected_text(rows: float) -> str:
    return f"{rows:,.0f}" if rows >= 9.95 else f"{rows:.1f}" if rows >= 0.1 else "<0.1"


def _row(found: Densest, rank: int, pattern: DensePattern) -> Row:
    traits = pattern.description.traits[:_MOST_TRAITS]
    texts = [_trait_text(own) if _is_a_word(found, own) else pattern_text(own.conditions) for own in traits]
    cells = {
        "rows": f"{pattern.support:,}",
        "share": percent(pattern.support / found.table.rows),
        "expected": expected_text(pattern.expected),
        "new": f"{pattern.new_rows:,}",
    }
    phrases = plain_phrases(found.table, pattern.description.conditions) or [ALL_ROWS]
    return Row(str(rank), phrases, cells, ["also " + listed(texts)] if texts else [])


def _is_a_word(found: Densest, trait: Trait) -> bool:
    return found.table[trait.conditions[0].name].kind != "numbers"


def densest_text(found: Densest, width: int) -> str:
    names = [variable.name for variable in found.numeric]
    size = f"{plural(found.table.rows, 'row')} and {plural(len(names), 'numeric column')}"
    blocks = [paragraph([f"The densest patterns in {size}" + f" ({some(names, 8)})" * bool(names) + "."], width)]
    legend = []
    if found.patterns:
        overlap = any(pattern.new_rows < pattern.support for pattern in found.patterns)
        titles = ["rows", "share", "expected"] + ["new"] * overlap
        rows = [_row(found, rank, pattern) for rank, pattern in enumerate(found.patterns, 1)]
        blocks.append("\n".join(laid_out([Row("", ["pattern"], {own: own for own in titles}), *rows], width)))
        legend = [
            "expected: the rows that independent columns would put there."
            + " new: in no earlier pattern." * overlap
            + f" Each text is short for a range on every column, and selects up to {MOST_EXTRA:.0%} more rows."
        ]
    closing = [
        " ".join(densest_verdict(found)),
        *legend,
        "Next: --densest --plot FILE draws them, and 'intervalbench rules' finds what always holds. "
        "--min-support lists the frequent patterns."
        if found.patterns
        else "Next: 'intervalbench rules' takes every kind of column.",
    ]
    return "\n\n".join([*blocks, paragraph(closing, width)])


def densest_verdict(found: Densest) -> Iterator[str]:
    """Yield what a reader has to know of the list as a whole."""
    settings = found.settings
    cause = "the search was interrupted" if found.interrupted else "time ran out"
    untested = [str(rank) for rank, own in enumerate(found.patterns, 1) if math.isnan(own.p_value)]
    if len(found.numeric) < 2:
        yield "Nothing to show: a dense pattern needs two numeric columns that vary."
    elif not found.patterns:
        yield (
            f"Nothing was found before {cause}."
            if found.timed_out
            else "Nothing to show: no pattern was found that is denser than shuffled columns give by chance."
        )
    elif not settings.shuffles:
        yield "Not tested against chance, so this may be noise."
    elif untested:
        yield f"Not shown to beat chance, as {cause}: pattern {some(untested)}."
    else:
        more = "--densest --top N" if settings.flags else "top"
        ending = {"chance": ", and no further one does", "top": f"; {more} may give more"}
        yield f"{'Each' if found.patterns[1:] else 'It'} beats chance{ending.get(found.ending, '')}."
    if found.patterns:
        yield f"The search is local and proves nothing{f', and {cause}' if found.timed_out else ''}."
    if found.copies:
        yield f"{plural(found.copies, 'row')} that only repeat a few records were passed over."
