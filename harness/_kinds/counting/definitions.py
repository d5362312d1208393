"""Check listed patterns straight from the definitions, with none of the miners' code."""

from collections import Counter

import numpy as np

from harness._adapters.base import Found
from miners._base import Array
from miners._patterns import patterns_at
from miners._tables import Table

_CELLS_AT_ONCE = 4_000_000
_NOUNS = {"FCIP": "closed", "FIPG": "a generator", "FISG": "an itemset generator"}


def first_fault(table: Table, min_support: int, family: str, found: Counter[Found]) -> str:
    """Describe a pattern that is listed twice, has a wrong support, is not frequent or is not of the family."""
    patterns = list(found)
    step = max(1, _CELLS_AT_ONCE // (table.rows * len(table.names)))
    for start in range(0, len(patterns), step):
        part = patterns[start : start + step]
        supports, belongs = _examined(table, family, np.array([pattern[:-1] for pattern in part], np.int64))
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
            return f"its pattern {_text(table, pattern)} {fault}"
    return ""


def _text(table: Table, pattern: Found) -> str:
    is_empty = any(low > high for low, high in zip(pattern[:-1:2], pattern[1::2], strict=True))
    return "with an empty interval" if is_empty else f"'{patterns_at(table, [pattern])[0]}'"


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
