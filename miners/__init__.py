"""Closed interval patterns and their generators, on DataFrames and arrays.

>>> import miners
>>> len(miners.closed_patterns(miners.example(), min_support=2))
13

The names in `__all__` are the public interface. Modules that start with an underscore may change.
"""

import lazy_loader

# Names load on first use, so that a measured process or `--help` does not pay for pandas and Matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
