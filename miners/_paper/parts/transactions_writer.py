"""Buffered text output from inside a kernel, so that writing itemsets does not return to Python."""

from typing import NamedTuple

import numpy as np
from numba import types

from miners._base.arrays import Array
from miners._kernels.compiler import inlined

_write = types.ExternalFunction("write", types.intp(types.intc, types.uintp, types.uintp))
_LONGEST_WORD = 32
SPACE, NEWLINE, OPEN, CLOSE = b" \n()"


class Writer(NamedTuple):
    descriptor: int  # negative where nothing is written
    buffer: Array
    state: Array  # the bytes waiting, and whether a write has failed


def new_writer(descriptor: int = -1) -> Writer:
    return Writer(descriptor, np.empty(1 << 16, np.uint8), np.zeros(2, np.int64))


@inlined
def flush(writer: Writer) -> None:
    done = 0
    while done < writer.state[0] and not writer.state[1]:
        written = _write(writer.descriptor, writer.buffer.ctypes.data + np.uintp(done), writer.state[0] - done)
        writer.state[1] = written <= 0
        done += written
    writer.state[0] = 0


@inlined
def put_byte(writer: Writer, byte: int) -> None:
    writer.buffer[writer.state[0]] = byte
    writer.state[0] += 1


@inlined
def put_number(writer: Writer, number: int, then: int) -> None:
    if writer.state[0] > len(writer.buffer) - _LONGEST_WORD:
        flush(writer)
    digits = 1
    rest = number // 10
    while rest:
        digits = digits + 1
        rest = rest // 10
    for place in range(digits - 1, -1, -1):
        writer.buffer[writer.state[0] + place] = 48 + number % 10
        number //= 10
    writer.state[0] += digits
    put_byte(writer, then)
