"""A checksum of the code that mines. It keys the cache of compiled kernels and the stored results."""

import hashlib
from functools import cache
from pathlib import Path

_PARTS = ("_kernels/*.py", "_tables/table.py", "_search/*.py", "_itemsets/*.py")


@cache
def source_checksum() -> str:
    root = Path(__file__).parents[1]
    files = sorted(file for part in _PARTS for file in root.glob(part))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
