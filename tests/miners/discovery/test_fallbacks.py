"""What the box search does when its memory runs out."""

import numpy as np
import pandas as pd
import pytest

import miners
from miners._subgroups.boxes import search as passes, workspace
from miners._subgroups.boxes.problem import make_space
from miners._subgroups.discover import search_table

pytestmark = pytest.mark.kernels
UNWRITTEN = -7


def best(seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.random((36, 2))).add_prefix("x")
    options = {"shuffles": 0, "simplify": 0, "top": 1, "time_limit": None, "threads": 1}
    return miners.discover(frame, random.normal(size=36), **options).iloc[0]


@pytest.fixture
def arenas(monkeypatch):
    """With no pruning, frames shrink slowly and the search goes deep."""
    made = []

    def marked(space):
        work = workspace.new_work(space)
        work.arena[:] = UNWRITTEN
        made.append(work.arena)
        return work

    monkeypatch.setattr(search_table, "make_space", lambda *given: make_space(*given)._replace(rules=0))
    monkeypatch.setattr(passes, "new_work", marked)
    return made


@pytest.mark.parametrize("seed", range(4))
def test_a_full_arena_changes_no_answer(seed, arenas, monkeypatch):
    ample = best(seed)
    needed = max(np.flatnonzero(arena != UNWRITTEN).max() for arena in arenas)
    monkeypatch.setattr(workspace, "_MIN_ARENA", 0)
    monkeypatch.setattr(workspace, "_FULL_FRAMES", 0)
    cramped = best(seed)
    assert len(arenas[-1]) < needed
    assert cramped.proved and (cramped.pattern, cramped.best) == (ample.pattern, ample.best)


@pytest.mark.parametrize("seed", range(4))
def test_the_depth_limit_leaves_a_true_bound_and_claims_no_proof(seed, arenas, monkeypatch):
    optimum = best(seed).best
    monkeypatch.setattr(workspace, "_MAX_DEPTH", 2)
    shallow = best(seed)
    assert not shallow.proved and shallow.best <= optimum * (1 + 1e-12) and optimum < shallow.bound
