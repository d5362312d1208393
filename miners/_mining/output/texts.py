"""`str(Pattern)` for many patterns at once. Each piece of text is made once, and Arrow joins the pieces."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from miners._base.arrays import Array
from miners._base.text import number_text
from miners._conditions.text import ALL_OBJECTS, AND, interval_text
from miners._tables.table import Table

# The forms of an interval, in the order of each attribute's heads. Only the last has a tail: its upper end.
_NOTHING, _EQUAL, _FROM, _BETWEEN = range(4)


class PatternTexts:
    def __init__(self, table: Table, narrow: bool = False) -> None:
        """Prepare the pieces. Each interval of a `narrow` pattern says something, and is written with both ends."""
        self._narrow = narrow
        self._pieces = []
        for name, domain in zip(table.names, table.domains, strict=True):
            values = [number_text(value) for value in domain.tolist()] or [""]
            heads = [""] * len(values)
            heads += [AND + interval_text(name, low, low) for low in values]
            heads += [AND + interval_text(name, low, None) for low in values]
            heads += [AND + interval_text(name, low, "") for low in values]
            self._pieces.append((pa.array(heads, pa.large_string()), pa.array(["", *values], pa.large_string())))

    def __call__(self, bounds: Array) -> pa.Array:
        pieces = []
        for (heads, tails), (low, high) in zip(
            self._pieces, np.ascontiguousarray(bounds.T).reshape(len(self._pieces), 2, -1), strict=True
        ):
            size = len(tails) - 1
            form = np.where((high == size - 1) & (not self._narrow), _FROM, _BETWEEN)
            form[low == high] = _EQUAL
            form[low < 0 if self._narrow else high - low == size - 1] = _NOTHING
            pieces += [heads.take(form * size + np.maximum(0, low)), tails.take((high + 1) * (form == _BETWEEN))]
        joined = pc.binary_join_element_wise(*pieces, pa.scalar("", pa.large_string()))
        texts = pc.binary_replace_slice(joined, 0, len(AND), "")
        empty = pc.equal(pc.binary_length(texts), 0)
        return pc.if_else(empty, pa.scalar(ALL_OBJECTS, pa.large_string()), texts) if empty.true_count else texts
