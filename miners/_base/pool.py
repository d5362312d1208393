"""A pool of threads that Ctrl-C cannot hang."""

from concurrent.futures import ThreadPoolExecutor
from typing import Literal


class Pool(ThreadPoolExecutor):
    """After an interruption it does not wait for its threads.

    That may land while the caller holds a future's lock. The lock then stays held, and the future's thread never ends.
    """

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> Literal[False]:
        interrupted = kind is not None and not issubclass(kind, Exception | GeneratorExit)
        self.shutdown(wait=not interrupted, cancel_futures=kind is not None)
        return False
