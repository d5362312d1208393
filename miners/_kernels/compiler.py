"""Compile kernels with Numba."""

import os
import sys
from collections.abc import Callable, Hashable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import codegen, compiler, event
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

from miners._base.errors import InputError
from miners._base.notices import notice
from miners._base.pool import Pool
from miners._base.stopwatch import COMPILE_VARIABLE, NOT_COMPILED
from miners._kernels.cache import attach_cache
from miners._kernels.switches import CHECKED

_Function = TypeVar("_Function", bound=Callable[..., Any])


def options(allocates: bool = False) -> dict[str, Any]:
    """Return Numba's options.

    Without Numba's run-time library, passing an array costs no reference counting. That switch is a private one.
    """
    chosen: dict[str, Any] = {"error_model": "numpy", "boundscheck": CHECKED}
    if hasattr(CPUDispatcher.targetdescr.options, "_nrt"):
        chosen["_nrt"] = allocates
    return chosen


class _CacheMiss(event.Listener):
    """Numba reports a compilation only when the cache could not serve."""

    told = False

    def __init__(self, meanwhile: Callable[[], None] | None) -> None:
        self._meanwhile = meanwhile

    def on_start(self, _: Any) -> None:
        if os.environ.get(COMPILE_VARIABLE) == "never":
            sys.exit(NOT_COMPILED)
        if not _CacheMiss.told:
            _CacheMiss.told = True
            notice("Compiling the miner for this processor. It takes up to a minute, and is kept for later runs.")
        if self._meanwhile:
            self._meanwhile()
            self._meanwhile = None

    def on_end(self, _: Any) -> None:
        pass


@cache
def _tell_of_no_cache() -> None:
    notice(
        f"Numba {numba.__version__} has changed how it keeps compiled code, so each run compiles the miner anew. "
        "That takes up to a minute. Update intervalbench, or install an earlier Numba."
    )


class Kernel:
    """A compiled function that Python calls. It releases the interpreter lock while it runs."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        self._dispatcher = numba.njit(nogil=True, **options(allocates))(function)
        self._function = function
        self._allocates = options(allocates).get("_nrt", True)
        self._loaded: set[Hashable] = set()

    def load(
        self, *arguments: Any, variant: Hashable = None, meanwhile: Callable[[], None] | None = None
    ) -> Callable[..., Any]:
        """Return the machine code for arguments of these types, from the cache where it is there.

        `variant` must tell apart all the types that callers pass. Asking Numba takes longer than a small search.
        `meanwhile` is called if it has to be compiled for the cache.
        """
        if variant in self._loaded:
            return self._dispatcher
        if self._dispatcher is self._function:
            raise InputError("NUMBA_DISABLE_JIT is set, and the miners cannot run without compiling. Unset it.")
        signature = tuple(numba.typeof(argument) for argument in arguments)
        if signature not in self._dispatcher.overloads:
            # On the main thread, Ctrl-C could land in one of LLVM's callbacks, and be swallowed there.
            with Pool(1) as pool:
                pool.submit(self._compile, signature, meanwhile).result()
        if variant is not None:
            self._loaded.add(variant)
        return self._dispatcher

    def _compile(self, signature: tuple[Any, ...], meanwhile: Callable[[], None] | None) -> None:
        if attach_cache(self._dispatcher, self._function, self._allocates):
            with event.install_listener("numba:compile", _CacheMiss(meanwhile)):
                self._dispatcher.compile(signature)
        else:
            _tell_of_no_cache()
            self._dispatcher.compile(signature)

    def __call__(self, *arguments: Any) -> Any:
        return self.load(*arguments)(*arguments)


def kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function, allocates=False)


def allocating_kernel(function: Callable[..., Any]) -> Kernel:
    return Kernel(function, allocates=True)


def inlined(function: _Function) -> _Function:
    """Compile a helper that becomes part of the kernels that call it."""
    return cast(_Function, compiled_helper(function, forceinline=True, **options()))


def shared(function: _Function) -> _Function:
    """Compile an inlined helper that stays a plain function, so that Python can call it too."""
    return cast(_Function, register_jitable(forceinline=True, **options())(function))


def summing(function: _Function) -> _Function:
    """Compile an inlined helper whose additions may be reordered, so that several run at once."""
    return cast(_Function, compiled_helper(function, forceinline=True, fastmath={"reassoc", "nsz"}, **options()))


def called(function: _Function) -> _Function:
    """Compile a helper that is too large to be copied to each place that calls it."""
    # Unless it is told, Numba takes `forceinline` from the first caller.
    return cast(_Function, compiled_helper(function, forceinline=False, **options()))


def allocating(function: _Function) -> _Function:
    """Compile a helper of kernels that makes arrays."""
    return cast(_Function, compiled_helper(function, **options(allocates=True)))


# Compile a kernel's helpers no further than they are needed.
#
# Numba optimises each helper together with all that it calls, and makes machine code of it. Only kernels are ever
# called from Python, and they are optimised as a whole, so that work is thrown away at every level. Leaving it out
# takes private names. Where they may be missing, helpers compile the usual way.

_HOOKS = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen")
# A wrong guess about these names could crash, so other versions compile the usual way.
_TRIED = ((0, 61), (0, 68))
_Library: Any = getattr(codegen, "JITCodeLibrary", object)


class _WithoutEnvironments:
    """Numba hands machine code its Python environment, which serves only object mode. A helper has neither."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, *_: Any) -> None:
        pass


class _LinkedOnly(_Library):
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _HelperCompiler(compiler.Compiler):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), "helper")


def compiled_helper(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if not (_TRIED[0] <= numba.version_info.short <= _TRIED[1] and all(hasattr(_Library, name) for name in _HOOKS)):
        return numba.njit(**options)(function)
    helper = numba.njit(pipeline_class=_HelperCompiler, **options)(function)
    template_for = getattr(helper, "get_call_template", None)
    if template_for:
        # Numba would compile it again for each constant that it is called with, such as a counter's first 0.
        helper.get_call_template = lambda given, named: template_for(tuple(map(numba.types.unliteral, given)), named)
    return helper
