"""Compile a kernel's helpers no further than they are needed.

Numba optimises each helper together with all that it calls, and makes machine code of it. Only kernels are ever called
from Python, and they are optimised as a whole, so that work is thrown away at every level. Leaving it out takes private
names. Where they may be missing, helpers compile the usual way.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler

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
    if template_for := getattr(helper, "get_call_template", None):
        # Numba would compile it again for each constant that it is called with, such as a counter's first 0.
        helper.get_call_template = lambda given, named: template_for(tuple(map(numba.types.unliteral, given)), named)
    return helper
