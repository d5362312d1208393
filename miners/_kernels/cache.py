"""Keep machine code between runs, with no lock: each entry is a file of its own that appears whole or not at all."""

import atexit
import hashlib
import os
import pickle
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs

from miners._base.errors import InputError
from miners._base.files import atomic_path, user_path
from miners._kernels.checksum import source_checksum
from miners._kernels.switches import CHECKED, USE_LANES

_DIGEST = hashlib.sha256().digest_size


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _own_temporary_folder() -> Path:
    """Return a private folder for the cache.

    Cached code is executed, so a folder that another user could have filled is not used.
    """
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"intervalbench-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
            return folder
    folder = Path(tempfile.mkdtemp(prefix="intervalbench-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def _cache_folder(module: str) -> Path:
    """Return the folder for a module's machine code. The cache lies outside the installation, which may be read-only.

    Numba notices changes only in a kernel's own file. The checksum in the name covers its helpers too.
    """
    checksum = source_checksum(module)
    name = f"{'checked' if CHECKED else 'kernels'}-{'lanes' if USE_LANES else 'plain'}-{checksum}"
    folder = user_path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("intervalbench")) / name
    if not _writable(folder):
        folder = _own_temporary_folder() / name
        folder.mkdir(exist_ok=True)
    return folder


class _Entries:
    """Stands in for Numba's files, whose one index for all entries would need a lock, and which trust damaged bytes."""

    def __init__(self, folder: Path, function: str, dumps: Callable[[Any], bytes]) -> None:
        self._folder = folder
        self._function = function
        self._dumps = dumps

    def _path(self, key: Any) -> Path:
        # The key holds the types and the processor.
        described = repr((key, numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag))
        return self._folder / f"{self._function}-{hashlib.sha256(described.encode()).hexdigest()[:20]}.nbc"

    def load(self, key: Any) -> Any:
        """Return an entry, or None. A damaged entry counts as absent, and so is compiled and written again."""
        with suppress(OSError):
            content = self._path(key).read_bytes()
            if hashlib.sha256(content[_DIGEST:]).digest() == content[:_DIGEST]:
                return pickle.loads(content[_DIGEST:])
        return None

    def save(self, key: Any, code: Any) -> None:
        content = self._dumps(code)
        with suppress(InputError), atomic_path(self._path(key)) as partial:
            partial.write_bytes(hashlib.sha256(content).digest() + content)


def attach_cache(dispatcher: Any, function: Callable[..., Any], allocates: bool) -> bool:
    """Give a dispatcher our cache.

    Where Numba lacks a private name that this rests on, change nothing and return False.
    """
    folder = _cache_folder(function.__module__)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        kept = import_module("numba.core.caching").FunctionCache(function)
        dumps = import_module("numba.core.serialize").dumps
    except (ImportError, AttributeError, TypeError):
        return False
    finally:
        numba.config.CACHE_DIR = users_folder
    if not hasattr(kept, "_cache_file") or not hasattr(dispatcher, "_cache"):
        return False
    kept._cache_file = _Entries(folder, f"{function.__module__}.{function.__name__}", dumps)
    if hasattr(kept, "_load_overload") and not allocates:
        # Numba would first import all that it can compile, which takes longer than the rest of a short command.
        kept.load_overload = kept._load_overload
    dispatcher._cache = kept
    return True
