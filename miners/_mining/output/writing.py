"""Render portions of a file on several threads, and write them in their order."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any

from miners._base.pool import Pool
from miners._tables.table import Batch

# Rendering a portion takes longer than mining it, but beyond a few threads the disk sets the pace.
_MAX_RENDERERS = 4


def write_in_order(
    portions: Iterable[Batch], render: Callable[[Batch], Any], write: Callable[[Any], object], threads: int
) -> None:
    """Let each thread write what it has rendered, once the portion before it is written. Few wait at a time."""
    if threads == 1:
        for portion in portions:
            write(render(portion))
        return

    def render_and_write(portion: Batch, before: "Future[None] | None") -> None:
        content = render(portion)
        if before:
            before.result()
        write(content)

    threads = min(threads, _MAX_RENDERERS)
    with Pool(threads) as pool:
        line: deque[Future[None]] = deque()
        for portion in portions:
            line.append(pool.submit(render_and_write, portion, line[-1] if line else None))
            if len(line) > 2 * threads:
                line.popleft().result()
        for future in line:
            future.result()
