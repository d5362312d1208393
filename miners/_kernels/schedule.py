"""Run a search in short steps. That one mechanism gives streaming, progress, Ctrl-C and threads.

A paused search is a stack whose frames each have changes left to try. Frames are independent, so they are
handed out as tasks. A step can split its task again, which evens the work out however skewed the tree is.
"""

import threading
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, FIRST_EXCEPTION, Future, wait
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from miners._base.arrays import Array
from miners._base.pool import Pool
from miners._kernels.compiler import Kernel
from miners._kernels.cuts import Cuts
from miners._kernels.state import FROM_THE_ROOT, NEXT_CUT, Output, Share, Stack, new_output, new_stack, tallying_output
from miners._tables.table import Batch

# A unit of work is a pattern, a frame or a row: a step takes some 10 to 30 milliseconds.
STEP_BUDGET = 2_000_000
BATCH_CELLS = 500_000
_PIECES = 4


class Step(NamedTuple):
    found: int
    support_sum: int
    batch: Batch | None


def finish_step(cuts: Cuts, output: Output, found: int, support_sum: int) -> Step:
    if not output.wanted or len(output.by_support):
        return Step(found, support_sum, None)
    return Step(found, support_sum, Batch(cuts.ranks(output.positions[:found]), output.supports[:found].copy()))


def batch_size(cuts: Cuts, patterns: bool) -> int | None:
    return max(1, BATCH_CELLS // cuts.bounds) if patterns else None


@dataclass(frozen=True)
class _Task:
    stack: Stack
    share: Share


def by_frames(share: Share) -> list[Share]:
    frames = share.top + 1 - share.floor
    edges = sorted({share.floor + frames * piece // _PIECES for piece in range(_PIECES + 1)}, reverse=True)
    return [
        share._replace(top=high - 1) if low == share.floor else Share(low, high - 1) for high, low in pairwise(edges)
    ]


class Engine(NamedTuple):
    """A kernel, and the table as that kernel takes it."""

    kernel: Kernel
    problem: Any
    words: int  # in a set of rows on the stack
    variant: int
    new_scratch: Callable[[], Any]  # memory for one step
    overshoot: int  # the patterns that it may find before it can pause
    end_of: Callable[[Stack, int], int]  # where a frame's cuts end


class StorelessSearch:
    def __init__(self, cuts: Cuts, kind: int, engine: Engine) -> None:
        self._cuts = cuts
        self._kind = kind
        self._engine = engine
        self._root = _Task(new_stack(cuts.bounds, engine.words), Share(0, FROM_THE_ROOT))
        example = (kind, engine.problem, self._root.stack, engine.new_scratch(), new_output(1, None), Share(0, 0), 0)
        self._run = engine.kernel.load(*example, variant=engine.variant)

    def _step(
        self, patterns: bool, make_output: Callable[[], Output], task: _Task, split: bool
    ) -> tuple[Step, list[_Task]]:
        """Work on a task for a moment. What is left of it comes back as tasks, in the order of the search."""
        stack = task.stack.copy()
        output = make_output()
        # While other threads are short of work, they should not wait long for it.
        budget = STEP_BUDGET // 8 if split and not patterns else STEP_BUDGET
        found, support_sum, top = self._run(
            self._kind, self._engine.problem, stack, self._engine.new_scratch(), output, task.share, budget
        )
        rest = [task.share._replace(top=top)] if top >= task.share.floor else []
        if rest and split:
            rest = by_frames(rest[0])
            if not patterns:
                # A distant half would only hold memory while earlier patterns are written.
                rest += self._halves(rest.pop(), stack)
        return finish_step(self._cuts, output, found, support_sum), [_Task(stack, share) for share in rest]

    def _halves(self, share: Share, stack: Stack) -> list[Share]:
        """Halve the floor's changes. Each may be too small to be a task, while together they are not."""
        begin = max(share.since, int(stack.numbers[share.floor, NEXT_CUT]))
        middle = (begin + min(share.until, self._engine.end_of(stack, share.floor))) // 2
        if middle <= begin:
            return [share]
        return [share._replace(until=middle), share._replace(top=share.floor, since=middle)]

    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        """Yield the search's steps. Patterns come in the same order for any number of threads."""
        make_output = partial(new_output, self._cuts.bounds, batch_size(self._cuts, patterns), self._engine.overshoot)
        return spread(partial(self._step, patterns, make_output), self._root, threads, keeps_order=patterns)

    def tallied_steps(self, by_support: Array, threads: int) -> Generator[Step, None, None]:
        """Yield the steps of a count that adds each pattern to `by_support`, once all are done."""
        tallies: dict[int, Array] = defaultdict(lambda: np.zeros_like(by_support))
        work = partial(self._step, False, lambda: tallying_output(tallies[threading.get_ident()]))
        yield from spread(work, self._root, threads, keeps_order=False)
        by_support += sum(tallies.values())


# Spread the steps of a search over threads. A step returns its result and the tasks that are left of it.

_AnyTask = TypeVar("_AnyTask")
_Result = TypeVar("_Result")
# The second argument asks for the rest in several pieces.
Work = Callable[[_AnyTask, bool], tuple[_Result, list[_AnyTask]]]


def spread(
    work: Work[_AnyTask, _Result], root: _AnyTask, threads: int, keeps_order: bool
) -> Generator[_Result, None, None]:
    if threads == 1:
        yield from alone(work, root)
    else:
        yield from (in_order if keeps_order else in_any_order)(work, root, threads)


def alone(work: Work[_AnyTask, _Result], root: _AnyTask) -> Iterator[_Result]:
    tasks = [root]
    while tasks:
        result, tasks = work(tasks[0], False)
        yield result


def on_each(
    jobs: Iterable[Any], steps_of: Callable[[Any, Any], Iterator[Step]], new_memory: Callable[[], Any], threads: int
) -> Generator[Step, None, None]:
    """Yield the steps of some jobs as they come. Each thread takes one job after another, and keeps its memory."""
    waiting = iter(jobs)

    def worker() -> Iterator[Step]:
        memory = new_memory()
        for job in waiting:
            yield from steps_of(job, memory)

    def work(steps: Iterator[Step] | None, _: bool) -> tuple[Step, list[Iterator[Step] | None]]:
        if steps is None:
            return Step(0, 0, None), [worker() for _ in range(threads)]
        step = next(steps, None)
        return (Step(0, 0, None), []) if step is None else (step, [steps])

    yield from worker() if threads == 1 else in_any_order(work, None, threads)


def in_any_order(work: Work[_AnyTask, _Result], root: _AnyTask, threads: int) -> Iterator[_Result]:
    """Yield the results as they come.

    Threads help themselves from one pile of tasks, and split what they have while the pile is low.
    """
    tasks = [root]
    results = deque[_Result]()
    changed = threading.Condition()
    unfinished = 1
    stopped = False

    def work_through() -> None:
        nonlocal unfinished
        while True:
            with changed:
                while unfinished and not tasks and not stopped:
                    changed.wait()
                if stopped or not unfinished:
                    return
                task = tasks.pop()
                split = len(tasks) < threads
            result, rest = work(task, split)
            with changed:
                results.append(result)
                tasks.extend(rest)
                unfinished += len(rest) - 1
                changed.notify_all()

    with Pool(threads) as pool:
        try:
            running = {pool.submit(work_through) for _ in range(threads)}
            while running:
                done, running = wait(running, timeout=0.1, return_when=FIRST_EXCEPTION)
                for thread in done:
                    thread.result()
                while results:
                    yield results.popleft()
        finally:
            with changed:
                stopped = True
                changed.notify_all()


def in_order(work: Work[_AnyTask, _Result], root: _AnyTask, threads: int) -> Iterator[_Result]:
    """Yield the results in the order of the search.

    Only the head of the line is worked on, so the results that wait for their turn stay few.
    """
    # An entry is a task, the future of its step, or that step's result.
    line: list[tuple[str, Any]] = [("task", root)]
    head = threads + 2
    with Pool(threads) as pool:
        while line:
            for place, (state, entry) in reversed(list(enumerate(line[:head]))):
                if state == "future" and entry.done():
                    result, rest = entry.result()
                    line[place : place + 1] = [("result", result), *(("task", task) for task in rest)]
            for place, (state, entry) in enumerate(line[:head]):
                if state == "task":
                    line[place] = ("future", pool.submit(work, entry, True))
            if line[0][0] == "result":
                yield line.pop(0)[1]
            else:
                wait([entry for _, entry in line[:head] if isinstance(entry, Future)], return_when=FIRST_COMPLETED)
