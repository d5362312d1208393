"""What the threads of one search use to share a counter and a flag."""

from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic
def take_next(_: Any, counters: Any, index: Any) -> Any:
    """Add one to a counter, and return what it was."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", builder.gep(arguments[0], [arguments[1]]), arguments[1].type(1), "monotonic")

    return types.int64(counters, types.int64), emit


@intrinsic
def peek(_: Any, counters: Any, index: Any) -> Any:
    """Read afresh what another thread may have written."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.load_atomic(builder.gep(arguments[0], [arguments[1]]), "monotonic", 8, typ=arguments[1].type)

    return types.int64(counters, types.int64), emit
