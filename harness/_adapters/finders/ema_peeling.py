"""The best box on the trajectory of the EMA Workbench's PRIM, which scenario discovery uses."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from ema_workbench.analysis import prim
from ema_workbench.analysis.scenario_discovery_util import RuleInductionType

from harness._adapters.finders.boxes import Answer, Encoded, Wish, gains_of, least_mass, peeled_boxes
from harness._adapters.plugin import PatternFinder

# It comes nearer the optimum than the default, and so does the default `peel_alpha` than that of its tutorial.
_OBJECTIVE = prim.PRIMObjectiveFunctions.LENIENT2


def _find(
    data: pd.DataFrame,
    target: Any,
    max_columns: int,
    size_exponent: float,
    _seconds: float,
    level: float | None,
    sets: bool,
) -> Callable[[], Answer]:
    encoded = Encoded(data)
    wish = Wish(gains_of(target, level), max_columns, size_exponent, sets)
    # All are floats, since it fails on integers.
    features = encoded.peelable(least_mass(level))
    if not features or wish.gains.max() <= 0:
        return lambda: encoded.best([], wish)
    found = _peeler(pd.DataFrame(features), target, least_mass(level)).find_box()
    return lambda: encoded.best(peeled_boxes(found.box_lims, features), wish)


def _peeler(features: pd.DataFrame, target: Any, mass_min: float) -> Any:
    is_binary = len(set(target)) == 2
    # Its test of each box takes the mean for a probability.
    outcome = (target - target.min()) / (target.max() - target.min())
    mode = RuleInductionType.BINARY if is_binary else RuleInductionType.REGRESSION
    # A last box below the threshold would be thrown away, with its trajectory.
    return prim.Prim(features, outcome, threshold=outcome.mean(), mode=mode, mass_min=mass_min, obj_function=_OBJECTIVE)


finder = PatternFinder(_find)
