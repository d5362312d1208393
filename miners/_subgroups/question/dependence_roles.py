"""Columns that no pattern uses, since they say how much each row counts or which rows belong together."""

import numpy as np

from miners._base.arrays import Array
from miners._base.errors import InputError
from miners._tables.doubt import refuse_doubts
from miners._tables.values.readings import Readings

# One for each fold, and one more. With fewer, no test could reach a p-value of 0.05 either.
LEAST_GROUPS = 6


def _refuse(column: Readings, faulty: Array, what: str, cure: str) -> None:
    if count := int(faulty.sum()):
        others = f", as in {count - 1:,} more" if count > 1 else ""
        raise InputError(f"{column.where(int(faulty.argmax()))}: {what}{others}. {cure}")


def weights_of(column: Readings, kept: Array) -> Array:
    weights = column.as_numbers(column.quantities, ()).numbers()
    refuse_doubts(column.table.source, column.doubts, column.options)
    _refuse(column, kept & ~np.isfinite(weights), "the weight is missing", "Fill it in; 0 leaves the row out.")
    _refuse(column, kept & (weights < 0), "the weight is negative", "Give each row a weight of 0 or more.")
    if not weights[kept].any():
        raise InputError(f"{column.table.source}: every weight in {column.name!r} is 0. Name another column.")
    return weights[kept]


def groups_of(column: Readings, kept: Array) -> Array:
    codes = column.as_words().codes
    _refuse(column, kept & (codes == 0), "the group is missing", "Fill it in, or remove the row.")
    if (count := len(np.unique(codes[kept]))) < LEAST_GROUPS:
        raise InputError(
            f"{column.table.source}: {column.name!r} has too few groups: {count}, where tests and folds need "
            f"{LEAST_GROUPS}. Name the column of the subjects whose rows repeat, or leave the option out."
        )
    return codes[kept]
