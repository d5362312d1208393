"""Narrow patterns, which are the biclusters of gene expression: all at once, in batches, or only their number."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeAlias, Unpack

import pandas as pd

from miners._mining.frequent import MiningOptions, query_of
from miners._mining.narrow.widths import Narrowness
from miners._mining.output.frames import frames_in_batches, whole_frame
from miners._paper.support import SupportLike
from miners._tables.arguments import Data

Width: TypeAlias = float | Decimal | str | Mapping[Any, float | Decimal | str]


def narrow_patterns(
    data: Data,
    min_support: SupportLike | None = None,
    max_width: Width | None = None,
    min_columns: int = 1,
    *,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> pd.DataFrame:
    """Return the narrow patterns, most frequent first. They are the maximal biclusters with similar values on columns.

    A column is narrow on some rows if none is missing there, and their values span at most its width. A pattern is a
    set of rows with all its narrow columns, to which no row can be added without losing one of them.

    Args:
        data: A DataFrame, an array, a path or an open file. It may have gaps.
        max_width: A number, a share of each column's range (`"5%"`), or those by column (`{"pH": 0.5}`, `"5%,pH=0.5"`).
            It has to be given. Floats count as the decimals that they print as.
        min_columns: The fewest narrow columns in a pattern.

    Returns:
        A row for each, as from `closed_patterns`. The bounds of a column that is not narrow are empty.

    >>> from miners import example
    >>> narrow_patterns(example(), 4, max_width=1, describe=True)[["pattern", "support"]]
          pattern  support
    0  4 ≤ m1 ≤ 5        4
    1  7 ≤ m2 ≤ 8        4
    2  8 ≤ m2 ≤ 9        4
    """
    query = query_of(data, min_support, Narrowness.parse(max_width, min_columns), options)
    return whole_frame(query, objects=objects, describe=describe)


def iter_narrow_patterns(
    data: Data,
    min_support: SupportLike | None = None,
    max_width: Width | None = None,
    min_columns: int = 1,
    *,
    batch_size: int = 100_000,
    objects: bool = False,
    describe: bool = False,
    **options: Unpack[MiningOptions],
) -> Iterator[pd.DataFrame]:
    """Return `narrow_patterns` in DataFrames of at most `batch_size` rows, in the order found and in flat memory.

    Args:
        max_width: As for `narrow_patterns`.
        min_columns: The fewest narrow columns in a pattern.

    Returns:
        DataFrames like that of `narrow_patterns`.
    """
    query = query_of(data, min_support, Narrowness.parse(max_width, min_columns), options)
    return frames_in_batches(query, batch_size, objects=objects, describe=describe)


def count_narrow_patterns(
    data: Data,
    min_support: SupportLike | None = None,
    max_width: Width | None = None,
    min_columns: int = 1,
    **options: Unpack[MiningOptions],
) -> int:
    """Return the number of narrow patterns.

    Args:
        max_width: As for `narrow_patterns`.
        min_columns: The fewest narrow columns in a pattern.

    Returns:
        Their exact number.

    >>> from miners import example
    >>> count_narrow_patterns(example(), 2, max_width=1, min_columns=2)
    5
    """
    return query_of(data, min_support, Narrowness.parse(max_width, min_columns), options).count()
