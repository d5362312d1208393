"""Settings become a plan: the miners found, the data read, and the cells to run."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
