"""A large file's bytes, read into memory that the system can hand out quickly."""

import mmap
from contextlib import suppress
from typing import BinaryIO, TypeAlias

Content: TypeAlias = bytes | mmap.mmap
# Below this, one huge page would not even be filled.
_LARGE = 4_000_000


def read_content(file: BinaryIO, size: int) -> Content:
    """Getting small pages one by one takes longer than the reading. The file itself is not mapped, as it may change."""
    if size < _LARGE or not hasattr(mmap, "MADV_HUGEPAGE"):
        return file.read(size)
    content = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    with suppress(OSError):
        content.madvise(mmap.MADV_HUGEPAGE)
    count = file.readinto(content)  # type: ignore[attr-defined]
    return content if count == size else content[:count]
