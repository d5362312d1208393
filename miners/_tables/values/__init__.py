"""From named columns of cells to exact values."""

import lazy_loader

# A short column of dates is read without PyArrow.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
