"""Closed interval patterns and their generators, on DataFrames and arrays.

>>> import miners
>>> len(miners.closed_patterns(miners.example(), min_support=2))
13

The names in `__all__` are the public interface. Modules that start with an underscore may change. These arguments mean
the same in every function that has them.

Args:
    data: A DataFrame, an array, a path or an open file.
    min_support: A number of objects (`10`) or a share (`"25%"`, `0.25`). Without it, the miners take the lowest that
        gives at most 10,000 patterns.
    pattern: Its text, a `Pattern`, a mapping of some attributes to `(low, high)`, a list with an interval for each
        attribute, or a row of mined patterns.
    objects: Add a column `objects` with each pattern's row labels.
    describe: Add a column `pattern` with its text.
    batch_size: The most rows in each DataFrame of a stream.
    **options: How to read the data, as `DataOptions` lists. The functions that mine also take `MiningOptions`.
"""

import lazy_loader

# Names load on first use, so that a measured process or `--help` does not pay for pandas and Matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
