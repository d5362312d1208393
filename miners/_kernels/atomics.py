"""What the threads of one search use to share a counter and a flag. Each is the first entry of a span."""

from typing import Any

from numba import types
from numba.core.cgutils import intp_t
from numba.extending import intrinsic

from miners._kernels.spans import address


@intrinsic
def take_next(_: Any, counter: Any) -> Any:
    """Add one to a counter, and return what it was."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", address(context, builder, arguments[0], intp_t(0)), intp_t(1), "monotonic")

    return types.int64(counter), emit


@intrinsic
def peek(_: Any, flag: Any) -> Any:
    """Read afresh what another thread may have written."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load_atomic(address(context, builder, arguments[0], intp_t(0)), "monotonic", 8, typ=intp_t)

    return types.int64(flag), emit
