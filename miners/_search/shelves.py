"""The lists of generators that share an image, which grow long at low support.

A generator's positions are packed into words, each in a lane with a spare bit on top. Subtracting a stored generator
from a candidate whose spare bits are set clears such a bit wherever the stored one is narrower. A list is a chain of
ever larger blocks. Each has a header, the least position of its generators in each lane, and then the generators word
by word. So one test passes a block over, and one loop tests all in it at once.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import offset, pointer
from miners._kernels.compiler import inlined
from miners._search.stores import FIRST_SIZE, enlarged

# A header has the next block, then the block's generators, then its room for them. A block of one is its own least.
_COUNT, _ROOM = 32, 48
_LARGEST = 32
USED, LOOKED_AT = range(2)


class Shelves(NamedTuple):
    tally: Array
    words: Array
    candidate: Array
    spare: int  # the spare bits of a word
    bits: int  # in a lane, without it

    @staticmethod
    def empty(bounds: int, reach: int) -> "Shelves":
        bits = max(1, reach.bit_length())
        lanes = 63 // (bits + 1)
        spare, width = sum(1 << lane * (bits + 1) + bits for lane in range(lanes)), -(-bounds // lanes)
        words = np.empty(FIRST_SIZE * 4 * (1 + width), np.int64)
        return Shelves(np.array([1, 0]), words, np.zeros(width, np.int64), spare, bits)

    def grown(self) -> "Shelves":
        return self._replace(
            words=enlarged(self.words, int(self.tally[USED]), 1 + (1 + _LARGEST) * len(self.candidate))
        )

    def lanes(self, bounds: int) -> Array:
        """Each bound's word, and its shift there."""
        word, lane = np.divmod(np.arange(bounds), 63 // (self.bits + 1))
        return np.column_stack([word, lane * (self.bits + 1)])


@inlined
def is_full(shelves: Shelves) -> bool:
    return len(shelves.words) - shelves.tally[USED] < 1 + (1 + _LARGEST) * len(shelves.candidate)


@inlined
def _is_wider(shelves: Shelves, at: int, stride: int) -> bool:
    words, candidate, kept = pointer(shelves.words), pointer(shelves.candidate), shelves.spare
    for word in range(len(shelves.candidate)):
        kept &= (candidate[word] | shelves.spare) - words[at + word * stride]
    return kept == shelves.spare


@inlined
def is_subsumed(shelves: Shelves, block: int) -> bool:
    """Whether a generator of the list is at least as wide as the candidate at every bound."""
    words, width, spare = pointer(shelves.words), len(shelves.candidate), shelves.spare
    second = min(1, width - 1)
    one, other = shelves.candidate[0] | spare, shelves.candidate[second] | spare
    while block:
        header = words[block]
        count, room = header >> _COUNT & 0xFFFF, header >> _ROOM
        shelves.tally[LOOKED_AT] += 1
        if _is_wider(shelves, block + 1, 1):
            if room == 1:
                return True
            ones, hits = offset(words, block + 1 + width), 0
            for index in range(count):
                hits += (one - ones[index]) & (other - ones[second * room + index]) & spare == spare
            for index in range(count if hits else 0):
                if _is_wider(shelves, block + 1 + width + index, room):
                    return True
        block = header & 0xFFFFFFFF
    return False


@inlined
def shelve(shelves: Shelves, block: int) -> int:
    """Add the candidate to a list. Returns the list's first block."""
    words, candidate, width = pointer(shelves.words), pointer(shelves.candidate), len(shelves.candidate)
    count, room = (words[block] >> _COUNT & 0xFFFF, words[block] >> _ROOM) if block else (0, 0)
    if count == room:
        longer = room > 1 or (room == 1 and words[block] & 0xFFFFFFFF != 0)
        older, block, count, room = block, shelves.tally[USED], 0, min(4 * room, _LARGEST) if longer else 1
        shelves.tally[USED] += 1 + width * (1 + room * longer)
        words[block] = older | room << _ROOM
        for word in range(width):
            words[block + 1 + word] = candidate[word]
    words[block] += 1 << _COUNT
    for word in range(width if room > 1 else 0):
        words[block + 1 + width + word * room + count] = candidate[word]
        least = words[block + 1 + word]
        no_less = ((candidate[word] | shelves.spare) - least) & shelves.spare
        kept = no_less - (no_less >> shelves.bits)
        words[block + 1 + word] = least & kept | candidate[word] & ~kept
    return block
