"""A table that has no target, as `rules` and the densest patterns search it."""

from dataclasses import replace

import numpy as np

from miners._base.errors import InputError
from miners._subgroups.question.dependence import Dependence, dependence_of, without_subject
from miners._subgroups.settings import Settings
from miners._tables.mixed import MixedTable
from miners._tables.options import ReadOptions
from miners._tables.raw import RawTable
from miners._tables.values.searchable import searchable
from miners._tables.values.selection import choose_columns
from miners._tables.values.variables import read_variables


def whole_table(raw: RawTable, options: ReadOptions) -> tuple[MixedTable, Dependence]:
    """Read a table, and find which of its rows belong together. Its labels are the places of its rows in `raw`."""
    variables = read_variables(raw, choose_columns(raw, options)[0], options, whole=True)
    table, kept = searchable(raw, variables, np.ones(raw.rows, bool), options)
    if not kept.any():
        raise InputError(f"{raw.source}: every row has a missing value. Gaps need no option here, so leave it out.")
    dependence = dependence_of(raw, options, Settings(), variables, kept)
    table = replace(table, labels=range(raw.rows) if kept.all() else np.flatnonzero(kept).tolist())
    return without_subject(table, dependence, options), dependence
