"""The left changes of the last attribute but one, for a count of closed patterns. Each result joins the right queue.

A lane stands for a position of that bound, so eight positions are tried at once.
"""

from miners._kernels.bits import (
    Bits,
    first_word,
    last_word,
    load,
    lowest_of_each_run,
    popcount,
    up_to_lowest,
    word_of,
)
from miners._kernels.compiler import inlined
from miners._kernels.lanes import LANES
from miners._kernels.spans import flat, spans
from miners._kernels.state import Stack
from miners._kernels.word_lanes import (
    Words,
    at_least,
    count_bits,
    count_flags,
    has_bits,
    last_flag,
    put,
    spread,
    take,
    up_to_highest,
)
from miners._paper.parts.masks import Masks
from miners._paper.parts.queues import EVERY_ROW, HIGH, LEFTS, LONG, LOW, RIGHTS, SIZE, Queues, shorten


@inlined
def fits_the_queues(masks: Masks, image: Bits, pinned: Bits) -> bool:
    """Tell whether neither end word can lose all its rows. That then holds for every subset of the image too."""
    spare = popcount(image) - masks.need
    low_stays = bool(first_word(pinned)) | (popcount(first_word(image)) > spare)
    high_stays = bool(last_word(pinned)) | (popcount(last_word(image)) > spare)
    return low_stays & high_stays


@inlined
def queue_left_changes(masks: Masks, stack: Stack, queues: Queues, image: Bits, pinned: Bits, ties: int) -> None:
    """Queue the image, and what each frequent and canonical change leaves of it."""
    tied = flat(stack.tied)
    words = len(masks.width)
    position = 0
    holds = spread(EVERY_ROW)
    while last_flag(holds):
        size = _count_kept(masks, image, position, 0, words)
        holds = at_least(size, spread(masks.need))
        holds &= at_least(_count_kept(masks, pinned, position, 0, words), spread(popcount(pinned)))
        for tie in range(ties):
            holds &= has_bits(_count_kept(masks, load(tied, tie, image) & image, position, 0, words))
        # A closed pattern's bound lies at a value of the image, so the next position loses a row.
        is_closed = holds & has_bits(size - _count_kept(masks, image, position + 1, 0, words))

        put(spans(queues.right)[SIZE], queues.tally.rights, size, is_closed)
        _put_end_words(masks, queues, image, pinned, position, is_closed)
        _put_own_guard(masks, queues, image, position, is_closed)
        _put_earlier_guards(masks, stack, queues, image, ties, position, is_closed)
        queues.tally.rights += count_flags(is_closed)
        if queues.tally.rights >= LONG:
            shorten(queues, masks.width, masks.need, LONG)
        position += LANES


@inlined
def _kept(masks: Masks, rows: Bits, position: int, word: int) -> Words:
    """Return one word of the rows that the bound keeps, at each of eight positions."""
    return spread(word_of(rows, word)) & take(spans(masks.penultimate_sets)[word], position)


@inlined
def _count_kept(masks: Masks, rows: Bits, position: int, first: int, end: int) -> Words:
    """Count the kept rows that lie in the words of `range(first, end)`."""
    counts = spread(0)
    for word in range(first, end):
        counts += count_bits(_kept(masks, rows, position, word))
    return counts


@inlined
def _put_end_words(masks: Masks, queues: Queues, image: Bits, pinned: Bits, position: int, chosen: Words) -> None:
    """Queue the end words, with the changes of the last attribute that remove no pinned row."""
    right = spans(queues.right)
    value_starts = flat(masks.value_starts)
    end = queues.tally.rights
    top = len(masks.width) - 1
    low = _kept(masks, image, position, 0)
    high = _kept(masks, image, position, top)
    pinned_high = spread(word_of(pinned, top))
    allowed_lefts = up_to_lowest(spread(word_of(pinned, 0)))
    barred_rights = up_to_highest(pinned_high) & has_bits(pinned_high)
    put(right[LOW], end, low, chosen)
    put(right[HIGH], end, high, chosen)
    put(right[LEFTS], end, lowest_of_each_run(low, spread(value_starts[0])) & allowed_lefts, chosen)
    put(right[RIGHTS], end, lowest_of_each_run(high, spread(value_starts[top])) & ~barred_rights, chosen)


@inlined
def _put_own_guard(masks: Masks, queues: Queues, image: Bits, position: int, chosen: Words) -> None:
    """Queue guard 0, which is that of this bound: the rows that its next position loses."""
    top = len(masks.width) - 1
    low = ~_kept(masks, image, position + 1, 0)
    high = ~_kept(masks, image, position + 1, top)
    inner = _count_kept(masks, image, position, 1, top) - _count_kept(masks, image, position + 1, 1, top)
    _put_guard(masks, queues, 0, low, inner, high, chosen)


@inlined
def _put_earlier_guards(
    masks: Masks, stack: Stack, queues: Queues, image: Bits, ties: int, position: int, chosen: Words
) -> None:
    """Queue the guards of the earlier bounds.

    All entries have as many guards as any has needed. Those that an entry does not need hold every row.
    """
    _, _, low_guards, high_guards, tally = spans(queues)
    top = len(masks.width) - 1
    while tally.ties < ties:
        tally.ties += 1
        low_guards[tally.ties][:] = EVERY_ROW
        high_guards[tally.ties][:] = EVERY_ROW
    for tie in range(tally.ties):
        guard = load(flat(stack.tied), tie, image) if tie < ties else image
        inner = _count_kept(masks, guard & image, position, 1, top)
        _put_guard(masks, queues, 1 + tie, spread(word_of(guard, 0)), inner, spread(word_of(guard, top)), chosen)


@inlined
def _put_guard(masks: Masks, queues: Queues, guard: int, low: Words, inner: Words, high: Words, chosen: Words) -> None:
    """Queue one guard.

    `inner` counts its rows between the end words. No change removes those, so with one it never fails.
    """
    _, _, low_guards, high_guards, tally = spans(queues)
    put(low_guards[guard], tally.rights, low, chosen)
    if len(masks.width) > 1:
        put(high_guards[guard], tally.rights, high | has_bits(inner), chosen)
