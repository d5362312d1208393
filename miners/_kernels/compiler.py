"""Compile kernels with Numba."""

import os
import sys
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.stopwatch import COMPILE_VARIABLE, NOT_COMPILED
from miners._kernels.cache import cache_of

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _CacheMiss(event.Listener):
    """Numba reports a compilation only when the cache could not serve."""

    told = False

    def on_start(self, _: Any) -> None:
        if os.environ.get(COMPILE_VARIABLE) == "never":
            sys.exit(NOT_COMPILED)
        if not _CacheMiss.told:
            _CacheMiss.told = True
            notice("Compiling the miner for this processor. It takes up to a minute, and is kept for later runs.")

    def on_end(self, _: Any) -> None:
        pass


class Kernel:
    """A compiled function that Python calls. It releases the interpreter lock while it runs."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        # Without Numba's run-time library, passing an array costs no reference counting.
        self._dispatcher = numba.njit(nogil=True, error_model="numpy", _nrt=allocates)(function)
        self._function = function
        self._loaded: set[Hashable] = set()

    def load(self, *arguments: Any, variant: Hashable = None) -> Callable[..., Any]:
        """The machine code for arguments of these types, from the cache where it is there.

        `variant` must tell apart all the types that callers pass. Asking Numba takes longer than a small search.
        """
        if variant in self._loaded:
            return self._dispatcher
        if self._dispatcher is self._function:
            raise InputError("NUMBA_DISABLE_JIT is set, and the miners cannot run without compiling. Unset it.")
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
        self._dispatcher._cache = cache_of(self._function)
        with event.install_listener("numba:compile", _CacheMiss()):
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


def spliced(function: _Function) -> _Function:
    """A helper with one caller, compiled only as a part of it. Each level of `inlined` compiles all below it again."""
    return cast(_Function, numba.njit(inline="always", _nrt=False, **_HELPER)(function))


def called(function: _Function) -> _Function:
    """A helper that is too large to be copied to each place that calls it."""
    return cast(_Function, numba.njit(_nrt=False, **_HELPER)(function))


def allocating(function: _Function) -> _Function:
    """A helper of kernels that makes arrays."""
    return cast(_Function, numba.njit(_nrt=True, **_HELPER)(function))
