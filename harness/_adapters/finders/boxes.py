"""For tools that know only numbers and no limit on columns: encode the table, and cut their boxes down to it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

Triple = tuple[str, str, Any]
Answer = dict[str, Any]
# For some features, the least and the most that a box admits. Infinity leaves an end open.
Box = dict[int, tuple[float, float]]
# As in `discover`, which the peers' interpreter cannot import.
_MAX_SET_VALUES = 20


class Wish(NamedTuple):
    """What a pattern is judged by."""

    gains: Any  # for each row, the target less the level
    max_columns: int
    size_exponent: float
    sets: bool


def answer(pattern: list[Triple], rows: Any) -> Answer:
    """Give a pattern with the number of rows that the tool took it to cover. The tests hold that against ours."""
    return {"pattern": pattern, "own_support": int(np.sum(rows))}


def gains_of(target: Any, level: float | None) -> Any:
    return target - (target.mean() if level is None else level)


def columns_with_sets(data: pd.DataFrame) -> set[str]:
    return {str(name) for name, cells in data.items() if cells.dtype == object and cells.nunique() <= _MAX_SET_VALUES}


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
        self._with_sets = columns_with_sets(data)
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

    def peelable(self, least_mass: float) -> dict[str, Any]:
        """Return the features by their numbers, without those so nearly constant that they would end a peeling."""
        return {
            f"f{index}": cells
            for index, cells in enumerate(self.matrix.T)
            if np.unique(cells, return_counts=True)[1].max() <= (1 - least_mass) * len(cells)
        }

    def _part(self, feature: int, low: float, high: float) -> _Part | None:
        name, kind, value = self._features[feature]
        cells, known, encoded = self._cells[name], self._known[name], self.matrix[:, feature]
        if kind == "number":
            triples = (([(name, ">=", low)]) if low > encoded.min() else []) + (
                ([(name, "<=", high)]) if high < encoded.max() else []
            )
            return _Part(name, triples, (low <= cells) & (cells <= high)) if triples else None
        if low > 0:
            return _Part(name, [(name, kind, "" if value is None else value)], encoded == 1)
        if high >= 1 or (kind == "is missing" and cells.dtype == object):
            return None
        return _Part(name, [(name, "!=", value) if kind == "=" else (name, "is known", "")], known & (encoded == 0))

    def best(self, boxes: Iterable[Box], wish: Wish) -> Answer:
        """Return the best of these boxes.

        Each box drops its cheapest conditions until it is within the limits. Of those, the best wins.

        This is our choosing and not the tool's, so the wrappers leave it until the stopwatch has stopped.
        """
        gains = wish.gains

        def quality(parts: list[_Part]) -> float:
            if not parts:
                return max(0.0, float(gains.sum() / len(gains) ** (1 - wish.size_exponent)))
            inside = np.all([part.rows for part in parts], axis=0)
            return float(gains @ inside / max(1, inside.sum()) ** (1 - wish.size_exponent))

        def fits(parts: list[_Part]) -> bool:
            columns = Counter(part.column for part in parts)
            return len(columns) <= wish.max_columns and all(
                count == 1 or (wish.sets and name in self._with_sets) for name, count in columns.items()
            )

        candidates: list[list[_Part]] = [[]]
        for box in boxes:
            parts = [part for feature, ends in box.items() if (part := self._part(feature, *ends))]
            while not fits(parts):
                parts = max((parts[:place] + parts[place + 1 :] for place in range(len(parts))), key=quality)
            candidates.append(parts)
        best = max(candidates, key=quality)
        rows = np.all([np.ones(len(gains), bool), *(part.rows for part in best)], axis=0)
        return answer([triple for part in best for triple in part.triples], rows)


def peeled_boxes(trajectory: Iterable[Any], features: Iterable[str]) -> Iterator[Box]:
    """Yield the boxes of a peeling. Both packages of PRIM give a box as two rows, with a column for each feature."""
    for ends in trajectory:
        yield {int(name[1:]): (float(ends[name][0]), float(ends[name][1])) for name in features}


def least_mass(level: float | None) -> float:
    """Return where PRIM stops peeling: its default, or less where a pure box is asked for, since that may be small."""
    return 0.05 if level is None else 0.01
