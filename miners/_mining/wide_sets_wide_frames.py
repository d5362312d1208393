"""The stack of the search on wide sets. Each bound's frame has

    numbers   | NEXT_CUT | OWNER | GUARD_FROM | GUARD_TO |
    sets      | IMAGE | GUARD | ALIVE |

Wide sets are dear to copy, so a frame uses the image and the living rows of its *owner*, an earlier frame, until its
own first change. Only the guard's words from GUARD_FROM to before GUARD_TO are valid, and GUARD_TO is 0 where the bound
needs no guard. The last attribute's left bound never has a frame, and the root's sets lie in its place.
"""

from miners._kernels.compiler import inlined
from miners._kernels.spans import Span
from miners._kernels.state import ALIVE, CLOSED, FRAME, IMAGE, NEXT_CUT, PINNED, Stack

OWNER, GUARD_FROM, GUARD_TO = range(NEXT_CUT + 1, FRAME)
GUARD = PINNED


@inlined
def root_of(stack: Stack) -> int:
    return len(stack.positions) - 1


@inlined
def alive_at(kind: int, stack: Stack, owner: int) -> Span:
    """Return the rows that count for a guard: the image, and for generators also the witnesses that are left."""
    return stack.sets[owner, IMAGE if kind == CLOSED else ALIVE]
