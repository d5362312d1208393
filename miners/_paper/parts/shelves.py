"""The lists of generators that share an image, which grow long at low support.

A generator's positions are packed into words, each in a field with a spare bit on top. Subtracting a stored generator
from a candidate whose spare bits are set clears such a bit wherever the stored one is narrower. A list is a chain of
ever larger blocks. Each has a header, the least position of its generators in each field, and then the generators word
by word. So one test passes a block over, and one loop tests all in it at once. For generators of two words:

    block     | header | least: word 0, word 1 | word 0 of each ... | word 1 of each ... |
    header    | room: 16 bits | count: 16 bits | next block: 32 bits |

A list's first two blocks have room for one generator, which is its own least and is not written again.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.compiler import inlined
from miners._kernels.spans import flat

_COUNT_SHIFT = 32
_ROOM_SHIFT = 48
# Blocks grow fourfold, up to this room. In larger ones the least position rules out too little.
_LARGEST = 32
USED, LOOKED_AT = range(2)


class Shelves(NamedTuple):
    tally: Array  # [2]: the words USED, and the blocks LOOKED_AT in this step
    words: Array  # all blocks
    candidate: Array  # [word]: the packed positions of the pattern at hand
    spare: int  # the spare bits of a word
    bits: int  # in a field, without it

    @staticmethod
    def empty(bounds: int, reach: int) -> "Shelves":
        bits = max(1, reach.bit_length())
        fields = 63 // (bits + 1)
        spare = sum(1 << field * (bits + 1) + bits for field in range(fields))
        width = -(-bounds // fields)
        words = np.empty(FIRST_SIZE * 4 * (1 + width), np.int64)
        return Shelves(np.array([1, 0]), words, np.zeros(width, np.int64), spare, bits)

    def grown(self) -> "Shelves":
        return self._replace(
            words=enlarged(self.words, int(self.tally[USED]), 1 + (1 + _LARGEST) * len(self.candidate))
        )

    def fields(self, bounds: int) -> Array:
        """Return each bound's word, and its shift there."""
        word, field = np.divmod(np.arange(bounds), 63 // (self.bits + 1))
        return np.column_stack([word, field * (self.bits + 1)])


@inlined
def is_full(shelves: Shelves) -> bool:
    return len(shelves.words) - shelves.tally[USED] < 1 + (1 + _LARGEST) * len(shelves.candidate)


@inlined
def _is_wider(shelves: Shelves, at: int, stride: int) -> bool:
    words = flat(shelves.words)
    candidate = flat(shelves.candidate)
    kept = shelves.spare
    for word in range(len(shelves.candidate)):
        kept &= (candidate[word] | shelves.spare) - words[at + word * stride]
    return kept == shelves.spare


@inlined
def _unpacked(header: int) -> tuple[int, int, int]:
    """Return a block's room, its count, and the next block."""
    return header >> _ROOM_SHIFT, (header >> _COUNT_SHIFT) & 0xFFFF, header & 0xFFFFFFFF


@inlined
def is_subsumed(shelves: Shelves, block: int) -> bool:
    """Tell whether a generator of the list is at least as wide as the candidate at every bound."""
    words = flat(shelves.words)
    width = len(shelves.candidate)
    spare = shelves.spare
    second = min(1, width - 1)
    first_word = shelves.candidate[0] | spare
    second_word = shelves.candidate[second] | spare
    while block:
        room, count, following = _unpacked(words[block])
        shelves.tally[LOOKED_AT] += 1
        if _is_wider(shelves, block + 1, 1):
            if room == 1:
                return True
            # Two words rule out nearly all, in a loop with no branch.
            body = block + 1 + width
            hits = 0
            for index in range(count):
                kept = (first_word - words[body + index]) & (second_word - words[body + second * room + index])
                hits += kept & spare == spare
            if hits:
                for index in range(count):
                    if _is_wider(shelves, body + index, room):
                        return True
        block = following
    return False


@inlined
def _field_minimum(shelves: Shelves, one: int, other: int) -> int:
    no_less = ((one | shelves.spare) - other) & shelves.spare
    from_other = no_less - (no_less >> shelves.bits)
    return (other & from_other) | (one & ~from_other)


@inlined
def shelve(shelves: Shelves, block: int) -> int:
    """Add the candidate to a list. Returns the list's first block."""
    words = flat(shelves.words)
    candidate = flat(shelves.candidate)
    width = len(candidate)
    room, count, following = _unpacked(words[block] if block else 0)
    if count == room:
        room = min(4 * room, _LARGEST) if following else 1
        count = 0
        following = block
        block = shelves.tally[USED]
        shelves.tally[USED] += 1 + width + (width * room if room > 1 else 0)
        words[block] = room << _ROOM_SHIFT | following
        for word in range(width):
            words[block + 1 + word] = candidate[word]
    words[block] += 1 << _COUNT_SHIFT
    if room > 1:
        for word in range(width):
            words[block + 1 + width + word * room + count] = candidate[word]
            words[block + 1 + word] = _field_minimum(shelves, candidate[word], words[block + 1 + word])
    return block


# What MinIntChangeG's two stores share: arrays that grow.

# Index 0 of every array is left unused, so that 0 can stand for "none".
MAX_ENTRIES = 2**31 - 1
# Large arrays are worked through in slices, so that Ctrl-C is heard in between.
SLICE = 1 << 20
# A store grows when it has room for fewer generators than this.
SPARE = 64


FIRST_SIZE = 1024


def enlarged(array: Array, used: int, spare: int = SPARE) -> Array:
    """Make room where it runs short. Untouched pages take no memory, so long strides save copies for free."""
    if len(array) - used >= spare:
        return array
    if len(array) >= MAX_ENTRIES:
        raise MemoryError(f"A store holds at most {MAX_ENTRIES:,} entries. Use the miner 'witness'.")
    stride = 64 if array.nbytes < 8e6 else 2
    larger = np.empty((min(stride * len(array), MAX_ENTRIES), *array.shape[1:]), array.dtype)
    for begin in range(0, len(array), SLICE):
        part = array[begin : begin + SLICE]
        larger[begin : begin + len(part)] = part
    return larger
