"""What `intervalbench mine` does with its arguments."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

from harness._cli.data import load_data
from miners._errors import InputError, suggest
from miners._listing import Listing
from miners._notices import notice
from miners._query import Query
from miners._search import NATIVE_MINERS, STORELESS_MINERS, all_cores
from miners._support import Support
from miners._table import Batch
from miners._text import plural
from miners._threshold import threshold

_NOUNS = {"closed": "closed pattern", "generators": "generator", "itemset-generators": "itemset generator"}


def run_mine(given: SimpleNamespace) -> None:
    _check(given)
    adapter, miner = None, given.miner or STORELESS_MINERS[given.kind or "closed"]
    if miner in NATIVE_MINERS:
        kind = NATIVE_MINERS[miner]
    else:
        from harness._cli.other_miners import find_miner

        adapter = find_miner(miner)
        kind = adapter.kind.removesuffix("-itemsets")
    if given.kind and not kind.endswith(given.kind):
        raise InputError(f"{miner} finds {_NOUNS[kind]}s, but --kind asks for {given.kind}. Leave one of the two out.")
    if given.closure and kind == "closed":
        raise InputError("A closed pattern is its own closure. Add --kind generators, or leave out --closure.")

    table = load_data(vars(given), [given.output, given.plot])
    if given.plot:
        from miners._plot import choose_axes

        choose_axes(table, given.x, given.y)
    objects, explanation = threshold(table, given.min_support, given.rounding, kind)
    notice(explanation + (" Change it with --min-support." if given.min_support is None else ""))
    query = Query(table, objects, miner, given.threads, given.limit)
    if adapter:
        from harness._cli.other_miners import ProgramQuery

        query = ProgramQuery(table, objects, miner, given.threads, given.limit, adapter=adapter)
    try:
        _answer(query, Listing(table, given.closure, given.objects, given.describe), _NOUNS[kind], given)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _check(given: SimpleNamespace) -> None:
    """Refuse what cannot work before a large file is read."""
    if given.kind not in (None, *_NOUNS):
        raise InputError(f"--kind cannot be {given.kind!r}. {suggest(given.kind, _NOUNS)}")
    Support.parse(1 if given.min_support is None else given.min_support).objects(1, given.rounding)
    if given.count and given.output:
        raise InputError("--count writes no patterns. Leave out --count or -o.")
    if (given.x or given.y) and not given.plot:
        raise InputError("--x and --y choose the axes of a plot. Add --plot FILE.")
    if given.output:
        from miners._write import check_suffix

        check_suffix(given.output)
    if given.plot:
        from miners._figures import check_figure_suffix

        check_figure_suffix(given.plot)


def _answer(query: Query, listing: Listing, noun: str, given: SimpleNamespace) -> None:
    if given.plot:
        from miners._pattern import patterns_at
        from miners._plot import plot_patterns

        shown = patterns_at(query.table, query.most_frequent(given.top or 5).bounds.tolist())
        plot_patterns(query.table, shown, given.x, given.y, path=given.plot)  # type: ignore[arg-type]
        notice(f"Drew the most frequent {noun}s in {given.plot}.")
    if given.count:
        print(query.count())
    elif given.output or not (sys.stdout.isatty() or given.top or given.plot):
        _write(query, listing, noun, given.output)
    else:
        from harness._cli.summary import print_summary

        print_summary(query, listing, noun, given.top or 20)


def _write(query: Query, listing: Listing, noun: str, path: Path | None) -> None:
    from miners._write import write_csv, write_patterns

    written, threads = 0, query.threads or all_cores()

    def counted() -> Iterator[Batch]:
        nonlocal written
        for batch in query.batches():
            written += len(batch)
            yield batch

    if path is None or str(path) == "-":
        write_csv(listing, counted(), sys.stdout.buffer, threads)
    else:
        write_patterns(listing, counted(), path, threads)
        notice(f"Wrote {plural(written, noun)} to {path}.")
