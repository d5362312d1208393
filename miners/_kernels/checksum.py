"""A checksum of the code that mines. It keys the cache of compiled kernels and the stored results."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
# Messages and files, which `_base` is about, have no part in what a miner finds.
_IMPORT = re.compile(rb"^from (miners\.(?!_base)[\w.]+) import", re.MULTILINE)


@cache
def _source(module: str) -> bytes:
    path = _ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return file.read_bytes().replace(b"\r\n", b"\n")


def _with_imports(module: str, found: set[str]) -> set[str]:
    if module not in found:
        found.add(module)
        for imported in _IMPORT.findall(_source(module)):
            _with_imports(imported.decode(), found)
    return found


@cache
def source_checksum(*modules: str) -> str:
    """Return the checksum of some modules and of all that they import at their top, or else of the whole library."""
    found: set[str] = set()
    for module in modules:
        _with_imports(module, found)
    if not modules:
        found = {".".join(file.relative_to(_ROOT).with_suffix("").parts) for file in _ROOT.glob("miners/**/*.py")}
    return hashlib.sha256(b"".join(map(_source, sorted(found)))).hexdigest()[:16]
