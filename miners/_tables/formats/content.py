"""A large file's bytes, read into memory that the system can hand out quickly."""

import mmap
import os
from contextlib import suppress
from typing import BinaryIO, TypeAlias

from miners._base.pool import Pool
from miners._base.resources import all_cores

Content: TypeAlias = bytes | mmap.mmap
# Below this, one huge page would not even be filled.
_LARGE = 4_000_000


def read_content(file: BinaryIO, size: int) -> Content:
    """Read a whole file.

    Getting small pages one by one takes longer than the reading. The file itself is not mapped, as it may change.
    """
    if size < _LARGE or not hasattr(mmap, "MADV_HUGEPAGE"):
        return file.read(size)
    content = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    with suppress(OSError):
        content.madvise(mmap.MADV_HUGEPAGE)
    step = -(-size // all_cores())

    def read_part(start: int) -> bool:
        part = memoryview(content)[start : start + step]
        return os.preadv(file.fileno(), [part], start) == len(part)

    with Pool(all_cores()) as pool:
        is_whole = all(list(pool.map(read_part, range(0, size, step))))
    if not is_whole:
        return file.read(size)
    file.seek(size)
    return content
