"""For tools that know only numbers and no limit on columns: encode the table, and cut their boxes down to it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

Triple = tuple[str, str, Any]
# For some features, the least and the most that a box admits. Infinity leaves an end open.
Box = dict[int, tuple[float, float]]


class _Part(NamedTuple):
    """One condition of a pattern, and its rows."""

    column: str
    triples: list[Triple]
    rows: Any


class Encoded:
    """Numbers with their median in the gaps, and a feature of 0 and 1 for each nominal value and for the gaps."""

    def __init__(self, data: pd.DataFrame) -> None:
        self._features: list[tuple[str, str, Any]] = []
        self._cells = {str(name): column.to_numpy() for name, column in data.items()}
        self._known = {name: ~pd.isna(cells) for name, cells in self._cells.items()}
        columns = []
        for name, cells in self._cells.items():
            known = self._known[name]
            if cells.dtype == object:
                values = sorted(set(cells[known]))
                self._features += [(name, "=", value) for value in values]
                columns += [cells == value for value in values]
            elif known.any():
                self._features.append((name, "number", None))
                columns.append(np.where(known, cells, np.median(cells[known])))
            if not known.all():
                self._features.append((name, "is missing", None))
                columns.append(~known)
        self.matrix = np.column_stack(columns).astype(float)

    def _part(self, feature: int, low: float, high: float) -> _Part | None:
        name, kind, value = self._features[feature]
        cells, known, encoded = self._cells[name], self._known[name], self.matrix[:, feature]
        if kind == "number":
            triples = [(name, ">=", low)] * bool(low > encoded.min()) + [(name, "<=", high)] * bool(
                high < encoded.max()
            )
            return _Part(name, triples, (low <= cells) & (cells <= high)) if triples else None
        if low > 0:
            return _Part(name, [(name, kind, "" if value is None else value)], encoded == 1)
        if high >= 1 or (kind == "is missing" and cells.dtype == object):
            return None
        return _Part(name, [(name, "!=", value) if kind == "=" else (name, "is known", "")], known & (encoded == 0))

    def best(self, boxes: Iterable[Box], target: Any, max_columns: int, size_exponent: float) -> list[Triple]:
        """Each box drops its cheapest conditions until it is within the limit. Of those, the best wins."""
        gains = target - target.mean()

        def quality(parts: list[_Part]) -> float:
            inside = np.all([part.rows for part in parts], axis=0) if parts else np.ones(len(gains), bool)
            return float(gains @ inside / max(1, inside.sum()) ** (1 - size_exponent))

        candidates: list[list[_Part]] = [[]]
        for box in boxes:
            parts = [part for feature, ends in box.items() if (part := self._part(feature, *ends))]
            while len(parts) > min(max_columns, len({part.column for part in parts})):
                parts = max((parts[:place] + parts[place + 1 :] for place in range(len(parts))), key=quality)
            candidates.append(parts)
        return [triple for part in max(candidates, key=quality) for triple in part.triples]
