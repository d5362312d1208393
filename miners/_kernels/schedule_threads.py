"""Spread the steps of a search over threads. A step returns its result and the tasks that are left of it."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, FIRST_EXCEPTION, Future, wait
from typing import Any, TypeVar

from miners._base.pool import Pool

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
# The second argument asks for the rest in several pieces.
Work = Callable[[_Task, bool], tuple[_Result, list[_Task]]]


def alone(work: Work[_Task, _Result], root: _Task) -> Iterator[_Result]:
    tasks = [root]
    while tasks:
        result, tasks = work(tasks[0], False)
        yield result


def in_any_order(work: Work[_Task, _Result], root: _Task, threads: int) -> Iterator[_Result]:
    """Yield the results as they come.

    Threads help themselves from one pile of tasks, and split what they have while the pile is low.
    """
    tasks = [root]
    results = deque[_Result]()
    changed = threading.Condition()
    unfinished = 1
    stopped = False

    def toil() -> None:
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
            running = {pool.submit(toil) for _ in range(threads)}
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


def in_order(work: Work[_Task, _Result], root: _Task, threads: int) -> Iterator[_Result]:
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
