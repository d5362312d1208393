"""MinIntChangeG-t's store: a trie whose words are images, each with its list of generators.

A letter is four rows of the image. The trie is compressed: a node stands only where words differ and says at
which letter, and a leaf holds its whole word. A positive link leads to a node, a negative one to a leaf.
"""

from typing import NamedTuple

import numpy as np

from miners._base.arrays import Array
from miners._kernels.bits import lowest
from miners._kernels.compiler import inlined
from miners._kernels.spans import Span, flat
from miners._paper.parts.shelves import FIRST_SIZE, enlarged

_LETTER = 16  # a node holds 16 links, then the place of the letter that picks one
_ROOT = 1


class TrieStore(NamedTuple):
    used: Array  # [2]: nodes and leaves
    nodes: Array  # [node, letter]
    words: Array  # [leaf, word]: its image
    heads: Array  # [leaf]: its list

    @staticmethod
    def empty(words: int) -> "TrieStore":
        nodes = np.zeros((FIRST_SIZE, _LETTER + 1), np.int32)
        images = np.empty((FIRST_SIZE, words), np.uint64)
        return TrieStore(np.array([_ROOT + 1, 1]), nodes, images, np.empty(FIRST_SIZE, np.int32))

    def room(self) -> int:
        return min(len(array) - used for array, used in self._arrays())

    def grown(self) -> "TrieStore":
        return TrieStore(self.used, *(enlarged(array, used) for array, used in self._arrays()))

    def _arrays(self) -> list[tuple[Array, int]]:
        nodes, leaves = self.used.tolist()
        return list(zip(self[1:], (nodes, leaves, leaves), strict=True))

    def load(self) -> None:
        """Load nothing, since growing needs no kernel."""


@inlined
def _letter(word: Array, place: int) -> int:
    return int(np.int64((word[place >> 4] >> np.uint64(4 * (place & 15))) & np.uint64(15)))


@inlined
def _leaf_of(store: TrieStore, image: Array) -> int:
    """Find the image's leaf, or add it."""
    nodes = store.nodes
    link = _ROOT
    while link > 0:
        node = link
        link = nodes[node, _letter(image, nodes[node, _LETTER])]
        if link == 0 and node != _ROOT:
            # Skipped letters were not compared. Any leaf below this node shows what they are.
            letter = 0
            while nodes[node, letter] == 0:
                letter += 1
            link = nodes[node, letter]
    nearest = store.words[-link]
    differs = 0
    if link:
        word = 0
        while word < len(image) and nearest[word] == image[word]:
            word += 1
        if word == len(image):
            return -link
        differs = 16 * word + lowest(nearest[word] ^ image[word]) // 4

    leaf = store.used[1]
    store.used[1] += 1
    store.heads[leaf] = 0
    for word in range(len(image)):
        store.words[leaf, word] = image[word]
    node = _ROOT
    while True:
        letter = _letter(image, nodes[node, _LETTER])
        link = nodes[node, letter]
        if link <= 0 or nodes[link, _LETTER] > differs:
            break
        node = link
    if link == 0:
        nodes[node, letter] = -leaf
        return leaf
    fork = nodes[node, letter] = store.used[0]
    store.used[0] += 1
    for letter in range(_LETTER):
        nodes[fork, letter] = 0
    nodes[fork, _LETTER] = differs
    nodes[fork, _letter(nearest, differs)] = link
    nodes[fork, _letter(image, differs)] = -leaf
    return leaf


@inlined
def list_in_trie(store: TrieStore, image: Array, _key: int, _support: int) -> Span:
    return flat(store.heads)[_leaf_of(store, image) :]
