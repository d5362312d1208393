"""A pool of threads that Ctrl-C cannot hang."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from queue import SimpleQueue
from typing import Any, Literal


class Pool(Executor):
    """Its threads never keep a program from ending.

    Python waits at exit for those of a `ThreadPoolExecutor`. After Ctrl-C that takes a minute if one is compiling, and
    for ever if the interruption landed while the caller held a future's lock.
    """

    def __init__(self, threads: int) -> None:
        self._most = threads
        self._threads: list[threading.Thread] = []
        self._waiting = SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]()
        self._is_cancelled = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future = Future[Any]()
        self._waiting.put((future, lambda: function(*arguments, **keywords)))
        if len(self._threads) < self._most:
            self._threads.append(threading.Thread(target=self._serve, daemon=True))
            self._threads[-1].start()
        return future

    def _serve(self) -> None:
        while task := self._waiting.get():
            future, call = task
            if self._is_cancelled:
                future.cancel()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except BaseException as error:
                    future.set_exception(error)
            # A result may be large, and must not stay alive while this thread waits.
            del task, future, call

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._is_cancelled = cancel_futures
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads if wait else []:
            thread.join()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> Literal[False]:
        interrupted = kind is not None and not issubclass(kind, Exception | GeneratorExit)
        self.shutdown(wait=not interrupted, cancel_futures=kind is not None)
        return False
