"""Check listed patterns straight from the definitions, with none of the miners' code."""

from bisect import bisect_right
from collections import Counter
from fractions import Fraction
from functools import lru_cache

import numpy as np

from harness._adapters.base import NARROW_FAMILY, Found
from miners._base.arrays import Array
from miners._base.text import number_text
from miners._mining.narrow.widths import Narrowness
from miners._tables.table import Table

_CELLS_AT_ONCE = 4_000_000
_NOUNS = {
    "FCIP": "closed",
    "FIPG": "a generator",
    "FISG": "an itemset generator",
    NARROW_FAMILY: "a maximal narrow pattern",
}


def first_fault(
    table: Table, min_support: int, family: str, found: Counter[Found], narrowness: Narrowness | None = None
) -> str:
    """Describe a pattern that is listed twice, has a wrong support, is not frequent or is not of the family."""
    patterns = list(found)
    step = max(1, _CELLS_AT_ONCE // (table.rows * len(table.names)))
    for start in range(0, len(patterns), step):
        part = patterns[start : start + step]
        bounds = np.array([pattern[:-1] for pattern in part], np.int64)
        supports, belongs = (
            _examined_as_narrow(table, narrowness, bounds) if narrowness else _examined(table, family, bounds)
        )
        for pattern, support, is_member in zip(part, supports.tolist(), belongs.tolist(), strict=True):
            if support != pattern[-1]:
                fault = f"is listed with support {pattern[-1]:,}, and has {support:,}"
            elif support < min_support:
                fault = f"has support {support:,}, and is not frequent"
            elif not is_member:
                fault = f"is not {_NOUNS[family]}"
            elif found[pattern] > 1:
                fault = f"is listed {found[pattern]} times"
            else:
                continue
            return f"its pattern {found_text(table, pattern)} {fault}"
    return ""


def found_text(table: Table, pattern: Found) -> str:
    from miners._mining.output.listing_pattern_texts import PatternTexts

    is_empty = any(low > high for low, high in zip(pattern[:-1:2], pattern[1::2], strict=True))
    if is_empty:
        return "with an empty interval"
    return f"'{PatternTexts(table, narrow=min(pattern) < 0)(np.array([pattern[:-1]]))[0].as_py()}'"


def _examined(table: Table, family: str, bounds: Array) -> tuple[Array, Array]:
    """Return each pattern's support, and whether it belongs to the family."""
    ranks = table.ranks[None]
    # `[pattern, bound, row]`: by how many values the row lies beyond the bound. The lower bounds come first.
    beyond = np.concatenate([bounds[:, 0::2, None] - ranks, ranks - bounds[:, 1::2, None]], axis=1)
    failures = (beyond > 0).sum(axis=1, keepdims=True)
    inside = failures == 0
    if family == "FCIP":
        # Each bound stands at a row of the image.
        holds = (inside & (beyond == 0)).any(axis=2)
    else:
        # Widening a bound that has moved lets a row in: by one value for a generator, and all the way for an itemset.
        comes_in = (failures == 1) & ((beyond == 1) if family == "FIPG" else (beyond > 0))
        holds = comes_in.any(axis=2) | ~(beyond > 0).any(axis=2)
    return inside.sum(axis=(1, 2)), holds.all(axis=1)


@lru_cache(maxsize=1)
def _reaches(table: Table, narrowness: Narrowness) -> list[Array]:
    """Return for each value of each column the highest rank within the width, and -2 for the rank of a gap."""
    reaches = []
    for domain, width in zip(table.domains, narrowness.of_columns(table), strict=True):
        values = [Fraction(number_text(value)) for value in domain.tolist()]
        reaches.append(np.array([*(bisect_right(values, value + Fraction(width)) - 1 for value in values), -2]))
    return reaches


def _examined_as_narrow(table: Table, narrowness: Narrowness, bounds: Array) -> tuple[Array, Array]:
    ranks = table.ranks[None]
    lows, highs = bounds[:, 0::2], bounds[:, 1::2]
    inside = ((lows[:, :, None] <= ranks) & (ranks <= highs[:, :, None])).all(axis=1)
    holds = (lows >= 0).sum(axis=1) >= narrowness.min_columns
    fits = np.ones_like(inside)
    for own, reach, low, high in zip(table.ranks, _reaches(table, narrowness), lows.T, highs.T, strict=True):
        least, most = np.where(inside, own, len(reach) - 1).min(axis=1), np.where(inside, own, -1).max(axis=1)
        is_narrow = most <= reach[least]
        holds &= np.where(is_narrow, (low == least) & (high == most), low < 0)
        fits &= ~is_narrow[:, None] | ((own <= reach[least, None]) & (most[:, None] <= reach[own]))
    return inside.sum(axis=1), holds & (fits == inside).all(axis=1)
