"""From a table's columns and the settings to the boxes that are searched."""

from collections.abc import Sequence

from miners._boxes.problem import CYCLIC, NOMINAL, NUMERIC, SETS, Space, make_space
from miners._discovery.settings import MOST_SET_VALUES, Settings
from miners._tables.mixed import CYCLES, Variable

# With no more values than this, every set is `=`, `≠` or `is known`.
_FEW_VALUES = 3


def has_sets(variable: Variable) -> bool:
    return variable.nominal and _FEW_VALUES < len(variable.values) <= MOST_SET_VALUES


def too_many_for_sets(variables: Sequence[Variable]) -> list[str]:
    return [variable.name for variable in variables if variable.nominal and len(variable.values) > MOST_SET_VALUES]


def kind_of(variable: Variable, settings: Settings) -> int:
    if variable.nominal:
        return SETS if settings.sets and has_sets(variable) else NOMINAL
    return CYCLIC if variable.kind in CYCLES and not settings.one_sided else NUMERIC


def space_of(variables: Sequence[Variable], settings: Settings, least_rows: int) -> Space:
    return make_space(
        [variable.codes for variable in variables],
        [kind_of(variable, settings) for variable in variables],
        settings.most_columns,
        least_rows,
        float(settings.size_exponent),
        bool(settings.one_sided),
    )
