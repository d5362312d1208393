"""From runs of random paths to a count with an interval, or to the admission that there is none.

The danger is a heavy tail: a few paths that are seldom drawn hold most of the patterns. The runs are then too low, and
so is their spread. It shows in two ways: the runs scatter widely, or a guess that is fitted anew finds far more. More
paths are then sent, and where that does not settle it, no number is given.

Every limit is on work and not on time, so a seed gives the same answer on every machine.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._base.pool import Pool
from miners._base.progress import Ticker
from miners._kernels.cuts import Cuts, reduce_table
from miners._mining.estimates.corners import corners_of, lie_inside
from miners._mining.estimates.estimate import Estimate, UntrustedError, rough_count
from miners._mining.estimates.tree import (
    FEATURES,
    FREE_ROWS,
    GUARDS,
    LATER_CHOICES,
    NEXT_CHOICES,
    SPARE_ROWS,
    Children,
    Tree,
    children_of,
    tree_of,
)
from miners._mining.searches import fastest_miner, prepare
from miners._tables.table import Table

# Many random paths down the tree together: an unbiased estimate of its leaves (Knuth, 1975; Chen, 1992).
#
# A node's weight is one over the chance that it was drawn. Nodes are drawn in proportion to their weight times a
# *guess* at the leaves below them. Any positive guess is unbiased, and the true number would leave no variance. So the
# guess is fitted to a pilot run, level by level from the leaves up. All weights and guesses are logarithms.

# A node that is drawn at all gets at least so many children, since they share the work of setting it up.
_MIN_CHILDREN = 3
# The later bounds hinder each other, so a first guess is this power of the product of their choices.
_FIRST_POWER = 0.4
# This share of the paths follows a flatter guess, in case the fitted one is far too low somewhere.
_DEFENSIVE_SHARE, _FLATTER = 0.15, 0.5
_RIDGE = 1e-3


class Guess(NamedTuple):
    """A linear model for one level. Beyond the terms that it was fitted on, it stays level."""

    factors: Array
    least: Array
    most: Array

    def of(self, terms: Array) -> Array:
        return np.clip(terms, self.least, self.most) @ self.factors


class _Level(NamedTuple):
    terms: Array  # [node, term], of the nodes that were drawn
    children: Children


class Run(NamedTuple):
    log_count: float
    levels: list[_Level]
    positions: Array  # [node, bound], of the nodes before the last bound
    log_leaves: Array  # [node]: the patterns that it stands for


def _terms(features: Array) -> Array:
    """Return what the guess is linear in. The entropy is about the logarithm of the ways to drop free rows."""
    spare, free = features[:, SPARE_ROWS], features[:, FREE_ROWS]
    dropped = np.clip(spare / (free + 1e-9), 1e-9, 0.5)
    entropy = -free * (dropped * np.log(dropped) + (1 - dropped) * np.log1p(-dropped))
    later, guards = features[:, LATER_CHOICES], features[:, GUARDS]
    return np.column_stack(
        [
            later,
            features[:, NEXT_CHOICES],
            np.sqrt(later),
            np.log1p(np.minimum(spare, free)),
            entropy,
            guards,
            np.log1p(free),
        ]
    )


def _shares(logs: Array) -> Array:
    masses = np.exp(logs - logs.max())
    return masses / masses.sum()


def _log_sum(logs: Array) -> float:
    return float(logs.max() + math.log(np.exp(logs - logs.max()).sum()))


def send_paths(
    tree: Tree, guesses: list[Guess] | None, paths: int, generator: np.random.Generator, record: bool = False
) -> Run:
    """Send about so many paths down the tree. With `record`, the run keeps what `fitted_guesses` needs."""
    bounds = len(tree.reach)
    positions = np.zeros((1, 0), np.int32)
    weights = guess = np.zeros(1)
    terms = _terms(np.zeros((1, FEATURES)))
    levels = []
    for bound in range(bounds):
        shares = (1 - _DEFENSIVE_SHARE) * _shares(weights + guess) + _DEFENSIVE_SHARE * _shares(
            weights + _FLATTER * guess
        )
        chances = np.minimum(1, shares * paths / _MIN_CHILDREN)
        # Systematic sampling: one random number places marks at even steps along the chances.
        reached = np.cumsum(chances) + generator.random()
        drawn = np.flatnonzero(np.floor(reached) > np.floor(reached - chances))
        drawn = np.union1d(drawn, np.flatnonzero(chances == 1))
        wanted = np.maximum(_MIN_CHILDREN, np.round(shares[drawn] * paths)).astype(np.int64) * (bound < bounds - 1)
        positions = positions[drawn]
        children = children_of(tree, positions, wanted, generator.random(len(drawn)))
        weights = weights[drawn] - np.log(chances[drawn])
        if record:
            levels.append(_Level(terms[drawn], children))
        if bound < bounds - 1:
            weights = weights[children.parent] + np.log(children.stands_for)
            positions = np.column_stack([positions[children.parent], children.position])
            terms = _terms(children.features)
            guess = guesses[bound + 1].of(terms) if guesses else _first_guess(terms, bounds - bound - 1)
    log_leaves = weights + np.log(children.choices)
    return Run(_log_sum(log_leaves), levels, positions, log_leaves)


def _first_guess(terms: Array, bounds_left: int) -> Array:
    return terms[:, 0] * max(_FIRST_POWER, 1 / bounds_left)


def fitted_guesses(runs: list[Run]) -> list[Guess]:
    """Fit each level's guess to the sum of the guesses at its nodes' children."""
    guesses: list[Guess] = []
    for levels in reversed(list(zip(*(run.levels for run in runs), strict=True))):
        terms = np.concatenate([level.terms for level in levels])
        leaves = np.concatenate([_leaves_below(level.children, guesses[-1] if guesses else None) for level in levels])
        centred = terms - terms.mean(axis=0)
        scales = np.sqrt((centred**2).mean(axis=0)) + 1e-9
        scaled = centred / scales
        gram = scaled.T @ scaled / len(scaled) + _RIDGE * np.eye(len(scales))
        factors = np.linalg.solve(gram, scaled.T @ (leaves - leaves.mean()) / len(scaled)) / scales
        guesses.append(Guess(factors, terms.min(axis=0), terms.max(axis=0)))
    return guesses[::-1]


def _leaves_below(children: Children, guess: Guess | None) -> Array:
    if guess is None:
        return np.log(children.choices)
    logs = guess.of(_terms(children.features))
    highest = np.full(len(children.choices), -np.inf)
    np.maximum.at(highest, children.parent, logs)
    sums = np.bincount(children.parent, children.stands_for * np.exp(logs - highest[children.parent]))
    return np.log(sums) + highest


# From runs of random paths to a count with an interval, or to the admission that there is none.

# Work is in seconds of one ordinary core.
FULL_WORK = 30.0
# A run should take about this much work, within these limits on its paths.
_WORK_PER_RUN = 0.02
_MIN_PATHS, _MAX_PATHS = 300, 1000
_PILOT_RUNS, _MAX_FITS, _MIN_RUNS = 2, 4, 10
# Runs are trusted if their standard deviation is at most this share of their mean,
_MAX_SCATTER = 0.3
# and if that mean is within this factor of the pilot's, which followed another guess.
_MAX_DRIFT = 1.6
# Student's interval is widened by this factor, since runs are skewed and their number depends on their spread.
_WIDENING = 1.15
_MIN_MARGIN = 0.002
# Up to so many patterns are counted exactly, unless that takes more steps than this.
_MAX_COUNTED, _MAX_STEPS = 10**8, 20
_MAX_LOG_COUNT = 690
# A corner matters from this share of the estimate, and is missed if the paths find less than this share of it.
_MAX_MISSED, _MIN_FOUND = 0.05, 0.1


def estimate_frequent(
    table: Table,
    min_support: int,
    kind: str,
    precision: float = 0.05,
    *,
    seed: int = 0,
    threads: int = 1,
    work: float = FULL_WORK,
    may_count: bool = True,
) -> Estimate:
    """Estimate the number of frequent patterns, as precisely as the work allows. Raises `UntrustedError`."""
    if min_support > table.rows:
        return Estimate(0, 0, 0)
    with Pool(threads) as pool, closing(Ticker()) as ticker:
        cuts = reduce_table(table, min_support)
        sampler = _Sampler(tree_of(cuts, kind), seed, pool.map, ticker)
        pilot = sampler.fit()
        counted = 0
        if may_count and pilot < math.log(_MAX_COUNTED):
            counted, is_all = _quick_count(table, min_support, kind)
            if is_all:
                return Estimate(counted, counted, counted)
        logs = _trusted_runs(sampler, pilot, work)
        while _margin(logs) > precision and (affordable := int((work - sampler.spent) / sampler.work_per_run)) > 0:
            needed = math.ceil(len(logs) * (_margin(logs) / precision) ** 2) - len(logs)
            logs = np.append(logs, sampler.logs(min(max(2, needed), affordable, 4 * len(logs))))
        missed = _patterns_missed(cuts, sampler, _log_mean(logs) + math.log(_MAX_MISSED))
    at_least = max(counted, missed)
    if missed or math.log(max(1, counted)) > _log_mean(logs) + math.log1p(2 * _margin(logs)):
        raise UntrustedError(
            "No estimate can be trusted here: the random paths miss a corner of the table. There are at least about "
            f"{rough_count(at_least)} patterns. Count them by support, or use fewer columns or a higher support.",
            at_least,
        )
    if _scatter(logs) > 1.5 * _MAX_SCATTER:
        raise _untrusted(logs)
    if _log_mean(logs) > _MAX_LOG_COUNT:
        raise UntrustedError("There are over 1e299 patterns, too many to state. Use fewer columns.", 10**299)
    mean, margin = math.exp(_log_mean(logs)), max(_MIN_MARGIN, _margin(logs))
    return Estimate(round(mean), max(1, math.floor(mean / (1 + margin))), math.ceil(mean * (1 + margin)))


def load_kernels(table: Table, min_support: int, kind: str) -> None:
    """Load all that an estimate may need, so that a stopwatch does not count it."""
    cuts = reduce_table(table, table.rows)
    send_paths(tree_of(cuts, kind), None, _MIN_PATHS, np.random.default_rng(0))
    list(corners_of(cuts, tree_of(cuts, kind)))
    prepare(table, min_support, fastest_miner(table, min_support, kind))


def work_per_path(rows: int, bounds: int) -> float:
    return 1e-9 * bounds * (rows + 300 + 6 * bounds + 25 * min(bounds, 32))


class _Sampler:
    def __init__(self, tree: Tree, seed: int, each: Callable[..., Iterable[Run]], ticker: Ticker) -> None:
        self.tree = tree
        self._seed = seed
        self._each = each
        self._ticker = ticker
        self._work_per_path = work_per_path(len(tree.weights), len(tree.reach))
        self._guesses: list[Guess] | None = None
        self._runs = 0
        self.latest: list[Run] = []
        self.paths = int(np.clip(_WORK_PER_RUN / self._work_per_path, _MIN_PATHS, _MAX_PATHS))
        self.spent = 0.0

    @property
    def work_per_run(self) -> float:
        return self.paths * self._work_per_path

    def _run(self, count: int, record: bool) -> list[Run]:
        def run(number: int) -> Run:
            return send_paths(self.tree, self._guesses, self.paths, np.random.default_rng([self._seed, number]), record)

        numbers = range(self._runs, self._runs + count)
        runs = []
        for outcome in self._each(run, numbers):
            runs.append(outcome)
            self._runs += 1
            self._ticker.show(lambda: f"Estimating, with {self._runs:,} runs of random paths so far")
        self.spent += count * self.work_per_run
        return runs

    def logs(self, count: int) -> Array:
        """Return the logarithms of so many further estimates."""
        runs = self._run(count, False)
        self.latest = [*self.latest, *runs][-_PILOT_RUNS * 2 :]
        return np.array([run.log_count for run in runs])

    def on_a_part(self, tree: Tree) -> float:
        """Return the logarithm of a rough estimate for another tree."""
        generator = np.random.default_rng([self._seed, self._runs])
        pilot = send_paths(tree, None, _MIN_PATHS, generator, record=True)
        return send_paths(tree, fitted_guesses([pilot]), _MIN_PATHS, generator).log_count

    def fit(self) -> float:
        """Fit the guess to a pilot, and return the logarithm of that pilot's estimate."""
        runs = self._run(_PILOT_RUNS, True)
        self._guesses = fitted_guesses(runs)
        return _log_mean(np.array([run.log_count for run in runs]))


def _quick_count(table: Table, min_support: int, kind: str) -> tuple[int, bool]:
    """Return the patterns that a moment of counting finds, and whether those are all."""
    count = 0
    with closing(prepare(table, min_support, fastest_miner(table, min_support, kind)).steps(False)) as steps:
        for number, step in enumerate(steps, 1):
            count += step.found
            if number > _MAX_STEPS:
                return count, False
    return count, True


def _patterns_missed(cuts: Cuts, sampler: _Sampler, log_negligible: float) -> int:
    """Return the closed patterns of a corner that the paths have missed, or 0. No kind has fewer than those."""
    for corner in corners_of(cuts, sampler.tree):
        if min(len(corner.weights) * math.log(2), np.log1p(np.ptp(corner.depths, axis=1)).sum()) < log_negligible:
            continue
        log_count = sampler.on_a_part(tree_of(corner, "closed"))
        if log_count < log_negligible:
            continue
        runs = sampler.latest
        inside = np.concatenate([run.log_leaves[lie_inside(corner, cuts, run.positions)] for run in runs])
        if not len(inside) or _log_sum(inside) - math.log(len(runs)) < log_count + math.log(_MIN_FOUND):
            return int(math.exp(min(_MAX_LOG_COUNT, log_count)))
    return 0


def _trusted_runs(sampler: _Sampler, pilot: float, work: float) -> Array:
    """Return runs that agree with each other and with their pilot. Try more paths for as long as the work allows."""
    while True:
        for _ in range(_MAX_FITS):
            before, pilot = pilot, sampler.fit()
            if abs(pilot - before) < math.log(_MAX_DRIFT) or sampler.spent > work:
                break
        logs = sampler.logs(_MIN_RUNS)
        drift = max(abs(_log_mean(logs) - earlier) for earlier in (before, pilot))
        if _scatter(logs) <= _MAX_SCATTER and drift < math.log(_MAX_DRIFT):
            return logs
        sampler.paths *= 4
        if sampler.spent + (_MIN_RUNS + _PILOT_RUNS) * sampler.work_per_run > work:
            raise _untrusted(logs)


def _untrusted(logs: Array) -> UntrustedError:
    # By Markov's inequality, an unbiased estimate is twenty times too high at most one time in twenty.
    at_least = max(1, int(math.exp(min(_MAX_LOG_COUNT, _log_mean(logs))) / 20))
    return UntrustedError(
        "No estimate can be trusted here: the random paths disagree too much, so most patterns may lie where none of "
        "them went. Use fewer columns, or a higher support.",
        at_least,
    )


def _log_mean(logs: Array) -> float:
    return float(logs.max() + math.log(np.exp(logs - logs.max()).mean()))


def _scatter(logs: Array) -> float:
    return float(np.exp(logs - _log_mean(logs)).std(ddof=1))


def _margin(logs: Array) -> float:
    """Return half of the 95% interval, as a share of the mean."""
    # This is within 1% of Student's quantile, from nine degrees of freedom on.
    quantile = 1.96 + 2.7 / (len(logs) - 1)
    return _WIDENING * quantile * _scatter(logs) / math.sqrt(len(logs))
