"""A checksum of the code that mines. It keys the cache of compiled kernels and the stored results."""

import hashlib
from functools import cache
from pathlib import Path

_STAGES = ("_search", "_itemsets", "_boxes", "_discovery")


@cache
def source_checksum(*stages: str) -> str:
    """Return the checksum of some stages' code and what they rest on. By default those are all that have kernels."""
    root = Path(__file__).parents[1]
    files = [file for stage in ("_kernels", *(stages or _STAGES)) for file in sorted(root.glob(f"{stage}/**/*.py"))]
    content = b"".join(file.read_bytes() for file in [root / "_tables/table.py", *files])
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]
