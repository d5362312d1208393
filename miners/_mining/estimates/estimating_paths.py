"""Many random paths down the tree together: an unbiased estimate of its leaves (Knuth, 1975; Chen, 1992).

A node's weight is one over the chance that it was drawn. Nodes are drawn in proportion to their weight times a *guess*
at the leaves below them. Any positive guess is unbiased, and the true number would leave no variance. So the guess is
fitted to a pilot run, level by level from the leaves up. All weights and guesses are logarithms.
"""

import math
from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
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
)

# A node that is drawn at all gets at least so many children, since they share the work of setting it up.
_LEAST_CHILDREN = 3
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
        chances = np.minimum(1, shares * paths / _LEAST_CHILDREN)
        # Systematic sampling: one random number places marks at even steps along the chances.
        reached = np.cumsum(chances) + generator.random()
        drawn = np.flatnonzero(np.floor(reached) > np.floor(reached - chances))
        drawn = np.union1d(drawn, np.flatnonzero(chances == 1))
        wanted = np.maximum(_LEAST_CHILDREN, np.round(shares[drawn] * paths)).astype(np.int64) * (bound < bounds - 1)
        positions = positions[drawn]
        children = children_of(tree, positions, wanted, generator.random(len(drawn)))
        weights = weights[drawn] - np.log(chances[drawn]) + np.log(children.choices)
        if record:
            levels.append(_Level(terms[drawn], children))
        if bound < bounds - 1:
            weights = (weights - np.log(np.minimum(wanted, children.choices)))[children.parent]
            positions = np.column_stack([positions[children.parent], children.position])
            terms = _terms(children.features)
            guess = guesses[bound + 1].of(terms) if guesses else _first_guess(terms, bounds - bound - 1)
    return Run(_log_sum(weights), levels)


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
    means = np.bincount(children.parent, np.exp(logs - highest[children.parent])) / np.bincount(children.parent)
    return np.log(children.choices * means) + highest
