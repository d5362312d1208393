"""Which cells of a group need another round before their speed-ups are known well enough."""

from collections import defaultdict
from collections.abc import Mapping

from harness._cells.cell import Cell
from harness._cells.intervals import Runs, Spread, differences, time_ratio
from harness._cells.races import fastest_of, race_of
from harness._config.schema import Experiment

# Fewer pairs say too little about their own spread.
LEAST_ROUNDS = 4


def imprecise(group: list[Cell], runs: Mapping[str, Runs], experiment: Experiment) -> list[Cell]:
    """Return the cells that need another round, with the fastest cell of their race.

    `runs` has the cells that are ok.
    """
    precision = experiment.precision
    spent = {run["round"]: run["round_s"] for own in runs.values() for run in own if "round_s" in run}
    if precision is None or sum(spent.values()) >= precision.budget:
        return []
    longest = precision.budget / LEAST_ROUNDS if experiment.repeat_under is None else experiment.repeat_under
    races: dict[str, dict[str, Runs]] = defaultdict(dict)
    for cell in group:
        if cell.key in runs:
            races[race_of(cell.adapter.family)][cell.key] = runs[cell.key]
    wanted: set[str] = set()
    for race in races.values():
        short = {key: own for key, own in race.items() if own[0]["wall_s"] <= longest}
        if len(short) > 1:
            wanted |= _unsettled(short, precision.within)
    return [cell for cell in group if cell.key in wanted]


def _unsettled(race: dict[str, Runs], within: float) -> set[str]:
    fastest = fastest_of(race)
    unsettled = {key for key, own in race.items() if key != fastest and not _is_known(own, race[fastest], within)}
    return unsettled and unsettled | {fastest}


def _is_known(own: Runs, fastest: Runs, within: float) -> bool:
    """Tell whether the interval was narrow twice in a row.

    Stopping at the first would keep those that are narrow by luck.
    """
    if len(differences(own, fastest, close_only=True)) < LEAST_ROUNDS:
        return False
    return all(time_ratio(runs, fastest, Spread()).is_within(within) for runs in (own, own[:-1]))
