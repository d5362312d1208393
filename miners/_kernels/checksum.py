"""A checksum of the code that mines. It keys the cache of compiled kernels and the stored results."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def source_checksum() -> str:
    root = Path(__file__).parent
    files = sorted([root / "_compile.py", root / "_table.py", *root.glob("_search/*.py"), *root.glob("_itemsets/*.py")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
