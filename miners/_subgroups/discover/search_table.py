"""Some rows of a table, ready to be searched. Each column is sorted once, and fewer rows take their order from that."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from miners._base.arrays import Array
from miners._conditions.condition import Condition
from miners._subgroups.boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Gains, Space, make_space
from miners._subgroups.discover.search_table_describing import conditions_of
from miners._subgroups.discover.search_table_simplifying import simplified
from miners._subgroups.settings import MOST_SET_VALUES, Settings
from miners._tables.mixed import CYCLES, Variable

# With no more values than this, every set is `=`, `≠` or `is known`.
_FEW_VALUES = 3


def has_sets(variable: Variable) -> bool:
    return variable.nominal and _FEW_VALUES < len(variable.values) <= MOST_SET_VALUES


def too_many_for_sets(variables: Sequence[Variable]) -> list[str]:
    return [variable.name for variable in variables if variable.nominal and len(variable.values) > MOST_SET_VALUES]


def _kind_of(variable: Variable, settings: Settings) -> int:
    if variable.nominal:
        return SETS if settings.sets and has_sets(variable) else NOMINAL
    return CYCLIC if variable.kind in CYCLES and not settings.one_sided else NUMERIC


@dataclass(frozen=True, eq=False)
class SearchTable:
    variables: list[Variable]  # those that vary in these rows
    space: Space
    settings: Settings

    @staticmethod
    def of(variables: Sequence[Variable], settings: Settings, least_rows: int) -> "SearchTable | None":
        """Prepare some columns for the search. The result is None where none of them varies."""
        varying = [variable for variable in variables if variable.varies]
        kinds = [_kind_of(variable, settings) for variable in varying]
        return _search_table(varying, kinds, settings, least_rows, None)

    def take(self, kept: Array) -> "SearchTable | None":
        """Return the table of the rows that are marked as `kept`."""
        if kept.all():
            return self
        taken = [variable.take(kept) for variable in self.variables]
        columns = [column for column, variable in enumerate(taken) if variable.varies]
        kinds = self.space.kinds[columns].tolist()
        order = self.space.order_of(kept, columns)
        return _search_table([taken[column] for column in columns], kinds, self.settings, self.space.min_support, order)

    def without(self, names: Collection[str]) -> "SearchTable | None":
        """Return the table without some columns and their cycles."""
        return self._of_columns([number for number, own in enumerate(self.variables) if own.column not in names])

    def only(self, column: int) -> "SearchTable":
        table = self._of_columns([column])
        assert table is not None
        return table

    def _of_columns(self, columns: list[int]) -> "SearchTable | None":
        variables = [self.variables[column] for column in columns]
        kinds = self.space.kinds[columns].tolist()
        return _search_table(variables, kinds, self.settings, self.space.min_support, self.space.order[columns])

    def simplified(self, gains: Gains, box: Array) -> Array:
        return simplified(self.space, gains, box, self.settings.tolerance)

    def conditions_of(self, box: Array) -> list[Condition]:
        return conditions_of(self.space, self.variables, box)


def _search_table(
    variables: list[Variable], kinds: list[int], settings: Settings, least_rows: int, order: Array | None
) -> SearchTable | None:
    if not variables:
        return None
    codes = [variable.codes for variable in variables]
    exponent = float(settings.size_exponent)
    space = make_space(codes, kinds, settings.most_columns, least_rows, exponent, bool(settings.one_sided), order)
    return SearchTable(variables, space, settings)
