"""Which cells of a group need another round before their speed-ups are known well enough."""

from collections import defaultdict
from collections.abc import Mapping

from harness._adapters.base import ESTIMATED_FAMILIES
from harness._config.schema import Experiment
from harness._results.intervals import Runs, Spread, differences, time_ratio
from harness._results.races import fastest_of, race_of
from harness._run.cell import Cell

# Fewer pairs say too little about their own spread.
LEAST_ROUNDS = 4


def imprecise(group: list[Cell], runs: Mapping[str, Runs], experiment: Experiment) -> list[Cell]:
    """Return the cells that need another round, with the baseline and the fastest cell of their race.

    `runs` has the cells that are ok.
    """
    precision = experiment.sought_precision
    spent = {run["round"]: run["round_s"] for own in runs.values() for run in own if "round_s" in run}
    if precision is None or sum(spent.values()) >= precision.budget:
        return []
    longest = longest_in_rounds(experiment)
    races: dict[str, dict[str, Runs]] = defaultdict(dict)
    for cell in group:
        if cell.key in runs and runs[cell.key][0]["wall_s"] <= longest:
            # A baseline is set against the miners of every family.
            is_against_all = experiment.baseline and cell.adapter.kind not in ESTIMATED_FAMILIES
            races["" if is_against_all else race_of(cell.adapter.family)][cell.key] = runs[cell.key]
    baselines = {cell.key for cell in group if experiment.baseline and cell.adapter.name == experiment.baseline}
    wanted: set[str] = set()
    for race in races.values():
        for leader in {fastest_of(race), *(baselines & race.keys())}:
            wanted |= _unsettled(race, leader, precision.within)
    return [cell for cell in group if cell.key in wanted]


def longest_in_rounds(experiment: Experiment) -> float:
    """Return the seconds beyond which a cell is too long for rounds of close turns."""
    if experiment.repeat_under is not None:
        return experiment.repeat_under
    precision = experiment.sought_precision
    return precision.budget / LEAST_ROUNDS if precision else 0


def _unsettled(race: dict[str, Runs], leader: str, within: float) -> set[str]:
    unsettled = {key for key, own in race.items() if key != leader and not _is_known(own, race[leader], within)}
    return unsettled and unsettled | {leader}


def _is_known(own: Runs, fastest: Runs, within: float) -> bool:
    """Tell whether the interval was narrow twice in a row.

    Stopping at the first would keep those that are narrow by luck.
    """
    if len(differences(own, fastest, close_only=True)) < LEAST_ROUNDS:
        return False
    return all(time_ratio(runs, fastest, Spread()).is_within(within) for runs in (own, own[:-1]))
