"""MinIntChangeG: interval pattern generators, checked against a store of those already found.

Kaytoue, Kuznetsov and Napoli, IJCAI 2011, section 4.5. A candidate is the previous generator with one bound
moved just inside its closure. The reverse traversal (last attribute first, left change before right) meets
every wider pattern earlier. So a candidate is a generator unless the store holds a wider one with its image.

Below, `x ≥ 2 and y ≥ 2` is a candidate with the last two rows as its image. The store already holds `x ≥ 2` and `y ≥ 2`
with that image, and they are wider, so it is dropped.

>>> import miners
>>> table = {"x": [1, 2, 3], "y": [1, 2, 3]}
>>> sorted(miners.generators(table, 2, miner="minintchangeg-t", describe=True).pattern)
['1 ≤ x ≤ 2', '1 ≤ y ≤ 2', 'all objects', 'x ≥ 2', 'y ≥ 2']
"""

from collections import defaultdict
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from miners._base.arrays import Array
from miners._kernels.compiler import inlined, kernel
from miners._kernels.cuts import Cuts
from miners._kernels.schedule import STEP_BUDGET, Step, batch_size, finish_step
from miners._kernels.spans import Span, flat
from miners._kernels.state import FROM_THE_ROOT, Output, emit, new_output
from miners._paper.hash_store import HashStore, expect_in_hash, list_in_hash, row_keys
from miners._paper.minintchange import Interval, Row
from miners._paper.parts.shelves import LOOKED_AT, SPARE, Shelves, is_full, is_subsumed, shelve
from miners._paper.trie_store import TrieStore, list_in_trie


def plain_minintchangeg(rows: list[Row], min_support: int) -> Iterator[tuple[list[Interval], int]]:
    """Yield each frequent generator with its support. The tests hold the kernel below to the same patterns."""
    domains = [sorted(set(values)) for values in zip(*rows, strict=True)]
    store: dict[tuple[Row, ...], list[list[Interval]]] = defaultdict(list)

    def contains(wide: list[Interval], narrow: list[Interval]) -> bool:
        return all(low <= start and end <= high for (low, high), (start, end) in zip(wide, narrow, strict=True))

    def search(candidate: list[Interval], image: list[Row], last_changed: int) -> Iterator[tuple[list[Interval], int]]:
        if any(contains(generator, candidate) for generator in store[tuple(image)]):
            return
        store[tuple(image)].append(candidate)
        yield candidate, len(image)
        for bound in reversed(range(last_changed, 2 * len(domains))):
            attribute, is_left = divmod(bound, 2)
            extreme = (min if is_left else max)(row[attribute] for row in image)
            changed = [row for row in image if row[attribute] != extreme]
            if len(changed) >= min_support:
                domain, (low, high) = domains[attribute], candidate[attribute]
                place = domain.index(extreme)
                interval = (domain[place + 1], high) if is_left else (low, domain[place - 1])
                yield from search([*candidate[:attribute], interval, *candidate[attribute + 1 :]], changed, bound)

    if len(rows) >= min_support:
        yield from search([(domain[0], domain[-1]) for domain in domains], rows, 0)


# The kernel sees a table as the list of rows that each cut removes, in memory that is linear in the rows.


class Lists(NamedTuple):
    rows: Array  # [place]: those that each cut removes,
    start: Array  # [cut]: from this place on
    first: Array  # [bound]: its first cut
    weights: Array  # [row]
    objects: int
    need: int


def build_lists(cuts: Cuts) -> Lists:
    rows, start = cuts.groups()
    return Lists(rows, start, cuts.first, cuts.weights, int(cuts.weights.sum()), cuts.min_support)


Store = HashStore | TrieStore
_ONE = np.uint64(1)
# A look into the store takes about as long as cutting this many rows.
_LOOKUP_COST = 30
# About as many fetches as a processor keeps under way.
_LOOK_AHEAD = 32
# A walk's state: the trail's length, the support and the image's hash.
_LENGTH, _SUPPORT, _KEY = range(3)


class _Walk(NamedTuple):
    """The image is changed in place. The trail lists the rows that left it, and the bound that cut each."""

    positions: Array  # [bound]
    image: Array  # [word]
    trail: Array  # [2 * place]: a row, then its bound
    keys: Array  # [row]: see `row_keys`
    fields: Array  # [bound, 2]: its word in a packed generator, and its shift there
    state: Array  # [3]: kept between steps


def _list_of(store: Store, image: Array, key: int, support: int) -> Span:
    """Find the image, or add it with an empty list. Kernels get the store's own function."""
    raise TypeError("only a kernel can call this")


@overload(_list_of, jit_options={"forceinline": True, "_nrt": False})
def _list_by_type(store: Any, image: Any, key: Any, support: Any) -> Any:
    find: Any = list_in_hash if store.instance_class is HashStore else list_in_trie

    def call(store: Any, image: Any, key: Any, support: Any) -> Any:
        return find(store, image, key, support)

    return call


def _look_ahead(store: Store, lists: Lists, walk: _Walk, key: int, support: int) -> None:
    """Fetch the buckets of the last bound's next candidates together: waiting for each took most of the time."""
    raise TypeError("only a kernel can call this")


@overload(_look_ahead, jit_options={"forceinline": True, "_nrt": False})
def _look_ahead_by_type(store: Any, lists: Any, walk: Any, key: Any, support: Any) -> Any:
    hashed = store.instance_class is HashStore

    def fetch(store: Any, lists: Any, walk: Any, key: Any, support: Any) -> None:
        begin = lists.start[lists.first[len(walk.positions) - 1]]
        for place in range(begin, min(begin + _LOOK_AHEAD, len(lists.rows))):
            row = lists.rows[place]
            inside = np.int64(walk.image[row >> 6] >> np.uint64(row & 63) & _ONE)
            key ^= walk.keys[row] * inside
            support -= lists.weights[row] * inside
            if support < lists.need:
                break
            expect_in_hash(store, key)

    def nothing(store: Any, lists: Any, walk: Any, key: Any, support: Any) -> None:
        """Prefetch nothing, since a trie's next node is known only once the last is read."""

    return fetch if hashed else nothing


@inlined
def _move(walk: _Walk, shelves: Shelves, bound: int, position: int) -> None:
    fields = flat(walk.fields)
    word = fields[2 * bound]
    shift = fields[2 * bound + 1]
    flat(shelves.candidate)[word] += (position - walk.positions[bound]) << shift
    walk.positions[bound] = position


@kernel
def _search(
    lists: Lists, walk: _Walk, store: Store, shelves: Shelves, output: Output, room: int, bound: int, budget: int
) -> tuple[int, int, int]:
    """Go on from a change at `bound`. Returns the generators, their supports' sum and the next bound."""
    rows = flat(lists.rows)
    start = flat(lists.start)
    first = flat(lists.first)
    weights = flat(lists.weights)
    image = flat(walk.image)
    trail = flat(walk.trail)
    keys = flat(walk.keys)
    length = walk.state[_LENGTH]
    support = walk.state[_SUPPORT]
    key = walk.state[_KEY]
    found = total = shelves.tally[LOOKED_AT] = 0
    generator = bound == FROM_THE_ROOT

    while True:
        if generator:
            if output.wanted:
                emit(output, found, walk.positions, support)
            found += 1
            total += support
            bound = len(walk.positions) - 1
            if walk.positions[bound] == 0:
                _look_ahead(store, lists, walk, key, support)
        if bound < 0 or budget < shelves.tally[LOOKED_AT] or found >= min(room, output.full) or is_full(shelves):
            walk.state[_LENGTH] = length
            walk.state[_SUPPORT] = support
            walk.state[_KEY] = key
            return found, total, bound

        # Skip the values that the image lacks, which finds the closure's bound, and cut there.
        cut = first[bound] + walk.positions[bound]
        before = support
        while cut < first[bound + 1] - 1 and lists.need < support == before:
            for place in range(start[cut], start[cut + 1]):
                row = rows[place]
                bit = _ONE << np.uint64(row & 63)
                if image[row >> 6] & bit:
                    image[row >> 6] ^= bit
                    support -= weights[row]
                    key ^= keys[row]
                    trail[length] = row
                    trail[length + 1] = bound
                    length += 2
            budget -= start[cut + 1] - start[cut]
            cut += 1
        _move(walk, shelves, bound, cut - first[bound])
        budget -= _LOOKUP_COST + len(walk.image)
        generator = lists.need <= support < before
        if generator:
            head = _list_of(store, walk.image, key, support)
            generator = not is_subsumed(shelves, head[0])
            if generator:
                head[0] = shelve(shelves, head[0])
        if not generator:
            while length and trail[length - 1] == bound:
                length -= 2
                row = trail[length]
                image[row >> 6] |= _ONE << np.uint64(row & 63)
                support += weights[row]
                key ^= keys[row]
            _move(walk, shelves, bound, 0)
            bound -= 1


class StoredSearch:
    """Each candidate depends on all generators before it, so this search runs on one thread."""

    def __init__(self, cuts: Cuts, store: type[Store]) -> None:
        self._cuts = cuts
        self._lists = build_lists(cuts)
        self._store_type = store
        walk, empty, shelves = self._start()
        empty.load()
        self._run = _search.load(
            self._lists, walk, empty, shelves, new_output(1, None), 0, 0, 0, variant=store.__name__
        )

    def _start(self) -> tuple[_Walk, Store, Shelves]:
        cuts = self._cuts
        rows = len(self._cuts.weights)
        image = np.full(-(-rows // 64), 2**64 - 1, np.uint64)
        state = np.array([0, self._lists.objects, 0])
        shelves = Shelves.empty(cuts.bounds, int(cuts.reach.max()))
        walk = _Walk(
            np.zeros(cuts.bounds, np.int64),
            image,
            np.empty(2 * rows, np.int32),
            row_keys(rows),
            shelves.fields(cuts.bounds),
            state,
        )
        return walk, self._store_type.empty(len(image)), shelves

    def steps(self, patterns: bool, threads: int = 1) -> Generator[Step, None, None]:
        walk, store, shelves = self._start()
        bound = FROM_THE_ROOT
        while True:
            store = store.grown() if store.room() < SPARE else store
            shelves = shelves.grown()
            output = new_output(self._cuts.bounds, batch_size(self._cuts, patterns))
            found, total, bound = self._run(self._lists, walk, store, shelves, output, store.room(), bound, STEP_BUDGET)
            yield finish_step(self._cuts, output, found, total)
            if bound < 0:
                return
