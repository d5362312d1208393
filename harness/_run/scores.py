"""Score any set of interval patterns. The harness works out each image itself, from the bounds."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from harness._adapters.listings import Found
from miners._base.arrays import Array
from miners._tables.table import Table

_CELLS_AT_ONCE = 4_000_000
# With more patterns, the diversity is that of so many patterns, drawn with a fixed seed.
MAX_COMPARED = 4000


def as_numbers(table: Table, patterns: Iterable[Found]) -> Array:
    """Turn patterns from ranks into a row of lower and upper bounds each."""
    bounds = 2 * len(table.names)
    ranks = np.array([pattern[:bounds] for pattern in patterns], np.int64).reshape(-1, bounds)
    return np.column_stack([table.domains[bound // 2].astype(float)[ranks[:, bound]] for bound in range(bounds)])


def scores_of(table: Table, intervals: Sequence[Sequence[float]] | Array) -> dict[str, float | None]:
    """Return the scores that docs/results.md defines. A set with no pattern has only a coverage.

    >>> from miners._tables.arguments import as_table
    >>> scores = scores_of(as_table({"m1": [4, 4, 5, 6]}, {}), [[4, 4], [3.5, 5]])
    >>> scores["support"], scores["coverage"], round(scores["diversity"], 3)
    (2.5, 0.75, 0.333)
    """
    if not len(intervals):
        return {"coverage": 0.0}
    bounds = np.asarray(intervals, float)
    lows, highs = bounds[:, 0::2], bounds[:, 1::2]
    values = np.array([column.astype(float) for column in table.columns])
    least, most = values.min(axis=1), values.max(axis=1)
    widths = np.clip(highs, least, most) - np.clip(lows, least, most)
    volumes = (widths[:, most > least] / (most - least)[most > least]).prod(axis=1)

    supports, closed, deltas = [], [], []
    covered = np.zeros(table.rows, bool)
    step = max(1, _CELLS_AT_ONCE // values.size)
    for start in range(0, len(bounds), step):
        low, high = lows[start : start + step], highs[start : start + step]
        inside = _images(values, low, high)
        kept = inside[:, None, :]
        closure = np.where(kept, values, np.inf).min(axis=2), np.where(kept, values, -np.inf).max(axis=2)
        on_bounds = [(kept & (values == end[:, :, None])).sum(axis=2).min(axis=1) for end in closure]
        supports.append(inside.sum(axis=1))
        closed.append((closure[0] == low).all(axis=1) & (closure[1] == high).all(axis=1))
        deltas.append(np.minimum(*on_bounds))
        covered |= inside.any(axis=0)
    return {
        "support": float(np.concatenate(supports).mean()),
        "volume": float(volumes.mean()),
        "coverage": float(covered.mean()),
        "diversity": _diversity(values, lows, highs),
        "closed": float(np.concatenate(closed).mean()),
        "delta": float(np.concatenate(deltas).mean()),
    }


def _images(values: Array, lows: Array, highs: Array) -> Array:
    return np.asarray(((lows[:, :, None] <= values) & (values <= highs[:, :, None])).all(axis=1))


def _diversity(values: Array, lows: Array, highs: Array) -> float | None:
    """Return 1 less the mean Jaccard index over all pairs. Two patterns with no rows are alike."""
    if len(lows) < 2:
        return None
    chosen = np.random.default_rng(0).permutation(len(lows))[:MAX_COMPARED]
    packed = (np.packbits(_images(values, lows[[place]], highs[[place]])).tobytes() for place in chosen.tolist())
    copies = Counter(packed)
    images = np.array([np.frombuffer(image, np.uint8) for image in copies])
    shared = np.zeros((len(images), len(images)))
    step = max(1, _CELLS_AT_ONCE // (8 * len(images)))
    for start in range(0, images.shape[1], step):
        rows = np.unpackbits(images[:, start : start + step], axis=1).astype(np.float32)
        shared += rows @ rows.T
    either = shared.diagonal()[:, None] + shared.diagonal() - shared
    jaccard = np.divide(shared, either, out=np.ones_like(shared), where=either > 0)
    weights, patterns = np.array(list(copies.values())), len(chosen)
    return float(1 - (weights @ jaccard @ weights - patterns) / (patterns * (patterns - 1)))
