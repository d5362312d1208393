"""The number of patterns at every support, by the method that suits the table."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.resources import all_cores
from miners._kernels.cuts import reduce_table
from miners._kernels.schedule import StorelessSearch
from miners._mining.by_support import MAX_BOUNDS, Counter
from miners._mining.names import GROUPED_MINERS
from miners._mining.ordering import patterns_on
from miners._mining.query import Query
from miners._paper.parts.masks import build_masks

KINDS = ("closed", "generators")
# Up to about so many patterns, visiting them is as quick. A pilot tells that from a few.
_MAX_VISITED, _FOLLOWED = 1_000_000, 32
_MAX_EXACT = 2**52


class Curve(NamedTuple):
    by_support: Array  # [support], with zeros below the minimal one
    counter: Counter | None  # where the patterns were not visited

    def columns(self, min_support: int) -> dict[str, Array]:
        patterns = self.by_support[min_support:]
        supports = np.arange(min_support, min_support + len(patterns))
        return {"support": supports, "patterns": patterns, "at_least": patterns[::-1].cumsum()[::-1]}


def check_kind(kind: object, what: str) -> None:
    if kind not in KINDS:
        raise InputError(f"There are no {what} of the kind {kind!r}. {suggest(str(kind), KINDS)}")


def counter_for(query: Query, even_if_slower: bool = False) -> Counter | None:
    """Return the counter that visits nothing, unless the table is too large for it, or visiting is quicker."""
    table = query.table
    if query.min_support > table.rows or 2 * len(table.names) > MAX_BOUNDS:
        return None
    cuts = reduce_table(table, query.min_support)
    masks = build_masks(cuts)
    if masks is None or not cuts.reach.any():
        return None
    if not even_if_slower:
        attributes = tuple(range(len(table.names)))
        if query.miner in GROUPED_MINERS.values() or patterns_on(attributes, cuts, masks, _FOLLOWED) < _MAX_VISITED:
            return None
    # The last bounds are a formula, which spares most where they have the most values.
    cuts = cuts.reordered(np.argsort(cuts.sizes, kind="stable").tolist())
    masks = build_masks(cuts)
    assert masks
    return Counter(cuts, masks, query.kind == "generators")


def curve_of(query: Query, refuses: bool = False, even_if_slower: bool = False) -> Curve:
    """Count the query's patterns by their supports. With `refuses`, a count that would take hours is an error."""
    rows, threads = query.table.rows, query.threads or all_cores()
    by_support = np.zeros(rows + 1, np.int64)
    counter = counter_for(query, even_if_slower)
    if counter is None:
        search = query.search()
        if isinstance(search, StorelessSearch):
            for _ in query.watched(search.tallied_steps(by_support, threads), refuses=refuses):
                pass
        return Curve(by_support, None)

    for _ in replace(query, limit=None).watched(counter.steps(threads), refuses=refuses):
        pass
    by_loss = counter.by_option.sum(axis=0)
    too_many = np.flatnonzero(~(by_loss.cumsum() < _MAX_EXACT))
    if len(too_many):
        raise InputError(
            f"At support {query.min_support:,} there are over {_MAX_EXACT:.1e} patterns, too many to count exactly. "
            f"A minimal support of {rows + 1 - int(too_many[0]):,} would do."
        )
    by_support[query.min_support :] = by_loss[::-1]
    return Curve(by_support, counter)
