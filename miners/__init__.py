"""Closed interval patterns and their generators, on DataFrames and arrays.

>>> import miners
>>> len(miners.closed_patterns(miners.example(), min_support=2))
13

The names in `__all__` are the public interface. Modules that start with an underscore may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from miners._data import DataOptions, example, read_table
    from miners._errors import InputError, TooManyPatternsError
    from miners._mining import (
        MiningOptions,
        closed_patterns,
        count_closed_patterns,
        count_generators,
        generators,
        iter_closed_patterns,
        iter_generators,
    )
    from miners._notions import (
        closure,
        from_itemset,
        generators_of,
        image,
        interordinal_scaling,
        is_subsumed,
        meet,
        pattern,
        patterns,
        search_space_size,
        support,
    )
    from miners._pattern import Pattern
    from miners._plot import plot_patterns

__all__ = [
    "DataOptions",
    "InputError",
    "MiningOptions",
    "Pattern",
    "TooManyPatternsError",
    "closed_patterns",
    "closure",
    "count_closed_patterns",
    "count_generators",
    "example",
    "from_itemset",
    "generators",
    "generators_of",
    "image",
    "interordinal_scaling",
    "is_subsumed",
    "iter_closed_patterns",
    "iter_generators",
    "meet",
    "pattern",
    "patterns",
    "plot_patterns",
    "read_table",
    "search_space_size",
    "support",
]


def _load(name: str) -> Any:
    """Import on first use, so that a measured process or `--help` does not pay for pandas and Matplotlib."""
    if name in __all__:
        for home in ("_errors", "_pattern", "_data", "_notions", "_mining", "_plot"):
            if hasattr(module := import_module(f"miners.{home}"), name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'miners' has no attribute {name!r}")


if not TYPE_CHECKING:
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
