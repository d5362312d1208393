"""The paper's notions, one call each. The doctests are its worked examples."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, Unpack

import numpy as np
import pandas as pd

from miners._base.arrays import Array
from miners._base.errors import InputError, suggest
from miners._base.notices import held_notices, notice
from miners._conditions.applying import Written, rows_covered
from miners._paper.intervals import PatternLike, as_pattern
from miners._paper.pattern import Interval, Pattern, hull_of, images, patterns_at
from miners._paper.scaling import ItemsetDecoder, item_names, scaled_context
from miners._tables.arguments import Data, as_raw, as_table, numeric_options, row_index
from miners._tables.options import DataOptions, ReadOptions
from miners._tables.raw import RawTable
from miners._tables.table import Table
from miners._tables.values.assembly import assemble, row_labels


def pattern(data: Data, intervals: PatternLike, **options: Unpack[DataOptions]) -> Pattern:
    """Return a pattern over the attributes of `data`. Those not named keep their whole range.

    Args:
        intervals: Its text, a `Pattern`, a mapping of some attributes to `(low, high)`, a list with an interval for
            each attribute, or a row of mined patterns.

    Returns:
        The `Pattern`, with an interval for every attribute.

    >>> from miners import example
    >>> print(pattern(example(), [(4, 5), (7, 9), (6, 8)]))
    4 ≤ m1 ≤ 5 and m3 ≥ 6
    >>> pattern(example(), {"m3": (6, None)})["m3"]
    (6, 8)
    """
    return as_pattern(as_table(data, options), intervals)


def patterns(data: Data, mined: pd.DataFrame, **options: Unpack[DataOptions]) -> list[Pattern]:
    """Return the rows of a DataFrame of mined patterns, as `Pattern` objects.

    Args:
        mined: What `closed_patterns` or `generators` returned for these data.

    Returns:
        A `Pattern` for each row.
    """
    table = as_table(data, options)
    return [as_pattern(table, row) for _, row in mined.astype(object).iterrows()]


def _table_and_image(data: Data, written: PatternLike, options: DataOptions) -> tuple[Table, Array]:
    reading = numeric_options(options)
    raw = as_raw(data, reading)
    table = assemble(raw, reading)
    return table, images_in(raw, reading, table, [written])[0]


def images_in(raw: RawTable, reading: ReadOptions, table: Table, given: Sequence[PatternLike]) -> list[Array]:
    """Mark the rows of `table` that each pattern covers. Every form of a pattern is applied through its text."""
    texts = [written if isinstance(written, str) else str(as_pattern(table, written)) for written in given]
    with held_notices():
        images = rows_covered(raw, reading, list(map(Written, texts)))
    return [covered if table.origins is None else covered[table.origins] for covered in images]


def _image(data: Data, written: PatternLike, options: DataOptions) -> tuple[Sequence[Hashable], Array]:
    """Return the rows' labels, and which of them a pattern covers.

    Text may have conditions on words and on gaps, so for it the table need not be numerical.
    """
    reading = numeric_options(options)
    if isinstance(written, str) and reading.given["missing"] != "drop-rows":
        raw = as_raw(data, reading)
        return row_labels(raw, reading), rows_covered(raw, reading, [Written(written)])[0]
    table, covered = _table_and_image(data, written, options)
    return table.labels, covered


def image(data: Data, pattern: PatternLike, **options: Unpack[DataOptions]) -> list[Any]:
    """Return the labels of the objects that a pattern covers.

    Returns:
        The labels, in the order of the rows.

    >>> from miners import example
    >>> image(example(), [(5, 6), (7, 8), (4, 6)])
    ['g1', 'g2', 'g5']

    Section 4.3 of the paper gives this image once as {g1, g4}, which is right, and once as {g1, g3, g4, g5}:

    >>> image(example()[["m1", "m3"]], [(4, 5), (6, 8)])
    ['g1', 'g4']
    """
    labels, covered = _image(data, pattern, options)
    return row_index(labels)[covered].tolist()


def support(data: Data, pattern: PatternLike, **options: Unpack[DataOptions]) -> int:
    """Return the number of objects that a pattern covers.

    Returns:
        Their number.

    >>> from miners import example
    >>> support(example(), [(5, 6), (7, 8), (4, 6)])
    3
    """
    return int(_image(data, pattern, options)[1].sum())


def _closed_ranks(data: Data, written: PatternLike, options: DataOptions) -> tuple[Table, list[int]]:
    table, covered = _table_and_image(data, written, options)
    if not covered.any():
        given = written if isinstance(written, str) else as_pattern(table, written)
        raise InputError(f"No object satisfies {given}, so it has no closure. Widen an interval.")
    ranks = hull_of(table, covered)
    support = int(next(images(table, ranks[None])).sum())
    if support > covered.sum():
        notice(f"No intervals pick out just these {covered.sum():,} objects. The narrowest cover {support:,}.")
    return table, ranks.tolist()


def closure(data: Data, pattern: PatternLike, **options: Unpack[DataOptions]) -> Pattern:
    """Return the narrowest pattern with the same image.

    Returns:
        The closed `Pattern`. For text with conditions that are no intervals, it is the narrowest around those rows, and
        a notice says if it covers others too.

    >>> from miners import example
    >>> list(closure(example(), [(5, 6), (7, 8), (4, 8)]).values())
    [(5, 6), (7, 8), (4, 6)]
    >>> list(closure(example(), [(4, 5), (7, 9), (4, 8)]).values())
    [(4, 5), (7, 9), (5, 8)]
    """
    table, ranks = _closed_ranks(data, pattern, options)
    return patterns_at(table, [ranks])[0]


def common_pattern(data: Data, objects: Iterable[Hashable], **options: Unpack[DataOptions]) -> Pattern:
    """Return the narrowest pattern that covers some objects. With `image`, it forms the paper's Galois connection.

    Args:
        objects: Their labels, as `image` returns them. A label that several rows have stands for them all.

    Returns:
        The closed `Pattern`. Its image has these objects, and perhaps others.

    >>> from miners import example
    >>> list(common_pattern(example(), ["g1", "g2"]).values())
    [(5, 6), (7, 8), (4, 6)]
    >>> image(example(), common_pattern(example(), ["g1", "g2"]))
    ['g1', 'g2', 'g5']
    """
    table = as_table(data, options)
    wanted = list(objects) if isinstance(objects, Iterable) and not isinstance(objects, str) else [objects]
    labels = row_index(table.labels).tolist()
    if not wanted:
        raise InputError("No interval pattern is that of no objects. Give at least one.")
    known = set(labels)
    for label in wanted:
        if isinstance(label, bool | np.bool_) and not isinstance(labels[0], bool):
            raise InputError("The objects are given by their labels, and not as a mask. Pass data.index[mask].")
        if not isinstance(label, Hashable) or label not in known:
            raise InputError(f"No object has the label {label!r}. {suggest(str(label), map(str, labels[:1000]))}")
    chosen = set(wanted)
    return patterns_at(table, [hull_of(table, np.array([label in chosen for label in labels])).tolist()])[0]


def generators_of(data: Data, pattern: PatternLike, **options: Unpack[DataOptions]) -> list[Pattern]:
    """Return the widest patterns that have the same image as a closed pattern, or as any other.

    Returns:
        A list of `Pattern` objects.

    >>> from miners import example
    >>> [list(found.values()) for found in generators_of(example()[["m1", "m3"]], [(4, 5), (5, 8)])]
    [[(4, 5), (4, 8)], [(4, 6), (5, 8)]]
    """
    table, ranks = _closed_ranks(data, pattern, options)
    return patterns_at(table, sorted(class_generators(table, ranks)))


def _comparable(written: Sequence[Pattern | Sequence[Interval]]) -> tuple[list[Pattern], Mapping[str, Interval]]:
    """Turn the arguments into patterns over the same attributes.

    Lists of intervals take the attributes of a `Pattern` beside them, or are m1, m2, ... as in the paper.
    """
    model = next((given for given in written if isinstance(given, Pattern)), None)
    whole: Interval = (-np.inf, np.inf)
    ranges = model._ranges if model else {f"m{number + 1}": whole for number in range(len(written[0]))}
    result = []
    for given in written:
        alike = set(given) == set(ranges) if isinstance(given, Pattern) else isinstance(given, list | tuple)
        if not alike or len(given) != len(ranges):
            raise InputError("The patterns must have the same attributes. Make them with miners.pattern(data, ...).")
        result.append(given if isinstance(given, Pattern) else Pattern(dict(zip(ranges, given, strict=True)), ranges))
    return result, ranges


def meet(first: Pattern | Sequence[Interval], *others: Pattern | Sequence[Interval]) -> Pattern:
    """Return the paper's ⊓: the narrowest pattern that contains all the given ones.

    Args:
        first: A `Pattern`, or a list with an interval for each attribute.
        *others: More of them, over the same attributes.

    Returns:
        A `Pattern` with the hull of the intervals on each attribute.

    >>> g1, g2, g5 = [(5, 5), (7, 7), (6, 6)], [(6, 6), (8, 8), (4, 4)], [(5, 5), (8, 8), (5, 5)]
    >>> list(meet(g1, g2, g5).values())
    [(5, 6), (7, 8), (4, 6)]
    """
    given, ranges = _comparable([first, *others])
    return Pattern({name: (min(p[name][0] for p in given), max(p[name][1] for p in given)) for name in ranges}, ranges)


def is_subsumed(wider: Pattern | Sequence[Interval], narrower: Pattern | Sequence[Interval]) -> bool:
    """Test the paper's c ⊑ d: whether every interval of the second pattern lies within that of the first.

    Args:
        wider: A `Pattern`, or a list with an interval for each attribute.
        narrower: Another, over the same attributes.

    Returns:
        True or False.

    >>> is_subsumed([(4, 6), (6, 8)], [(4, 5), (6, 8)]), is_subsumed([(4, 5), (6, 8)], [(4, 6), (6, 8)])
    (True, False)
    """
    (one, other), ranges = _comparable([wider, narrower])
    return all(one[name][0] <= other[name][0] and other[name][1] <= one[name][1] for name in ranges)


def search_space_size(data: Data, **options: Unpack[DataOptions]) -> int:
    """Return the number of all interval patterns over the values of `data`.

    Returns:
        The exact number, however large.

    >>> from miners import example
    >>> search_space_size(example())
    360
    """
    return as_table(data, options).search_space


def interordinal_scaling(data: Data, **options: Unpack[DataOptions]) -> pd.DataFrame:
    """Return the binary table with the items `m ≤ w` and `m ≥ w` for every value; the paper's Table 2.

    Returns:
        A DataFrame of booleans, with a row for each object and a column for each item.

    >>> from miners import example
    >>> scaled = interordinal_scaling(example())
    >>> scaled.shape
    (5, 20)
    >>> scaled.loc["g1"].iloc[:6].to_dict()
    {'m1 ≤ 4': False, 'm1 ≤ 5': True, 'm1 ≤ 6': True, 'm1 ≥ 4': True, 'm1 ≥ 5': True, 'm1 ≥ 6': False}
    """
    table = as_table(data, options)
    return pd.DataFrame(scaled_context(table), index=row_index(table.labels), columns=item_names(table, " ≤ ", " ≥ "))


def from_itemset(data: Data, itemset: Iterable[str | int], **options: Unpack[DataOptions]) -> Pattern:
    """Return the interval pattern of an IS-itemset.

    Args:
        itemset: Columns of `interordinal_scaling`, by name or by number from 0.

    Returns:
        The `Pattern` that has the itemset's objects.

    >>> from miners import example
    >>> list(from_itemset(example(), ["m1 ≤ 5", "m1 ≤ 6", "m1 ≥ 4", "m2 ≤ 9", "m2 ≥ 7"]).values())
    [(4, 5), (7, 9), (4, 8)]
    """
    table = as_table(data, options)
    numbers = {name: number for number, name in enumerate(item_names(table, " ≤ ", " ≥ "))}
    items = list(itemset)
    for item in items:
        if isinstance(item, str) and item not in numbers:
            raise InputError(f"{item!r} is no item of the scaled table. {suggest(item, numbers)}")
    ranks = ItemsetDecoder(table)(numbers[item] if isinstance(item, str) else item for item in items)
    return as_pattern(table, patterns_at(table, [ranks])[0])


# The generators of one closed pattern: the witness search, kept to the patterns that have its image.


def class_generators(table: Table, closed: list[int]) -> Iterator[list[int]]:
    """Yield the generators of an equivalence class.

    Patterns are ranks, lower then upper for each attribute. Sets of rows are Python integers.
    """
    whole = [rank for domain in table.domains for rank in (0, len(domain) - 1)]

    def as_set(flags: Array) -> int:
        return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")

    @cache
    def beyond(bound: int, rank: int) -> int:
        ranks = table.ranks[bound // 2]
        return as_set(ranks > rank if bound % 2 else ranks < rank)

    # `later[b]`: the rows that bounds from b on can exclude without touching the image.
    later = [0] * (len(whole) + 1)
    for bound in reversed(range(len(whole))):
        later[bound] = later[bound + 1] | beyond(bound, closed[bound])

    stack: list[tuple[list[int], int, list[int]]] = [([], later[0], [])]
    while stack:
        ranks, unwanted, witnesses = stack.pop()
        bound = len(ranks)
        if not unwanted:
            yield ranks + whole[bound:]
            continue
        inward = -1 if bound % 2 else 1
        for rank in range(whole[bound], closed[bound] + inward, inward):
            cut = beyond(bound, rank)
            left = [rows & ~cut for rows in witnesses]
            if not all(left):
                break
            if rank != whole[bound]:
                left.append(unwanted & cut & ~beyond(bound, rank - inward))
            if all(left) and not unwanted & ~cut & ~later[bound + 1]:
                stack.append(([*ranks, rank], unwanted & ~cut, left))
