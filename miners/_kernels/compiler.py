"""Compile kernels with Numba, and keep the machine code between runs."""

import atexit
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import FileLock
from numba.core import event

from miners._base.notices import notice
from miners._base.stopwatch import COMPILE_VARIABLE, NOT_COMPILED
from miners._kernels.checksum import source_checksum

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _own_temporary_folder() -> Path:
    """Cached code is executed, so a folder that another user could have filled is not used."""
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
def _cache_folder() -> Path:
    """The cache lies outside the installation, which may be read-only.

    Numba notices changes only in a kernel's own file. The checksum in the name covers its helpers too.
    """
    name = f"kernels-{source_checksum()}"
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("intervalbench"), name)
    if not _writable(folder):
        folder = _own_temporary_folder() / name
        folder.mkdir(exist_ok=True)
    return folder


class _CacheMiss(event.Listener):
    """Numba reports a compilation only when the cache could not serve."""

    told = False

    def on_start(self, _: Any) -> None:
        if os.environ.get(COMPILE_VARIABLE) == "never":
            sys.exit(NOT_COMPILED)
        if not _CacheMiss.told:
            _CacheMiss.told = True
            notice("Compiling the miner for this processor. It takes a few seconds, and is kept for later runs.")

    def on_end(self, _: Any) -> None:
        pass


class Kernel:
    """A compiled function that Python calls. It releases the interpreter lock while it runs."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(_cache_folder())
        try:
            # Without Numba's run-time library, passing an array costs no reference counting.
            self._dispatcher = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=allocates)(function)
        finally:
            numba.config.CACHE_DIR = users_folder
        self._loaded: set[Hashable] = set()

    def load(self, *arguments: Any, variant: Hashable = None) -> Callable[..., Any]:
        """The machine code for arguments of these types, from the cache where it is there.

        `variant` must tell apart all the types that callers pass. Asking Numba takes longer than a small search.
        """
        if variant in self._loaded:
            return self._dispatcher
        signature = tuple(numba.typeof(argument) for argument in arguments)
        if signature not in self._dispatcher.overloads:
            # On the main thread, Ctrl-C could land in one of LLVM's callbacks, and be swallowed there.
            pool = ThreadPoolExecutor(1)
            try:
                pool.submit(self._compile, signature).result()
            finally:
                pool.shutdown(wait=False)
        if variant is not None:
            self._loaded.add(variant)
        return self._dispatcher

    def _compile(self, signature: tuple[Any, ...]) -> None:
        # Two processes that add to Numba's index at once can swap each other's entries.
        with FileLock(_cache_folder() / "lock"), event.install_listener("numba:compile", _CacheMiss()):
            self._dispatcher.compile(signature)

    def __call__(self, *arguments: Any) -> Any:
        return self.load(*arguments)(*arguments)


def kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function, allocates=False)


def allocating_kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function, allocates=True)


_HELPER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inlined(function: _Function) -> _Function:
    """A helper that becomes part of the kernels that call it."""
    return cast(_Function, numba.njit(forceinline=True, _nrt=False, **_HELPER)(function))


def allocating(function: _Function) -> _Function:
    """A helper of kernels that makes arrays."""
    return cast(_Function, numba.njit(_nrt=True, **_HELPER)(function))
