"""One module for each kind of source. Each gives a grid of cells, or columns that have names."""

import lazy_loader

# A small text file is read without pandas, PyArrow and calamine.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
