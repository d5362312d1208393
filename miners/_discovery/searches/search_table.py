"""Some rows of a table, ready to be searched. Each column is sorted once, and fewer rows take their order from that."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from miners._base.arrays import Array
from miners._boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Gains, Space, make_space
from miners._discovery.question.settings import MOST_SET_VALUES, Settings
from miners._discovery.searches.describing import worded
from miners._discovery.searches.simplifying import simplified
from miners._patterns.conditions import Condition
from miners._tables.mixed import CYCLES, Variable
from miners._tables.values.cycles import split_cycle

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
class Ground:
    variables: list[Variable]  # those that vary in these rows
    space: Space
    settings: Settings

    @staticmethod
    def of(variables: Sequence[Variable], settings: Settings, least_rows: int) -> "Ground | None":
        """None where no column varies."""
        varying = [variable for variable in variables if variable.varies]
        kinds = [_kind_of(variable, settings) for variable in varying]
        return _ground(varying, kinds, settings, least_rows, None)

    def take(self, kept: Array) -> "Ground | None":
        """`kept` is true for the rows to keep."""
        if kept.all():
            return self
        taken = [variable.take(kept) for variable in self.variables]
        columns = [column for column, variable in enumerate(taken) if variable.varies]
        kinds = self.space.kinds[columns].tolist()
        order = self.space.order_of(kept, columns)
        return _ground([taken[column] for column in columns], kinds, self.settings, self.space.min_support, order)

    def without(self, names: Collection[str]) -> "Ground | None":
        """A column's cycles go with it."""
        own_names = [((v.kind in CYCLES and split_cycle(v.name)) or ("", v.name))[1] for v in self.variables]
        columns = [column for column, name in enumerate(own_names) if name not in names]
        variables = [self.variables[column] for column in columns]
        kinds = self.space.kinds[columns].tolist()
        return _ground(variables, kinds, self.settings, self.space.min_support, self.space.order[columns])

    def simplified(self, gains: Gains, box: Array) -> Array:
        return simplified(self.space, gains, box, self.settings.tolerance)

    def worded(self, box: Array) -> list[Condition]:
        return worded(self.space, self.variables, box)


def _ground(
    variables: list[Variable], kinds: list[int], settings: Settings, least_rows: int, order: Array | None
) -> Ground | None:
    if not variables:
        return None
    codes = [variable.codes for variable in variables]
    exponent = float(settings.size_exponent)
    space = make_space(codes, kinds, settings.most_columns, least_rows, exponent, bool(settings.one_sided), order)
    return Ground(variables, space, settings)
